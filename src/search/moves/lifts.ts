import { gather } from "../../linalg/vector.ts";
import type { Proposal, Scene } from "../driver.ts";
import { lifted } from "../lift.ts";
import { suspectRegions, widened } from "../suspects.ts";
import { surroundingsOf } from "../trial.ts";

/** A lift looks at every pair, and converges slowly over more nodes than this. */
const MOST_NODES = 500, MOST_EDGES = 4000;
/** For the lifts of one round: gentle ones mend what is strained, and rough ones find rivals. */
const KICKS = [0.2, 1, 2];
/** Regions may together hold this many ranges, and as many again as the network has. */
const REGION_BUDGET = 20_000;

export function* liftWhole(scene: Scene): Iterable<Proposal> {
  const { fit: { network, points, noise: { law } }, random } = scene;
  const { count, free, from, to } = network;
  if (count > MOST_NODES || from.length > MOST_EDGES) return;
  // Nodes that range to anchors alone have been searched one by one.
  if (!from.some((node, e) => free[node] && free[to[e]])) return;
  for (const kick of KICKS) {
    yield { places: lifted(network, points, { law, random, kick, reach: scene.absence?.reach }) };
  }
}

/** Each region that fits badly, with more of its surroundings from round to round. */
export function* liftRegions(scene: Scene): Iterable<Proposal> {
  const { fit, misfits, round, random } = scene;
  const { network, noise: { law } } = fit;
  // With misfit everywhere, local cures are the wrong ones, and would take for ever.
  let budget = REGION_BUDGET + network.from.length;
  for (const suspects of suspectRegions(fit, misfits).filter((region) => region.length > 1)) {
    const nodes = widened(network, suspects, 1 + round % 3).filter((node) => network.free[node]);
    if (nodes.length === 0 || nodes.length > MOST_NODES) continue;
    const part = surroundingsOf(fit, nodes);
    if ((budget -= part.edges.length) < 0) return;
    const reach = scene.absence ? gather(scene.absence.reach, part.nodes) : undefined;
    const places = lifted(part.network, part.points, {
      law,
      random,
      kick: KICKS[round % 2],
      reach,
    });
    yield {
      nodes: part.nodes.subarray(0, part.moving),
      places: places.subarray(0, 3 * part.moving),
    };
  }
}
