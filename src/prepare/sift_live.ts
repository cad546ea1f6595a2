/** What `sifted` does for a whole table, reading by reading and from the past alone. */

import { Cycles, DEPENDENT, RoundOfDifferences } from "../kinds/cycles.ts";
import { kindOf } from "../kinds/mod.ts";
import { lastDigit, type Taken } from "../network/readings.ts";
import type { KindName } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import { copiesWarning, MOST_COPIES } from "./copies.ts";
import { refuseDetections } from "./detections.ts";
import { coarseTimes, resolutionOf } from "./resolution.ts";
import { placeholderWarning, withoutPlaceholders } from "./sift.ts";

interface Reading {
  station: string;
  reference?: string;
  distance: number;
}

interface Line<R> {
  kind: KindName;
  tag: string;
  time: number;
  readings: R[];
}

/** What a tag has read at its latest time: by link, the value and how often it came. */
interface Moment {
  time: number;
  links: Map<string, { value: number; count: number }>;
  round: RoundOfDifferences<string>;
}

/** The readings are looked over after this many, then each time that they double, up to a limit. */
const REVIEW = { first: 16, most: 512 };
/** Under a slow clock the first few readings of a link may be equal by chance. */
const LEAST_TO_WARN = 8;
/** A damaged stream can invent ids and values without end. */
const MOST_KEPT = 1000;

export class LiveSifter {
  readonly #placeholders = new Set<number>();
  readonly #moments = new Map<string, Moment>();
  readonly #cycles = new Cycles();
  #recent: (Reading & { tag: string; time: number })[] = [];
  #due = REVIEW.first;
  #digit = Infinity;
  /** How often a link was read again at one time: with the same value, and with another. */
  #copies = 0;
  #repeats = 0;

  /** `warn` gets a text again and again. */
  constructor(private readonly options: LocalizeOptions, private warn: (text: string) => void) {}

  sift<R extends Reading>({ kind, tag, time, readings }: Line<R>): R[] {
    const { isPossible, hasEvents } = kindOf({ kind }), moment = this.#momentOf(tag, time);
    return readings.flatMap((reading) => {
      const { distance } = reading;
      if (isPossible?.(distance) === false && this.#placeholders.size < MOST_KEPT) {
        this.#fail(distance);
      }
      if (this.#placeholders.has(distance) || isPossible?.(distance) === false) return [];
      if (this.#isCopy(moment, reading, hasEvents)) return [];
      if (this.#recent.push({ ...reading, tag, time }) >= this.#due) this.#review(kind);
      return reading.reference === undefined ? [reading] : this.#independent(moment, reading);
    });
  }

  #momentOf(tag: string, time: number): Moment {
    const moments = this.#moments, last = moments.get(tag);
    if (last?.time === time && last.links.size < MOST_KEPT) return last;
    if (moments.size >= MOST_KEPT) moments.clear();
    const round = last?.round ?? new RoundOfDifferences<string>(this.#cycles, true);
    return moments.set(tag, { time, links: new Map(), round }).get(tag)!;
  }

  #fail(value: number): void {
    if (this.#placeholders.has(value)) return;
    this.#placeholders.add(value);
    // A few show the cause, and more would crowd out other warnings.
    if (this.#placeholders.size <= MOST_COPIES) this.warn(placeholderWarning([value]));
  }

  #isCopy({ links }: Moment, { station, reference, distance }: Reading, isEvent: boolean): boolean {
    const link = `${station}\n${reference}`, last = links.get(link);
    if (last?.value !== distance) {
      links.set(link, { value: distance, count: 1 });
      if (last) this.#repeats++;
      return false;
    }
    if (++last.count > MOST_COPIES) this.#repeats++;
    if (!isEvent && this.#repeats > this.#copies / LEAST_TO_WARN) return false;
    if (++this.#copies === LEAST_TO_WARN) this.warn(copiesWarning());
    return true;
  }

  #independent<R extends Reading>({ round, time }: Moment, reading: R): R[] {
    const { station: to, reference, distance: value } = reading;
    if (this.#digit > 0) this.#digit = Math.min(this.#digit, lastDigit([value]));
    const found = round.take({ to, reference: reference!, value, time }, this.#digit);
    if (!this.#cycles.areClosed) return [reading];
    if (this.#cycles.closed >= LEAST_TO_WARN) this.warn(DEPENDENT);
    if (!found) return [];
    return [{ ...reading, station: found.to, reference: found.reference, distance: found.value }];
  }

  #review(name: KindName): void {
    const { options } = this, kind = kindOf({ kind: name }), isFirst = this.#due === REVIEW.first;
    const all = tableOf(name, this.#recent);
    if (this.#due === REVIEW.most) this.#recent = [];
    this.#due = Math.min(2 * this.#due, REVIEW.most);
    const { readings, values } = withoutPlaceholders(all, options);
    // An arrival is kept as the time since its event began, and so is not the number in the log.
    if (!kind.hasEvents) values.forEach((value) => this.#fail(value));
    if (!isFirst || options.speed === undefined) return;
    refuseDetections(readings, options);
    const conversion = kind.conversionOf(readings, options);
    conversion.resolution = resolutionOf(readings, conversion);
    coarseTimes(readings, conversion, options).forEach(this.warn);
  }
}

function tableOf(kind: KindName, rows: (Reading & { tag: string; time: number })[]): Taken {
  const nodes = new Map<string, number>();
  const nodeOf = (id: string): number => nodes.get(id) ?? nodes.set(id, nodes.size).size - 1;
  return {
    kind,
    from: Int32Array.from(rows, ({ tag }) => nodeOf(tag)),
    to: Int32Array.from(rows, ({ station }) => nodeOf(station)),
    reference: rows[0].reference === undefined
      ? undefined
      : Int32Array.from(rows, ({ reference }) => nodeOf(reference!)),
    ids: [...nodes.keys()],
    distance: Float64Array.from(rows, ({ distance }) => distance),
    time: Float64Array.from(rows, ({ time }) => time),
  };
}
