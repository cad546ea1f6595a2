import { inFrameOf, robustMotion, separations } from "../../fit/anchoring.ts";
import { components, withNeighbours } from "../../graph/walks.ts";
import { listAt, listCount } from "../../linalg/lists.ts";
import { moved } from "../../linalg/rigid.ts";
import { gather, sum } from "../../linalg/vector.ts";
import type { Proposal, Scene } from "../driver.ts";

/** As a share of a node's mean range. */
const ELSEWHERE = 0.25;
const MOST_REGIONS = 200, MOST_ANSWERS = 6;

/** A dropped answer differs from ours in a few regions, and may have the better of some. */
export function* borrowRegions({ fit, dropped }: Scene): Iterable<Proposal> {
  const { network, points, length } = fit;
  const { dim, graph, free } = network;
  const meanRange = (node: number): number => {
    const edges = listAt({ start: graph.start, items: graph.edge }, node);
    return sum(gather(length, edges)) / edges.length;
  };
  for (const other of dropped.slice(-MOST_ANSWERS)) {
    const theirs = inFrameOf(points, other.points, network);
    const differs = separations(points, theirs)
      .map((gap, node) => Number(free[node] && gap > ELSEWHERE * meanRange(node)));
    const regions = components(graph, undefined, differs);
    for (let k = 0; k < Math.min(listCount(regions), MOST_REGIONS); k++) {
      const nodes = withNeighbours(graph, listAt(regions, k), (node) => free[node] !== 0);
      const rim = withNeighbours(graph, nodes).subarray(nodes.length),
        places = gather(theirs, nodes, 3);
      if (rim.length === 0) continue;
      const seat = (): Float64Array =>
        moved(
          robustMotion(gather(theirs, rim, 3), gather(points, rim, 3), dim, { sign: 1 }),
          places,
        );
      yield { nodes, places: rim.length > 2 * dim ? seat() : places };
    }
  }
}
