/** Zeros and error codes may be true distances, so the other readings decide. */

import { median } from "../../../linalg/vector.ts";
import type { Points, Ranges } from "../../../network/types.ts";
import { converted, dropFailed, ERROR_CODES, FAILED, type Failures } from "./failed.ts";
import type { Recording } from "./recording.ts";

/** A reading within this share of an error code makes the code a plausible distance. */
const NEAR_CODE = 0.05;
/** A reading under this share of the typical one makes a zero plausible. */
const NEAR_ZERO = 0.05;
/** A code this many times the longest other reading is not among like distances. */
const BEYOND_LONGEST = 1.5;
/** A device that measures does not give the same code this often and nothing else. */
const STUCK = 3;
/** Two nodes in one place differ by less than this share in their distances to a third. */
const SAME_DISTANCE = 0.25;
/** Comparisons enough to judge one zero. */
const MOST_WITNESSES = 25;

/** Whether a sound `neighbour` in the same pair's readings bears out a zero or an error code. */
function bearsOut(neighbour: number, suspect: number, typical: number): boolean {
  return Math.abs(neighbour - suspect) <= (suspect ? NEAR_CODE * suspect : NEAR_ZERO * typical);
}

/** Marks the error codes that are not among like distances. */
export function markCodes(ranges: Ranges, codes: Map<number, number>, failures: Failures): void {
  const { distance } = ranges, given = distance.slice();
  const isCode = (k: number) => codes.has(distance[k]);
  const longest = distance.reduce((most, d, k) => d > most && !isCode(k) ? d : most, 0);
  for (const readings of markByNeighbours(ranges, isCode)) {
    for (const k of readings) {
      const isFar = longest > 0 && distance[k] > BEYOND_LONGEST * longest;
      if (isFar || readings.length >= STUCK) distance[k] = FAILED;
    }
  }
  given.forEach((value, k) =>
    codes.has(value) && distance[k] === FAILED && failures.name(codes.get(value)!)
  );
}

/** Marks the zeros that other readings, or the anchors' places, contradict. */
export function markZeros(ranges: Ranges, anchors?: Points): void {
  const { from, to, distance } = ranges;
  const open = markByNeighbours(ranges, (k) => distance[k] === 0 && from[k] !== to[k]);
  if (open.length === 0) return;
  const ends = open.map(([k]) => [from[k], to[k]]);
  const twins = new Map(ends.flat().map((node) => [node, [] as number[]]));
  for (const [a, b] of ends) twins.get(a)!.push(b), twins.get(b)!.push(a);
  const known = knownDistances(ranges, [...twins.keys()], anchors);
  open.forEach((readings, pair) => {
    const [a, b] = ends[pair];
    // Whatever else reads zero to one end would share the place too.
    const others = (node: number, end: number) =>
      twins.get(end)!.slice(0, MOST_WITNESSES).filter((twin) => twin !== node)
        .flatMap((twin) => gapsBetween(known.get(node)!, known.get(twin)!));
    let gaps = gapsBetween(known.get(a)!, known.get(b)!);
    if (gaps.length === 0) gaps = [...others(a, b), ...others(b, a)];
    const isFalse = gaps.length > 0 ? median(gaps) > SAME_DISTANCE : readings.length >= STUCK;
    if (isFalse) { for (const k of readings) distance[k] = FAILED; }
  });
}

/**
 * Judges each suspect by the sound readings of its pair just before and after it. Returns the
 * suspects of each pair that has no sound reading.
 */
function markByNeighbours(ranges: Ranges, isSuspect: (k: number) => boolean): number[][] {
  const { ids, from, to, distance } = ranges;
  const pairOf = (k: number) => Math.min(from[k], to[k]) * ids.length + Math.max(from[k], to[k]);
  const pairs = new Map<number, { last: number; waiting: number[] }>();
  for (let k = 0; k < distance.length; k++) {
    if (isSuspect(k)) pairs.set(pairOf(k), { last: NaN, waiting: [] });
  }
  if (pairs.size === 0) return [];
  const typical = median(distance.filter((value) => value > 0));
  const settle = (waiting: number[], ...neighbours: number[]) => {
    for (const k of waiting.splice(0)) {
      if (!neighbours.some((value) => bearsOut(value, distance[k], typical))) distance[k] = FAILED;
    }
  };
  for (let k = 0; k < distance.length; k++) {
    const pair = pairs.get(pairOf(k));
    if (!pair) continue;
    if (isSuspect(k)) pair.waiting.push(k);
    else if (distance[k] > 0) {
      if (pair.waiting.length > 0) settle(pair.waiting, pair.last, distance[k]);
      pair.last = distance[k];
    }
  }
  for (const { last, waiting } of pairs.values()) if (last > 0) settle(waiting, last);
  return [...pairs.values()].map(({ waiting }) => waiting).filter(({ length }) => length > 0);
}

type Distances = Map<number, number>;

/** For each of `nodes`, how far it is from others: by a reading, or as one anchor from another. */
function knownDistances(ranges: Ranges, nodes: number[], anchors?: Points): Map<number, Distances> {
  const { ids, from, to, distance } = ranges;
  const known = new Map(nodes.map((node): [number, Distances] => [node, new Map()]));
  distance.forEach((value, k) => {
    if (!(value > 0)) return;
    known.get(from[k])?.set(to[k], value);
    known.get(to[k])?.set(from[k], value);
  });
  if (!anchors) return known;
  const { dim, coordinates } = anchors;
  const rows = new Map(anchors.ids.map((id, row) => [id, row]));
  const placeOf = (node: number) => {
    const row = rows.get(ids[node]);
    return row === undefined ? undefined : coordinates.subarray(dim * row, dim * row + dim);
  };
  distance.forEach((value, k) => {
    if (value !== 0) return;
    for (const [anchor, twin] of [[from[k], to[k]], [to[k], from[k]]]) {
      const place = placeOf(anchor);
      for (const other of place && known.has(anchor) ? known.get(twin)?.keys() ?? [] : []) {
        const gap = Math.hypot(...placeOf(other)?.map((x, axis) => x - place![axis]) ?? [NaN]);
        if (gap > 0) known.get(anchor)!.set(other, gap);
      }
    }
  });
  return known;
}

/** By what share two nodes' distances to the same third nodes differ. */
function gapsBetween(first: Distances, second: Distances): number[] {
  if (first.size > second.size) return gapsBetween(second, first);
  const gaps: number[] = [];
  for (const [node, a] of first) {
    const b = second.get(node);
    if (b !== undefined && gaps.push(Math.abs(a - b) / Math.max(a, b)) === MOST_WITNESSES) break;
  }
  return gaps;
}

/** A damaged stream can invent ids without end, so beyond this many pairs all are forgotten. */
const MOST_PAIRS = 100_000;
/** The weight of a new reading in the typical one. */
const RECENT = 0.01;

/** For a live log, which has only the reading before to go by. */
export class PastScreen {
  readonly #latest = new Map<string, number>();
  #typical = 0;

  constructor(private readonly failures: Failures, private readonly missing: number[] = []) {}

  /** Drops the failed readings, and those with no time. */
  sift(recording: Recording): Recording {
    const { ranges, conversions } = recording, { ids, from, to, distance, time } = ranges;
    const [missing, codes] = [this.missing, ERROR_CODES].map((list) =>
      converted(list, conversions)
    );
    if (this.#latest.size > MOST_PAIRS) this.#latest.clear();
    distance.forEach((value, k) => {
      const pair = `${ids[from[k]]}\n${ids[to[k]]}`;
      if (missing.has(value) || value === FAILED || Number.isNaN(time![k])) distance[k] = FAILED;
      else if (value === 0 || codes.has(value)) {
        if (!bearsOut(this.#latest.get(pair) ?? NaN, value, this.#typical)) {
          distance[k] = FAILED;
          this.failures.name(codes.get(value) ?? 0);
        }
      } else {
        this.#latest.set(pair, value);
        this.#typical += (this.#typical ? RECENT : 1) * (value - this.#typical);
      }
    });
    dropFailed(ranges, this.failures);
    return recording;
  }
}
