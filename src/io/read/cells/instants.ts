/** Arrival times with every digit: a Unix time with nanoseconds does not fit a double. */

import { type Input, quoted } from "../input.ts";
import { Clock, TIME_FORMS } from "./clock.ts";

const NUMBER = /^([+-]?)(\d{0,30})(?:[.,](\d{0,40}))?$/;
const FRACTION = /(?<=:\d\d:\d\d)[.,]\d{1,40}/;

/** An event's first arrival, in seconds. */
export interface Epoch {
  stamp: string;
  whole: number;
  fraction: number;
}

export class Instants {
  readonly #clock: Clock;
  /** How many digits of a number's whole part are less than a second. */
  readonly #fine: number;

  constructor(
    private readonly input: Input,
    perSecond: number,
    private readonly epochs: Map<string, Epoch>,
  ) {
    this.#clock = new Clock(perSecond);
    this.#fine = Math.round(Math.log10(perSecond));
  }

  /** In seconds since the first arrival of the event. */
  read(stamp: string, event: string, line: number): number {
    const own = this.#split(stamp);
    if (Number.isNaN(own.whole)) {
      const remedy = `write all times in one way, as ${TIME_FORMS}`;
      throw this.input.refusal(`the arrival ${quoted(stamp)} cannot be read; ${remedy}`, line);
    }
    const first = this.epochs.get(event) ?? this.epochs.set(event, own).get(event)!;
    return own.whole - first.whole + (own.fraction - first.fraction);
  }

  #split(stamp: string): Epoch {
    const number = NUMBER.exec(stamp);
    if (!number || !(number[2] || number[3])) {
      const fraction = Number(FRACTION.exec(stamp)?.[0].replace(",", ".") ?? 0);
      return { stamp, whole: this.#clock.read(stamp.replace(FRACTION, "")), fraction };
    }
    const digits = number[2].padStart(this.#fine, "0"), cut = digits.length - this.#fine;
    const sign = number[1] === "-" ? -1 : 1, isAlike = !Number.isNaN(this.#clock.ofNumber(0));
    return {
      stamp,
      whole: isAlike ? sign * Number(digits.slice(0, cut)) : NaN,
      fraction: sign * Number(`0.${digits.slice(cut)}${number[3] ?? ""}`),
    };
  }
}
