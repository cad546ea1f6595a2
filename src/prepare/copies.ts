/** Readings that are written more than once, and would pass for repeats that agree perfectly. */

import { kindOf } from "../kinds/mod.ts";
import { indicesWhere } from "../linalg/lists.ts";
import type { Taken } from "../network/readings.ts";

/** A table is pasted or exported a few times over. More equal readings are a steady device's. */
export const MOST_COPIES = 4;
/** Where fewer of a link's readings at one time are equal, the clock is slow and they are repeats. */
const EQUAL = 0.9;

export function copiesWarning(count?: number): string {
  const some = count === 1
    ? "1 reading is a copy of another"
    : `${count ?? "some"} readings are copies of others`;
  return `${some}, so each counts once; check whether rows or files were given twice`;
}

/** The readings that are no copies; undefined if that is all of them. */
export function originalsAmong(readings: Taken): Int32Array | undefined {
  const { distance, time } = readings, { hasEvents } = kindOf(readings), count = distance.length;
  if (readings.lower) return undefined;
  // Without times only a whole table can be told for a copy, so its first reading must have one.
  if (!time && !hasEvents && !distance.includes(distance[0], 1)) return undefined;
  if (!time && !hasEvents && !distance.some((_, k) => k > 0 && areAlike(readings, 0, k, true))) {
    return undefined;
  }
  const twin = firstAlike(readings, true);
  if (twin.every((first, k) => first === k)) return undefined;
  const sizes = new Int32Array(count);
  for (const first of twin) sizes[first]++;
  if (hasEvents || (time && hasFineClock(readings, twin, sizes))) {
    return indicesWhere(count, (k) => twin[k] === k);
  }
  const times = sizes.reduce(commonDivisor), length = count / times;
  if (times === 1 || times > MOST_COPIES) return undefined;
  if (twin.every((first, k) => first === twin[k % length])) {
    return indicesWhere(count, (k) => k < length);
  }
  return indicesWhere(count, (k) => sizes[twin[k]]-- % times === 0);
}

/** Whether a link's readings at one time are nearly always one reading. */
function hasFineClock(readings: Taken, twin: Int32Array, sizes: Int32Array): boolean {
  const moment = firstAlike(readings, false), isVaried = new Uint8Array(twin.length);
  const isCrowded = new Uint8Array(twin.length);
  moment.forEach((first, k) => {
    if (first !== k) isCrowded[first] = 1;
    if (twin[k] !== first || sizes[first] > MOST_COPIES) isVaried[first] = 1;
  });
  const [varied, crowded] = [isVaried, isCrowded].map((marks) => marks.reduce((a, b) => a + b, 0));
  return crowded - varied >= EQUAL * crowded;
}

function commonDivisor(a: number, b: number): number {
  return b === 0 ? a : commonDivisor(b, a % b);
}

function areAlike(readings: Taken, j: number, k: number, byValue: boolean): boolean {
  const { from, to, reference, time, distance, sigma } = readings;
  return from[j] === from[k] && to[j] === to[k] && reference?.[j] === reference?.[k] &&
    time?.[j] === time?.[k] &&
    (!byValue || (distance[j] === distance[k] && sigma?.[j] === sigma?.[k]));
}

/** For each reading, the first of its link and time. Every log passes here, hence no `Map`. */
function firstAlike(readings: Taken, byValue: boolean): Int32Array {
  const { from, to, time, distance } = readings, first = new Int32Array(from.length);
  const bits = Math.ceil(Math.log2(2 * from.length + 2)),
    slots = new Int32Array(2 ** bits).fill(-1);
  const numbers = new Float64Array(2), words = new Int32Array(numbers.buffer);
  const mix = (hash: number, word: number): number =>
    Math.imul(hash ^ (hash >>> 15) ^ word, 0x9e3779b1);
  for (let k = 0; k < from.length; k++) {
    numbers[0] = time ? time[k] + 0 : 0;
    numbers[1] = byValue ? distance[k] + 0 : 0;
    let hash = mix(mix(1, from[k]), to[k]);
    for (let word = 0; word < 4; word++) hash = mix(hash, words[word]);
    let slot = hash >>> (32 - bits);
    while (slots[slot] >= 0 && !areAlike(readings, slots[slot], k, byValue)) {
      slot = (slot + 1) & (slots.length - 1);
    }
    first[k] = slots[slot] < 0 ? slots[slot] = k : slots[slot];
  }
  return first;
}
