import { Multilaterator } from "../../locate/multilaterate.ts";
import { addOuterPacked, determinantPacked } from "../../linalg/small.ts";
import { scoreChange } from "../../model/score.ts";
import { allFree, freeAxes, type Network } from "../../network/network.ts";
import { DECISIVE, type Proposal, type Scene } from "../driver.ts";
import { SUSPECT, SUSPECT_PEAK } from "../suspects.ts";

/** Random subsets of a node's ranges to intersect, where some of them may be outliers. */
const DRAWS = 16;
/**
 * Fewer ranges than this for each dimension, or neighbours flatter than this, can hide a mirror.
 */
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
    const isMany = count > MOST_NEIGHBOURS,
      isMisled = isMany ? misfits[node] > SUSPECT_PEAK : suspect;
    multilaterator.search(
      isMisled || fit.noise.loss === "mixture" ? DRAWS : 0,
      isMany && !isMisled,
    );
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
  const end = start[node + 1], degree = end - start[node];
  if (degree < WELL_MEASURED * dim) return true;
  const stride = Math.max(1, degree / MOST_NEIGHBOURS | 0), first = 3 * items[start[node]];
  const ox = points[first], oy = points[first + 1], oz = points[first + 2];
  let count = 0, sumX = 0, sumY = 0, sumZ = 0, xx = 0, xy = 0, xz = 0, yy = 0, yz = 0, zz = 0;
  for (let at = start[node]; at < end; at += stride, count++) {
    const q = 3 * items[at] | 0, x = points[q] - ox, y = points[q + 1] - oy, z = points[q + 2] - oz;
    sumX += x;
    sumY += y;
    sumZ += z;
    xx += x * x;
    xy += x * y;
    xz += x * z;
    yy += y * y;
    yz += y * z;
    zz += z * z;
  }
  moment[0] = xx;
  moment[1] = xy;
  moment[2] = xz;
  moment[3] = yy;
  moment[4] = yz;
  moment[5] = zz;
  addOuterPacked(moment, 0, -1 / count, sumX, sumY, sumZ);
  const mean = (moment[0] + moment[3] + moment[5]) / dim;
  return !(determinantPacked(moment, allFree(dim), 0) >=
    ROUND * mean * mean * (dim === 3 ? mean : 1));
}
