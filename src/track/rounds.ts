/** Gathers each tag's readings into rounds, each of which gets one fix. */

import type { Kind } from "../kinds/kind.ts";
import { groupByKey, IntBuffer, listAt, positionsIn, sequence } from "../linalg/lists.ts";
import { median } from "../linalg/vector.ts";
import type { Log } from "../network/types.ts";
import { inOrderOfTime } from "./ticks.ts";

export interface Rounds {
  /** For each round, tag by tag and in order of time: its tag, and the reading that dates it. */
  tag: Int32Array;
  dated: Int32Array;
  /** The round of each reading's `from` and `to`, two numbers a reading; −1 at a station. */
  ofEnd: Int32Array;
  /** The typical time between two readings of one pair. */
  period: number;
}

/** A round takes in later readings for this share of a period, which leaves room for jitter. */
const SPAN = 0.9;

/**
 * In periods: a partner that comes again so soon was heard twice, as on two channels. A fix of its
 * own would be a step in no time, at which the path could kink freely.
 */
export const BURST = 0.05;

export function spanOfRound({ hasEvents }: Kind): number {
  return hasEvents ? 0 : SPAN;
}

/**
 * A round ends when a partner comes again, or `span` periods are over. Equal times are never
 * parted, so a span of 0 makes a round of each time.
 */
export function roundsOf({ ids, from, to, time }: Log, moves: Uint8Array, span: number): Rounds {
  const nodeAt = (end: number): number => (end & 1 ? to : from)[end >> 1];
  const owner = new Int32Array(2 * from.length), order = new Int32Array(owner.length);
  const readings = inOrderOfTime(time);
  for (let end = 0; end < owner.length; end++) {
    owner[end] = moves[nodeAt(end)] ? nodeAt(end) : -1;
    order[end] = 2 * readings[end >> 1] + (end & 1);
  }
  const byTag = groupByKey(ids.length, owner, order);
  const tags = new IntBuffer(), dated = new IntBuffer(), ofEnd = owner.fill(-1);
  const lastHeard = new Float64Array(ids.length).fill(NaN), periods: number[] = [];
  for (let tag = 0; tag < ids.length; tag++) {
    const ends = listAt(byTag, tag), gaps: number[] = [];
    if (ends.length === 0) continue;
    const timeAt = (k: number): number => time[ends[k] >> 1];
    const partnerAt = (k: number): number => nodeAt(ends[k] ^ 1);
    const forget = (): void => {
      for (let k = 0; k < ends.length; k++) lastHeard[partnerAt(k)] = NaN;
    };
    for (let k = 0; k < ends.length; k++) {
      if (timeAt(k) > lastHeard[partnerAt(k)]) gaps.push(timeAt(k) - lastHeard[partnerAt(k)]);
      lastHeard[partnerAt(k)] = timeAt(k);
    }
    forget();
    const period = gaps.length > 0 ? median(gaps) : Infinity;
    if (gaps.length > 0) periods.push(period);
    for (let first = 0, next = 0; first < ends.length; first = next) {
      const began = timeAt(first);
      while (next < ends.length && (next === first || timeAt(next) - began < span * period)) {
        let last = next, repeats = false;
        for (; last < ends.length && timeAt(last) === timeAt(next); last++) {
          repeats ||= lastHeard[partnerAt(last)] >= began;
        }
        if (repeats && !(timeAt(next) - began < BURST * period)) break;
        for (; next < last; next++) lastHeard[partnerAt(next)] = timeAt(next);
      }
      for (let k = first; k < next; k++) ofEnd[ends[k]] = tags.length;
      tags.push(tag);
      dated.push(ends[(first + next - 1) >> 1] >> 1);
    }
    forget();
  }
  const period = periods.length > 0 ? median(periods) : 1;
  return { tag: tags.toArray(), dated: dated.toArray(), ofEnd, period };
}

/** By better times of the readings, such as those on one clock for all receivers. */
export function reordered(rounds: Rounds, time: Float64Array): Rounds {
  const { tag, dated, ofEnd } = rounds;
  const order = sequence(tag.length).sort((a, b) =>
    tag[a] - tag[b] || time[dated[a]] - time[dated[b]] || a - b
  );
  const rank = positionsIn(order);
  return {
    ...rounds,
    dated: order.map((round) => dated[round]),
    ofEnd: ofEnd.map((round) => round < 0 ? round : rank[round]),
  };
}
