/** Many small relaxations on overlapping patches, stitched into one layout. */

import { indicesWhere, listCount, listLength, sequence } from "../linalg/lists.ts";
import { gather, median, sum } from "../linalg/vector.ts";
import type { BallSize } from "../network/balls.ts";
import { type Network, partOf, tiesOf } from "../network/network.ts";
import { NO_RELAXATION, type RelaxationReport } from "../result.ts";
import type { Run } from "../run.ts";
import { assemble } from "./assemble.ts";
import { coverWithPatches } from "./cover.ts";
import { withoutDetours } from "./detours.ts";
import { createPatchwork, type Patchwork, solvePatches } from "./job.ts";
import { minDegreeInPatch } from "./relax_patch.ts";
import { skeletonOf } from "./skeleton.ts";
import type { PatchMethod } from "./solve_patch.ts";
import { stitch } from "./stitch.ts";

export interface PatchLayout {
  points: Float64Array;
  sdp: RelaxationReport;
  /** The typical residual inside a patch: the noise, as far as no fold inflates it. */
  localSigma: number;
  /** Whether many sketches failed, as they do where the network is barely rigid. */
  shaky: boolean;
}

/** Each effort from 0 up keeps a denser skeleton and makes larger patches. */
export const EFFORTS = 3;

function settings(dim: number, effort: number): { neighbours: number; size: BallSize } {
  const growth = 1.5 ** effort;
  const least = (dim === 2 ? 30 : 46) * growth;
  return {
    neighbours: Math.round((dim === 2 ? 9 : 13) * growth),
    size: {
      least,
      most: Math.min(2.6 * least, 130),
      bracing: (dim === 2 ? 2 : 1.85) + 0.3 * effort,
    },
  };
}

/** `sparing` sketches every patch first, and relaxes only those whose sketch fits badly. */
export async function layOutByPatches(
  given: Network,
  effort: number,
  sparing: boolean,
  run: Run,
): Promise<PatchLayout> {
  await run.enter("patches");
  const network = tiesOf(given);
  const { neighbours, size } = settings(network.dim, effort);
  const credible = effort > 0 ? withoutDetours(network) : network;
  const skeleton = partOf(credible, skeletonOf(credible, neighbours));
  const patchwork = createPatchwork(skeleton.network, coverWithPatches(skeleton.network, size));
  const all = sequence(listCount(patchwork.patches));
  const solve = (
    chosen: Int32Array,
    method: PatchMethod,
    from: number,
    to: number,
  ): Promise<void> =>
    solvePatches(
      patchwork,
      chosen,
      method,
      (share) => run.pause(from + share * (to - from)),
    );

  if (sparing) await solve(all, "sketch", 0, 0.8);
  const began = performance.now(), sketchedSigma = median(patchwork.sigma);
  let relaxed = sparing ? poorSketches(patchwork) : all;
  await solve(relaxed, "relax", sparing ? 0.8 : 0, 1);
  // If the worst patches now beat the typical sketch, sketches do not suit this network.
  if (
    sparing && relaxed.length > 2 &&
    median(gather(patchwork.sigma, relaxed)) < 0.85 * sketchedSigma - 0.003
  ) {
    await solve(all.filter((p) => patchwork.iterations[p] === 0), "relax", 0, 1);
    relaxed = all;
  }
  const sdp = summarize(patchwork, relaxed, (performance.now() - began) / 1000);
  run.report(
    1,
    `${all.length} patches on ${skeleton.nodes.length} of ${network.count} nodes; ${relaxed.length} relaxed`,
  );

  await run.enter("stitch");
  const groups = stitch(patchwork).map(({ nodes, points }) => ({
    nodes: nodes.map((k) => skeleton.nodes[k]),
    points,
  }));
  run.report(0.4, `${groups.length} groups, the largest of ${groups[0]?.nodes.length ?? 0} nodes`);
  const localSigma = median(patchwork.sigma);
  return {
    points: assemble(network, groups, Math.max(0.05, 1.5 * localSigma || 0)),
    localSigma,
    shaky: sparing && relaxed.length > 2 + 0.08 * all.length,
    sdp,
  };
}

/** Those that miss by clearly more than the noise, as the bulk of the residuals show it. */
function poorSketches({ sigma, misfit }: Patchwork): Int32Array {
  const limit = 1.45 * median(sigma) + 0.01;
  const poor = indicesWhere(misfit.length, (p) => !(misfit[p] <= limit));
  // Among dozens of sound patches, one or two narrow misses are chance.
  const byChance = poor.length <= Math.min(2, misfit.length / 15) &&
    poor.every((p) => misfit[p] < 1.5 * limit + 0.02);
  return byChance ? poor.subarray(0, 0) : poor;
}

function summarize(
  { network, patches, objective, dualObjective, gap, iterations }: Patchwork,
  relaxed: Int32Array,
  seconds: number,
): RelaxationReport {
  if (relaxed.length === 0) return NO_RELAXATION;
  return {
    status: "stopped-early",
    objective: sum(objective),
    dualObjective: sum(dualObjective),
    gap: gap.reduce((a, b) => Math.max(a, b)),
    objectiveKind: "l1-spread",
    minDegree: minDegreeInPatch(network.dim),
    spreadWeight: null,
    iterations: sum(iterations),
    seconds,
    blocks: relaxed.length,
    largestBlock: relaxed.reduce((most, p) => Math.max(most, listLength(patches, p) - 1), 0),
  };
}
