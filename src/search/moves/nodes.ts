import { Multilaterator } from "../../fit/multilaterate.ts";
import { addOuterPacked, determinantPacked } from "../../linalg/small.ts";
import { scoreChange } from "../../model/score.ts";
import { allFree, freeAxes, type Network } from "../../network/network.ts";
import { DECISIVE, type Proposal, type Scene } from "../driver.ts";
import { SUSPECT, SUSPECT_PEAK } from "../suspects.ts";

/** Random subsets of a node's ranges to intersect, where some of them may be outliers. */
const DRAWS = 16;
/** Fewer ranges than this for each dimension, or neighbours flatter than this, can hide a mirror. */
const WELL_MEASURED = 4, ROUND = 0.35;
const MOST_NEIGHBOURS = 16;

/** For each node that fits badly or might be mirrored, the best place elsewhere for its ranges. */
export function* replaceNodes({ fit, misfits }: Scene): Iterable<Proposal> {
  const { network, points, likelihood } = fit;
  const multilaterator = new Multilaterator(likelihood, points);
  const { found, costs } = multilaterator;
  for (let node = 0; node < network.count; node++) {
    const suspect = misfits[node] > SUSPECT;
    if (!network.free[node] || !(suspect || mayHideMirror(network, points, node))) continue;
    const count = multilaterator.take(node);
    if (count < freeAxes(network.free[node])) continue;
    // Among many ranges, one outlier cannot mislead the search without a glaring misfit.
    const isMisled = count > MOST_NEIGHBOURS ? misfits[node] > SUSPECT_PEAK : suspect;
    multilaterator.search(isMisled || fit.noise.loss === "mixture" ? DRAWS : 0);
    for (let rank = 0; costs[rank] < Infinity; rank++) {
      const rise = costs[rank] - multilaterator.costAt(points, node);
      if (!(scoreChange(fit, rise) < DECISIVE)) break;
      if (rise < -2 * DECISIVE || multilaterator.isDistinct(rank, points, node)) {
        yield { nodes: Int32Array.of(node), places: found.slice(3 * rank, 3 * rank + 3) };
      }
    }
  }
}

const moment = new Float64Array(6);

/** With many neighbours on all sides, a node's mirror image cannot fit without showing. */
function mayHideMirror(
  { dim, graph: { start, items } }: Network,
  points: Float64Array,
  node: number,
): boolean {
  const degree = start[node + 1] - start[node], first = 3 * items[start[node]];
  if (degree < WELL_MEASURED * dim) return true;
  const stride = Math.max(1, Math.floor(degree / MOST_NEIGHBOURS));
  let count = 0, sumX = 0, sumY = 0, sumZ = 0;
  moment.fill(0);
  for (let at = start[node]; at < start[node + 1]; at += stride, count++) {
    const q = 3 * items[at];
    const x = points[q] - points[first];
    const y = points[q + 1] - points[first + 1];
    const z = points[q + 2] - points[first + 2];
    addOuterPacked(moment, 0, 1, x, y, z);
    sumX += x;
    sumY += y;
    sumZ += z;
  }
  addOuterPacked(moment, 0, -1 / count, sumX, sumY, sumZ);
  const mean = (moment[0] + moment[3] + moment[5]) / dim;
  return !(determinantPacked(moment, allFree(dim), 0) >= ROUND * mean ** dim);
}
