/** Arrival times with every digit: a Unix time with nanoseconds does not fit a double. */

import { type Input, quoted } from "../input.ts";
import { Clock, TIME_FORMS } from "./clock.ts";

const NUMBER = /^([+-]?)(\d{0,30})(?:[.,](\d{0,40}))?$/;
const FRACTION = /(?<=:\d\d:\d\d)[.,]\d{1,40}/;

const [POINT, ZERO] = [46, 48], EXACT = 2 ** 53;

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
  #whole = 0.5;
  #fraction = 0.5;
  /** The event of the last bytes, and its epoch. */
  #event = "";
  #epoch: Epoch | undefined;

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

  /** Takes in plain seconds with a point, if a double holds each of their two parts. */
  takeBytes(bytes: Uint8Array, start: number, end: number): boolean {
    let whole = 0, part = 0, one = 0;
    for (let at = start; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (bytes[at] === POINT && one === 0 && at > start) one = 1;
      else if (digit < 0 || digit > 9) return false;
      else if (one === 0) whole = 10 * whole + digit;
      else [part, one] = [10 * part + digit, 10 * one];
    }
    this.#whole = whole;
    this.#fraction = part / (one || 1);
    return this.#fine === 0 && whole < EXACT && one < EXACT &&
      !Number.isNaN(this.#clock.ofNumber(0));
  }

  /** As `read`, for the bytes that were taken in last. */
  ofBytes(bytes: Uint8Array, start: number, end: number, event: string): number {
    if (event !== this.#event) this.#epoch = this.epochs.get(this.#event = event);
    if (!this.#epoch) {
      let stamp = "";
      for (let at = start; at < end; at++) stamp += String.fromCharCode(bytes[at]);
      this.epochs.set(event, this.#epoch = { stamp, whole: this.#whole, fraction: this.#fraction });
    }
    return this.#whole - this.#epoch.whole + (this.#fraction - this.#epoch.fraction);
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
