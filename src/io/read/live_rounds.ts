import { Clock } from "./clock.ts";
import { ERROR_CODES, type Failures } from "./failed.ts";
import { cleanId } from "./ids.ts";
import type { Input } from "./input.ts";
import { LIMITS } from "./limits.ts";
import type { LogLine, RawLine, Reading } from "./log_line.ts";
import { converted } from "./ranges.ts";
import { SOLE_TAG } from "./recording.ts";
import { Rounds } from "./rounds.ts";
import { badTime } from "./stamps.ts";
import { bearsOut } from "./suspects.ts";

/** A damaged stream can invent ids without end, so the oldest are forgotten. */
const MOST_REMEMBERED = 100_000;
/** The weight of a new reading in the typical one. */
const RECENT = 0.01;

export interface LiveForm {
  conversions: [times: number, over: number][];
  perSecond: number;
  isRound: boolean;
}

/** Completes each line of a live log from the past alone: its time, and which readings failed. */
export class LiveRounds {
  readonly #clock: Clock;
  readonly #missing: Set<number>;
  readonly #codes: Set<number>;
  readonly #rounds = new Map<string, Rounds<string>>();
  /** The latest sound reading of each tag and station. */
  readonly #latest = new Map<string, number>();
  #typical = 0;
  #last?: { stamp: string; time: number };

  constructor(
    private readonly input: Input,
    private readonly form: LiveForm,
    private readonly failures: Failures,
    missing: number[] = [],
  ) {
    this.#clock = new Clock(form.perSecond);
    this.#missing = converted(missing, form.conversions);
    this.#codes = converted(ERROR_CODES, form.conversions);
  }

  complete(raw: RawLine, line: number): LogLine {
    const tag = this.#id(raw.tag ?? SOLE_TAG, line);
    for (const reading of raw.readings) reading.station = this.#id(reading.station, line);
    const { stamp, time } = this.#timeOf(raw, tag, line);
    const readings = raw.readings.filter((reading) => this.#isSound(tag, reading));
    return { tag, time, stamp, readings, isRound: this.form.isRound };
  }

  #id(cell: string, line: number): string {
    if (cell.length <= LIMITS.idBytes) return cleanId(cell);
    throw this.input.refusal(`an id is longer than ${LIMITS.idBytes} bytes`, line);
  }

  #timeOf({ stamp, readings }: RawLine, tag: string, line: number) {
    if (this.#last && (!stamp || stamp === this.#last.stamp)) return this.#last;
    if (stamp !== undefined) {
      const time = this.#clock.read(stamp);
      if (Number.isNaN(time)) throw badTime(this.input, stamp, line);
      return this.#last = { stamp, time };
    }
    const rounds = this.#rounds.get(tag) ?? remember(this.#rounds, tag, new Rounds());
    const time = this.form.isRound ? rounds.ofLine() : rounds.ofReading(readings[0].station);
    return { stamp: String(time), time };
  }

  #isSound(tag: string, { station, distance }: Reading): boolean {
    const pair = `${tag}\n${station}`;
    let isSound = distance >= 0 && distance < Infinity && !this.#missing.has(distance);
    if (isSound && (distance === 0 || this.#codes.has(distance))) {
      isSound = bearsOut(this.#latest.get(pair) ?? NaN, distance, this.#typical);
    } else if (isSound) {
      remember(this.#latest, pair, distance);
      this.#typical += (this.#typical ? RECENT : 1) * (distance - this.#typical);
    }
    if (!isSound) this.failures.add(station);
    return isSound;
  }
}

/** The older half goes at once, since a map finds its first key slowly after many deletions. */
function remember<T>(map: Map<string, T>, key: string, value: T): T {
  if (map.set(key, value).size > MOST_REMEMBERED) {
    for (const old of [...map.keys()].slice(0, MOST_REMEMBERED / 2)) map.delete(old);
  }
  return value;
}
