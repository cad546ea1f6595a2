/** A reading is taken a little before or after its fix, while the tag moves on. */

import type { Fit } from "../fit/fit.ts";
import { onOnePath } from "../network/network.ts";

/** Each edge's own time, and its reading as it was taken. */
export interface Lags {
  time: Float64Array;
  readings: Float64Array;
}

/**
 * Sets the model's readings to what they would have been at the times of their fixes. Returns the
 * largest change, in χ².
 */
export function allowForLags(fit: Fit, { time, readings }: Lags): number {
  const { from, to, distance, paths } = fit.model.network;
  const { points, length, weight } = fit;
  let velocity: Float64Array | undefined, most = 0;
  for (let e = 0; e < from.length; e++) {
    // A station's time is NaN.
    const lagFrom = time[e] - paths!.time[from[e]] || 0, lagTo = time[e] - paths!.time[to[e]] || 0;
    if (lagFrom === 0 && lagTo === 0) continue;
    velocity ??= velocitiesOf(fit);
    let square = 0;
    for (let p = 3 * from[e], q = 3 * to[e], end = p + 3; p < end; p++, q++) {
      square += (points[p] + lagFrom * velocity[p] - points[q] - lagTo * velocity[q]) ** 2;
    }
    const allowed = readings[e] - (Math.sqrt(square) - length[e]);
    most = Math.max(most, weight[e] * (allowed - distance[e]) ** 2);
    distance[e] = allowed;
  }
  if (velocity) fit.measure();
  return most;
}

/** Of the steps before and after a fix the slower counts more (van Albada), so a jump hardly does. */
function velocitiesOf({ network: { count, paths }, points }: Fit): Float64Array {
  const velocity = new Float64Array(3 * count), { time } = paths!;
  for (let node = 0; node < count; node++) {
    let total = 0;
    for (let other = node - 1; other <= node + 1; other += 2) {
      if (!onOnePath(paths!, node, other)) continue;
      const p = 3 * node, q = 3 * other, span = time[other] - time[node];
      const x = points[q] - points[p],
        y = points[q + 1] - points[p + 1],
        z = points[q + 2] - points[p + 2];
      // The step's squared length also grows with a silence, across which velocity means little.
      const weight = 1 / (x * x + y * y + z * z + 1e-30);
      velocity[p] += weight * x / span;
      velocity[p + 1] += weight * y / span;
      velocity[p + 2] += weight * z / span;
      total += weight;
    }
    for (let at = 3 * node; at < 3 * node + 3 && total > 0; at++) velocity[at] /= total;
  }
  return velocity;
}
