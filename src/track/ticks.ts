/** A clock may tick more slowly than the ranges come, as whole seconds do at 10 Hz. */

import { sequence } from "../linalg/lists.ts";
import { median } from "../linalg/vector.ts";
import type { Log } from "../network/types.ts";

/** From this many readings of a pair for each of its stamps, the clock is slow; fewer are slips. */
const CROWDED = 1.2;

/** The log's times, with the readings of a pair that share a stamp spread evenly over its tick. */
export function fineTimes({ from, to, time }: Log): Float64Array {
  const order = sequence(time.length).sort((a, b) =>
    from[a] - from[b] || to[a] - to[b] || time[a] - time[b] || a - b
  );
  /** Until the pair is next read; Infinity if it never is. */
  const waitAfter = (k: number): number => {
    const e = order[k], next = order[k + 1];
    return from[e] === from[next] && to[e] === to[next] ? time[next] - time[e] : Infinity;
  };
  const waits = new Float64Array(time.length).map((_, k) => waitAfter(k));
  const stamps = waits.reduce((count, wait) => count + Number(wait > 0), 0);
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
