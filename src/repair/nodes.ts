/** Looks for a better place, or a rival one, for one node at a time. */

import { addOuterPacked, copyPoint, separation } from "../linalg/small.ts";
import { degree, type Network } from "../network/network.ts";
import type { Fit } from "../refine/fit.ts";
import { Multilaterator } from "../refine/multilaterate.ts";
import { misfitScores } from "./suspects.ts";
import { Trials } from "./trial.ts";

/** A place that costs less than this much more χ² fits about as well. */
export const RIVAL = 10;
/** One that costs less than this more may come to, once the neighbours give way. */
export const NEAR_RIVAL = 30;

export interface NodeSearch {
  moves: number;
  /** How far from each node a rival place lies; 0 if it has none. */
  rivalDistance: Float64Array;
}

/** `sided` leaves alone the nodes that range to anchors only, whose side the user has chosen. */
export function repairNodes(fit: Fit, sided = false): NodeSearch {
  const { network, points, noise } = fit;
  const scores = misfitScores(fit);
  const trials = new Trials(fit);
  const multilaterator = new Multilaterator(noise, points);
  const { found, costs } = multilaterator;
  const rivalDistance = new Float64Array(network.count);
  let moves = 0;
  for (let node = 0; node < network.count; node++) {
    const suspect = scores[node] > 3;
    if (!network.free[node] || !(suspect || mayHideMirror(network, points, node))) continue;
    if (sided && rangesToAnchorsOnly(network, node)) continue;
    if (multilaterator.take(node) < network.dim) continue;
    multilaterator.search(suspect ? 10 : 0);
    const current = multilaterator.costAt(points, node);
    const whole = multilaterator.count === degree(network, node);
    // Of the two places found, the one that is not where the node already lies.
    const away =
      costs[1] < Infinity && separation(found, 1, points, node) > separation(found, 0, points, node)
        ? 1
        : 0;
    if (whole && costs[0] < current - NEAR_RIVAL) {
      multilaterator.accept();
      moves++;
    } else if (
      costs[away] < current + NEAR_RIVAL && multilaterator.isDistinct(away, points, node)
    ) {
      const trial = trials.around(Int32Array.of(node));
      const proposal = trial.points.slice();
      const before = trial.points.slice(0, 3);
      copyPoint(proposal, 0, found, away);
      if (trial.attempt(proposal)) moves++;
      if (Math.abs(trial.excess) < RIVAL) {
        rivalDistance[node] = separation(trial.outcome, 0, before, 0);
      }
    }
  }
  if (moves > 0) fit.measure();
  return { moves, rivalDistance };
}

export function rangesToAnchorsOnly(
  { graph: { start, items }, free }: Network,
  node: number,
): boolean {
  for (let at = start[node]; at < start[node + 1]; at++) if (free[items[at]]) return false;
  return true;
}

const moment = new Float64Array(6);

/** With many neighbours on all sides, a node's mirror image cannot fit without showing. */
function mayHideMirror(
  { dim, graph: { start, items } }: Network,
  points: Float64Array,
  node: number,
): boolean {
  const degree = start[node + 1] - start[node];
  const stride = Math.max(1, degree >> 4);
  const first = 3 * items[start[node]];
  if (degree < 4 * dim) return true;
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
  const xx = moment[0];
  const xy = moment[1];
  const xz = moment[2];
  const yy = moment[3];
  const yz = moment[4];
  const zz = dim === 2 ? 1 : moment[5];
  const volume = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz);
  return volume < 0.35 * ((xx + yy + moment[5]) / dim) ** dim;
}
