/** A clock may tick more slowly than the ranges come, as whole seconds do at 10 Hz. */

import { groupByKey, sequence } from "../linalg/lists.ts";
import { median } from "../linalg/vector.ts";
import type { Log } from "../network/types.ts";

/** From this many readings of a pair for each of its stamps, the clock is slow; fewer are slips. */
const CROWDED = 1.2;

/** The log's times, with the readings of a pair that share a stamp spread evenly over its tick. */
export function fineTimes({ ids, from, to, time }: Log): Float64Array {
  const order =
    groupByKey(ids.length, from, groupByKey(ids.length, to, inOrderOfTime(time)).items).items;
  // Until the pair is next read; Infinity if it never is.
  const waits = new Float64Array(time.length).fill(Infinity);
  let stamps = time.length;
  for (let k = 0; k + 1 < order.length; k++) {
    const e = order[k], next = order[k + 1];
    if (from[e] === from[next] && to[e] === to[next]) waits[k] = time[next] - time[e];
    if (!(waits[k] > 0)) stamps--;
  }
  if (time.length < CROWDED * stamps) return time;
  const ticks = waits.filter((wait) => wait > 0 && wait < Infinity);
  if (ticks.length === 0) return time;
  const tick = median(ticks), fine = time.slice();
  for (let first = 0, last = 0; first < order.length; first = ++last) {
    while (waits[last] === 0) last++;
    const step = Math.min(tick, waits[last]) / (last + 1 - first);
    for (let k = first; k <= last; k++) fine[order[k]] += (k - first + 0.5) * step;
  }
  return fine;
}

/** The indices, of which those with equal times keep their order. */
export function inOrderOfTime(time: Float64Array): Int32Array {
  const order = sequence(time.length);
  for (let k = 1; k < time.length; k++) {
    if (time[k] < time[k - 1]) return order.sort((a, b) => time[a] - time[b] || a - b);
  }
  return order;
}
