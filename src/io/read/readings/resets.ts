/** A clock that steps back, restarts or wraps would have its stretches sorted into each other. */

import { median } from "../../../linalg/vector.ts";
import type { Log } from "../../../network/types.ts";
import type { Epoch, TagEvents } from "./events.ts";

type Timed = Pick<Log, "from" | "to" | "time">;

/**
 * A log runs forward if no more than this share of its readings are earlier than their link's last.
 */
const MOST_BACKWARD = 0.1;
/**
 * It takes this many readings over times that their links have had, or it may be one late round.
 */
const LEAST_REPEATED = 8;
/** In periods: tags whose clocks go back by amounts this close have one clock. */
const SAME_CLOCK = 5;

/**
 * Moves the times after each reset on, to just after those before it. `breaks` are the readings
 * that follow a repeated header. Returns the first reading after each reset.
 */
export function undoResets(ranges: Timed, breaks: number[]): number[] {
  const { time } = ranges;
  if (!time.some((value, k) => value < time[k - 1])) return [];
  return [0, ...breaks].flatMap((start, k) => {
    const tags = new Map<number, number[]>();
    for (let e = start; e < (breaks[k] ?? time.length); e++) {
      (tags.get(ranges.from[e]) ?? tags.set(ranges.from[e], []).get(ranges.from[e])!).push(e);
    }
    const resets = [...tags.values()].flatMap((own) => resetsOf(ranges, own)).sort((a, b) =>
      a.at - b.at
    );
    return apply(time, resets);
  });
}

/**
 * As `undoResets`, for arrivals, whose `epochs` are by reading. An event's first reading speaks for
 * it, since the others may come after a reset, or in another file.
 */
export function undoEventResets(
  { ids, from, to, time }: Log,
  breaks: number[],
  epochs: Epoch[],
  events: TagEvents,
): number[] {
  const firsts: number[] = [], ownBreaks: number[] = [];
  epochs.forEach((epoch, k) => {
    while (breaks[ownBreaks.length] <= k) ownBreaks.push(firsts.length);
    if (!epoch.isSettled) firsts.push(k);
    epoch.isSettled = true;
  });
  const own = {
    from: Int32Array.from(firsts, (k) => from[k]),
    to: Int32Array.from(firsts, (k) => to[k]),
    time: Float64Array.from(firsts, (k) => time[k]),
  };
  const resets = undoResets(own, ownBreaks);
  firsts.forEach((k, event) => {
    if (own.time[event] !== time[k]) events.move(ids[from[k]], epochs[k], own.time[event]);
  });
  epochs.forEach((epoch, k) => time[k] = epoch.time);
  return resets.map((event) => firsts[event]);
}

interface Reset {
  /** The first reading after it, and all of its tag's from there to the next reset. */
  at: number;
  readings: number[];
  /** What would put that reading one period after the tag's last. */
  step: number;
  period: number;
  /** The tag's reset before. */
  earlier?: Reset;
  shift?: number;
}

/** Each tag may have a clock of its own. */
function resetsOf({ to, time }: Timed, own: number[]): Reset[] {
  const lastOf = new Map<number, number>(), gaps: number[] = [];
  const waits = own.map((e) => {
    const wait = time[e] - lastOf.get(to[e])!;
    lastOf.set(to[e], time[e]);
    if (wait > 0) gaps.push(wait);
    return wait;
  });
  if (gaps.length === 0 || waits.filter((wait) => wait < 0).length > MOST_BACKWARD * own.length) {
    return [];
  }
  const period = median(gaps), resets: Reset[] = [], spans = new Map<number, number[]>();
  let latest = -Infinity;
  own.forEach((e, k) => {
    if (waits[k] < 0 && time[e] < time[own[k - 1]] && repeatsTimes(k, latest)) {
      resets.push({
        at: e,
        readings: [],
        step: latest + period - time[e],
        period,
        earlier: resets.at(-1),
      });
      spans.clear();
      latest = -Infinity;
    }
    resets.at(-1)?.readings.push(e);
    const [first = Infinity, last = -Infinity] = spans.get(to[e]) ?? [];
    spans.set(to[e], [Math.min(first, time[e]), Math.max(last, time[e])]);
    latest = Math.max(latest, time[e]);
  });
  return resets;

  /** Late rows are followed by a leap back to the present, and a reset is not. */
  function repeatsTimes(start: number, latest: number): boolean {
    const leap = Math.max((latest - time[own[start]]) / 2, 2 * period);
    let repeated = 0;
    for (
      let k = start;
      k < own.length && (k === start || time[own[k]] >= time[own[k - 1]] - period);
      k++
    ) {
      const now = time[own[k]], [first, last] = spans.get(to[own[k]]) ?? [];
      if (now >= latest) return repeated >= LEAST_REPEATED && now - time[own[k - 1]] <= leap;
      if (now >= first && now <= last) repeated++;
    }
    return repeated >= LEAST_REPEATED;
  }
}

/** Tags that share a clock get one shift, so that they stay in step. */
function apply(time: Float64Array, resets: Reset[]): number[] {
  const groups: Reset[][] = [];
  for (const reset of resets) {
    const last = groups.at(-1), [{ step }] = last ?? [reset];
    const isShared = last && !last.includes(reset.earlier!) &&
      Math.abs(step - reset.step) < SAME_CLOCK * reset.period;
    if (isShared) last.push(reset);
    else groups.push([reset]);
  }
  for (const group of groups) {
    const shift = group.reduce(
      (most, { step, earlier }) => Math.max(most, step + (earlier?.shift ?? 0)),
      -Infinity,
    );
    for (const reset of group) {
      reset.shift = shift;
      for (const e of reset.readings) time[e] += shift;
    }
  }
  return groups.map(([{ at }]) => at);
}
