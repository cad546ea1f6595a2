/** What `sifted` does for a whole table, reading by reading and from the past alone. */

import { Cycles, DEPENDENT, RoundOfDifferences } from "../kinds/cycles.ts";
import { kindOf } from "../kinds/mod.ts";
import { lastDigit, type Named, tableOf } from "../network/readings.ts";
import type { KindName } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import { copiesWarning, MOST_COPIES } from "./copies.ts";
import { refuseDetections } from "./detections.ts";
import { checkTimes } from "./resolution.ts";
import { MOST_NAMED, placeholderWarning, withoutPlaceholders } from "./sift.ts";

interface Reading {
  station: string;
  reference?: string;
  distance: number;
}

interface Line {
  kind: KindName;
  tag: string;
  time: number;
  stamp: string;
  readings: Reading[];
  /** A placeholder that was known for one before it became a reading. */
  failed?: number;
}

/** What a tag has read at its latest time: by link, the value and how often it came. */
interface Moment {
  time: number;
  links: Map<string, { value: number; count: number }>;
  /** As each of the sifter's `Cycles` would have it, with the stamp of its first line. */
  rounds: { round: RoundOfDifferences<string>; stamp: string }[];
}

/** The readings are looked over after this many, then each time that they double, up to a limit. */
const REVIEW = { first: 16, most: 512 };
/** By chance a few cycles may close, or under a slow clock a few readings be equal. */
const LEAST_TO_WARN = 8;
/** A damaged stream can invent ids and values without end. */
const MOST_KEPT = 1000;

export class LiveSifter {
  readonly #placeholders = new Set<number>();
  readonly #named = new Set<number>();
  readonly #moments = new Map<string, Moment>();
  /** Of rounds that have one stamp, and of those whose rows each have their own. */
  readonly #cycles = [new Cycles(), new Cycles()];
  #recent: (Named & { time: number })[] = [];
  #due = REVIEW.first;
  #digit = Infinity;
  /** How often a link was read again at one time: with the same value, and with another. */
  #copies = 0;
  #repeats = 0;

  /** `warn` gets a text again and again. */
  constructor(private readonly options: LocalizeOptions, private warn: (text: string) => void) {}

  /** A line of differences has one reading, and may take the time of its round. */
  sift<L extends Line>(line: L): L {
    const { kind, tag, time, failed } = line, { isPossible, hasEvents } = kindOf(line);
    if (failed !== undefined) return this.#name(failed), line;
    const moment = this.#momentOf(tag, time);
    const readings = line.readings.filter((reading) => {
      const { station, reference, distance } = reading;
      if (isPossible?.(distance) === false) return this.#name(distance), false;
      if (this.#placeholders.has(distance) || this.#isCopy(moment, reading, hasEvents)) {
        return false;
      }
      this.#recent.push({ time, from: tag, to: station, reference, value: distance });
      if (this.#recent.length >= this.#due) this.#review(kind);
      return true;
    });
    const sifted = readings.length === line.readings.length ? line : { ...line, readings };
    return readings[0]?.reference === undefined ? sifted : this.#independent(moment, sifted);
  }

  #momentOf(tag: string, time: number): Moment {
    const moments = this.#moments, last = moments.get(tag);
    if (last?.time === time && last.links.size < MOST_KEPT) return last;
    if (moments.size >= MOST_KEPT) moments.clear();
    const rounds = last?.rounds ??
      this.#cycles.map((cycles, k) => ({
        round: new RoundOfDifferences<string>(cycles, k === 0),
        stamp: "",
      }));
    return moments.set(tag, { time, links: new Map(), rounds }).get(tag)!;
  }

  /** A few show the cause, and more would crowd out other warnings. */
  #name(value: number): void {
    if (this.#named.size === MOST_NAMED || this.#named.has(value)) return;
    this.#named.add(value);
    this.warn(placeholderWarning([value]));
  }

  #isCopy({ links }: Moment, { station, reference, distance }: Reading, isEvent: boolean): boolean {
    const link = reference === undefined ? station : `${station}\n${reference}`,
      last = links.get(link);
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

  #independent<L extends Line>({ rounds }: Moment, line: L): L {
    const { time, readings: [reading] } = line, { station: to, distance: value } = reading;
    if (this.#digit > 0 && value !== 0) this.#digit = Math.min(this.#digit, lastDigit([value]));
    const given = { to, reference: reading.reference!, value, time };
    const taken = rounds.map((each) => {
      const found = each.round.take(given, Math.min(1, this.#digit));
      if (each.round.time === time) each.stamp = line.stamp;
      return found;
    });
    const best = Number(this.#cycles[1].closed > this.#cycles[0].closed), found = taken[best];
    const { areClosed, closed } = this.#cycles[best];
    if (!areClosed) return line;
    if (closed >= LEAST_TO_WARN) this.warn(DEPENDENT);
    if (!found) return { ...line, readings: [] };
    const own = { station: found.to, reference: found.reference, distance: found.value };
    const { stamp } = rounds[best];
    return { ...line, time: found.time, stamp, readings: [{ ...reading, ...own }] };
  }

  #review(name: KindName): void {
    const { options } = this, kind = kindOf({ kind: name }), isFirst = this.#due === REVIEW.first;
    const time = new Float64Array(this.#recent.map((row) => row.time));
    const all = { ...tableOf(name, this.#recent), time };
    if (this.#due === REVIEW.most) this.#recent = [];
    this.#due = Math.min(2 * this.#due, REVIEW.most);
    const { readings, values } = withoutPlaceholders(all, options);
    // An arrival is kept as the time since its event began, and so is not the number in the log.
    for (const value of kind.hasEvents ? [] : values) {
      if (this.#placeholders.size < MOST_KEPT) this.#placeholders.add(value);
      this.#name(value);
    }
    if (!isFirst) return;
    refuseDetections(readings, options);
    for (const warning of checkTimes(readings, options)) this.warn(warning);
  }
}
