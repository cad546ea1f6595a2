/** Many small relaxations on overlapping patches, stitched into one layout. */

import { listCount, listLength } from "../linalg/lists.ts";
import { median, sum } from "../linalg/vector.ts";
import type { BallSize } from "../network/balls.ts";
import { longestList } from "../network/graph.ts";
import { type Network, partOf, tiesOf } from "../network/network.ts";
import type { RelaxationReport } from "../result.ts";
import type { Run } from "../run.ts";
import { assemble } from "./assemble.ts";
import { coverWithPatches } from "./cover.ts";
import { withoutDetours } from "./detours.ts";
import { createJob, FIGURES } from "./job.ts";
import { runJob } from "./pool.ts";
import { skeletonOf } from "./skeleton.ts";
import { stitch } from "./stitch.ts";

export interface PatchLayout {
  points: Float64Array;
  sdp: RelaxationReport;
  /** The typical residual inside a patch: the noise, as far as no fold inflates it. */
  localSigma: number;
}

/** Each effort from 0 up keeps a denser skeleton and makes larger patches. */
export const EFFORTS = 3;

export function settings(dim: number, effort: number): { neighbours: number; size: BallSize } {
  const growth = 1.5 ** effort, least = (dim === 2 ? 30 : 46) * growth;
  return {
    neighbours: Math.round((dim === 2 ? 9 : 13) * growth),
    size: {
      least,
      most: Math.min(2.6 * least, 130),
      bracing: (dim === 2 ? 2 : 1.85) + 0.3 * effort,
    },
  };
}

export async function layOutByPatches(
  given: Network,
  effort: number,
  run: Run,
): Promise<PatchLayout> {
  await run.enter("patches");
  const began = performance.now(),
    network = tiesOf(given),
    { neighbours, size } = settings(network.dim, effort);
  const credible = effort > 0 ? withoutDetours(network) : network;
  const skeleton = partOf(credible, skeletonOf(credible, neighbours));
  const patches = coverWithPatches(skeleton.network, size),
    job = createJob(skeleton.network, patches);
  await runJob(job, run.threads, (share) => run.pause(share));
  const blocks = listCount(patches), seconds = (performance.now() - began) / 1000;
  const [sigmas, objectives, iterations, solved] = [0, 1, 2, 3].map((figure) =>
    job.figures.filter((_, at) => at % FIGURES === figure)
  );
  run.report(
    1,
    `${blocks} patches on ${skeleton.nodes.length} of ${network.count} nodes, ${
      sum(iterations)
    } iterations`,
  );

  await run.enter("stitch");
  const groups = stitch(job).map(({ nodes, points }) => ({
    nodes: nodes.map((k) => skeleton.nodes[k]),
    points,
  }));
  run.report(0.4, `${groups.length} groups, the largest of ${groups[0]?.nodes.length ?? 0} nodes`);
  const localSigma = median(sigmas);
  return {
    points: assemble(network, groups, Math.max(0.05, 1.5 * localSigma || 0)),
    localSigma,
    sdp: {
      status: solved.every(Boolean) ? "optimal" : "almost-optimal",
      objective: sum(objectives),
      iterations: sum(iterations),
      seconds,
      blocks,
      largestBlock: blocks > 0 ? listLength(patches, longestList(patches)) - 1 : 0,
    },
  };
}
