/**
 * Differences that were worked out from one set of arrivals add up to 0 round every cycle of
 * anchors. Those that close a cycle then tell nothing new, and the rest share their errors. A radio
 * that times each pair by itself leaves its cycles open.
 */

import { indicesWhere, sequence } from "../linalg/lists.ts";
import { lastDigit, pickReadings, type Taken } from "../network/readings.ts";

/** The distance to `to` less that to `reference`. */
export interface Difference<Id> {
  to: Id;
  reference: Id;
  value: number;
  time: number;
}

/** An anchor's difference from the first reference of its round, by way of `steps` readings. */
interface Arrival<Id> {
  root: Id;
  value: number;
  steps: number;
}

/** Of all cycles. The rest may hold a slip of the pen. */
const CLOSED = 0.75;
/** In standard deviations of a sum of roundings. */
const ROUNDING = 3;
/** As a share of the values: many devices compute in single precision. */
const ARITHMETIC = 3e-7;
/** A round that never ends must not fill the memory. */
const MOST_PAIRS = 10_000;

export const DEPENDENT = "the differences of a round follow from one another, " +
  "so they count as one arrival at each anchor; residuals are against one reference";

export class Cycles {
  closed = 0;
  open = 0;

  get areClosed(): boolean {
    return this.closed > 0 && this.closed >= CLOSED * (this.closed + this.open);
  }
}

/** One tag's latest round. It ends when a pair comes again. */
export class RoundOfDifferences<Id> {
  /** Of its first difference. */
  time = NaN;
  readonly #arrivals = new Map<Id, Arrival<Id>>();
  readonly #pairs = new Set<string>();

  /** With `isStamped` a round has one time. Otherwise an open cycle ends it. */
  constructor(private readonly cycles: Cycles, private readonly isStamped: boolean) {}

  /** The difference against the round's first reference; undefined if it follows from others. */
  take(given: Difference<Id>, digit: number): Difference<Id> | undefined {
    const { to, reference, value, time } = given, arrivals = this.#arrivals;
    const pair = `${to}\n${reference}`, pairs = this.#pairs;
    if ((this.isStamped && time !== this.time) || pairs.has(pair) || pairs.size > MOST_PAIRS) {
      this.#end();
    }
    if (pairs.size === 0) this.time = time;
    pairs.add(pair);
    const own = arrivals.get(to), base = arrivals.get(reference);
    if (own && base) {
      if (own.root !== base.root) return this.#join(own, base, given);
      const steps = own.steps + base.steps + 1;
      const slack = digit * Math.min(steps / 2, ROUNDING * Math.sqrt(steps / 12)) +
        ARITHMETIC * steps * (Math.abs(own.value) + Math.abs(base.value));
      if (Math.abs(own.value - base.value - value) <= slack) return void this.cycles.closed++;
      this.cycles.open++;
      if (this.isStamped) return given;
      this.#end();
      return this.take(given, digit);
    }
    const known = own ?? base ?? { root: reference, value: 0, steps: 0 }, { root } = known;
    if (!own) arrivals.set(reference, known);
    const anchor = own ? reference : to, arrival = known.value + (own ? -value : value);
    arrivals.set(anchor, { root, value: arrival, steps: known.steps + 1 });
    return { to: anchor, reference: root, value: arrival, time: this.time };
  }

  /** Two parts of a round become one, by the difference of their references. */
  #join(own: Arrival<Id>, base: Arrival<Id>, { value }: Difference<Id>): Difference<Id> {
    const shift = base.value + value - own.value, steps = own.steps + base.steps + 1;
    for (const [anchor, each] of this.#arrivals) {
      if (each.root !== own.root) continue;
      const moved = { root: base.root, value: each.value + shift, steps: each.steps + steps };
      this.#arrivals.set(anchor, moved);
    }
    return { to: own.root, reference: base.root, value: shift, time: this.time };
  }

  #end(): void {
    this.#arrivals.clear();
    this.#pairs.clear();
  }
}

/** Each round against one reference; undefined unless the table's cycles close. */
export function independentDifferences<R extends Taken>(readings: R): R | undefined {
  const { from, reference, time } = readings;
  if (reference!.every((node) => node === reference![0])) return undefined;
  const order = sequence(from.length);
  order.sort((a, b) => from[a] - from[b] || (time ? time[a] - time[b] : 0) || a - b);
  // A round's rows may each have a stamp of their own, or only a count.
  const [best] = (time ? [true, false] : [true])
    .map((isStamped) => rebased(readings, order, isStamped))
    .sort((a, b) => b.cycles.closed - a.cycles.closed);
  return best.cycles.areClosed ? pickReadings(best.all, best.kept) : undefined;
}

function rebased<R extends Taken>(
  readings: R,
  order: Int32Array,
  isStamped: boolean,
): { cycles: Cycles; all: R; kept: Int32Array } {
  const cycles = new Cycles(), digit = lastDigit(readings.distance), { from } = readings;
  const all = pickReadings(readings, sequence(from.length)), { to, distance, time, stamps } = all;
  const reference = all.reference!, follows = new Uint8Array(from.length);
  let round: RoundOfDifferences<number>;
  order.forEach((k, at) => {
    const last = order[at - 1];
    if (from[k] !== from[last]) round = new RoundOfDifferences(cycles, isStamped);
    const given = { to: to[k], reference: reference[k], value: distance[k], time: time?.[k] ?? 0 };
    const found = round.take(given, digit);
    if (found) [to[k], reference[k], distance[k]] = [found.to, found.reference, found.value];
    else follows[k] = 1;
    if (!time || time[k] === round.time) return;
    time[k] = round.time;
    if (stamps) stamps[k] = stamps[last];
  });
  return { cycles, all, kept: indicesWhere(from.length, (k) => !follows[k]) };
}
