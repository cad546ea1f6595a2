/** Arrival times with every digit: a Unix time with nanoseconds does not fit a double. */

import { type Input, quoted } from "../input.ts";
import { Clock, TIME_FORMS } from "./clock.ts";

const NUMBER = /^([+-]?)(\d{0,30})(?:[.,](\d{0,40}))?$/;
const FRACTION = /(?<=:\d\d:\d\d|T\d{6})[.,]\d{1,40}/i;

const [POINT, ZERO] = [46, 48], EXACT = 2 ** 53;

/** A time as it was spelt, and in seconds. */
export interface Instant {
  stamp: string;
  whole: number;
  fraction: number;
}

export function secondsSince(epoch: Instant, { whole, fraction }: Instant): number {
  return whole - epoch.whole + (fraction - epoch.fraction);
}

/** It is the arrival that was taken in last, so that the fast path makes no object for each. */
export class Instants implements Instant {
  whole = 0.5;
  fraction = 0.5;
  readonly #clock: Clock;
  /** How many digits of a number's whole part are less than a second. */
  readonly #fine: number;
  #spelling: string | Uint8Array = "";
  #start = 0;
  #end = 0;

  constructor(private readonly input: Input, perSecond: number) {
    this.#clock = new Clock(perSecond);
    this.#fine = Math.round(Math.log10(perSecond));
  }

  get stamp(): string {
    const spelling = this.#spelling;
    if (typeof spelling === "string") return spelling;
    let stamp = "";
    for (let at = this.#start; at < this.#end; at++) stamp += String.fromCharCode(spelling[at]);
    return stamp;
  }

  take(stamp: string, line: number): void {
    this.#spelling = stamp;
    [this.whole, this.fraction] = this.#split(stamp);
    if (!Number.isNaN(this.whole)) return;
    const remedy = `write all times in one way, as ${TIME_FORMS}`;
    throw this.input.refusal(`the arrival ${quoted(stamp)} cannot be read; ${remedy}`, line);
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
    this.whole = whole;
    this.fraction = part / (one || 1);
    this.#spelling = bytes;
    this.#start = start;
    this.#end = end;
    return this.#fine === 0 && whole < EXACT && one < EXACT &&
      !Number.isNaN(this.#clock.ofNumber(0));
  }

  #split(stamp: string): [whole: number, fraction: number] {
    const number = NUMBER.exec(stamp);
    if (!number || !(number[2] || number[3])) {
      const fraction = Number(FRACTION.exec(stamp)?.[0].replace(",", ".") ?? 0);
      return [this.#clock.read(stamp.replace(FRACTION, "")), fraction];
    }
    const digits = number[2].padStart(this.#fine, "0"), cut = digits.length - this.#fine;
    const sign = number[1] === "-" ? -1 : 1, isAlike = !Number.isNaN(this.#clock.ofNumber(0));
    return [
      isAlike ? sign * Number(digits.slice(0, cut)) : NaN,
      sign * Number(`0.${digits.slice(cut)}${number[3] ?? ""}`),
    ];
  }
}
