import type { Log, Ranges } from "../../../network/types.ts";
import { Clock, FRACTION_AFTER_COLON, TIME_FORMS } from "../cells/clock.ts";
import { parseDecimal } from "../cells/decimal.ts";
import { type Input, quoted } from "../input.ts";
import { resized } from "../resized.ts";

const POINT = 46, MANY = 10_000;
const [ENCODER, DECODER] = [new TextEncoder(), new TextDecoder()];

/**
 * A file's time cells as bytes, once for each run of equal ones, so that the fast path makes no
 * strings. While a file is read, a reading's `time` is its index here.
 */
export class Stamps {
  #count = 0;
  /** Each stamp ends in a zero. */
  #pool = new Uint8Array(1024);
  #starts = new Float64Array(256);
  #lines = new Float64Array(256);
  #lastText?: string;

  readonly #clock: Clock;
  /** The last stamp that was settled, which has the index −1. */
  #carried?: { text: string; time: number };

  constructor(private readonly input: Input, perSecond: number) {
    this.#clock = new Clock(perSecond);
  }

  /** An empty cell has the time of the row above, as where only a round's first row has one. */
  add(text: string, line: number): number {
    if (text === "" || text === this.#lastText) {
      return Math.max(this.#count - 1, this.#carried ? -1 : 0);
    }
    const bytes = ENCODER.encode(text);
    const index = this.addBytes(bytes, 0, bytes.length, line);
    this.#lastText = text;
    return index;
  }

  addBytes(bytes: Uint8Array, start: number, end: number, line: number): number {
    const count = this.#count;
    let at = this.#starts[count];
    if (count > 0 && at - this.#starts[count - 1] === end - start + 1) {
      let same = 0;
      while (same < end - start && this.#pool[at - 2 - same] === bytes[end - 1 - same]) same++;
      if (same === end - start) return count - 1;
    }
    const needed = at + end - start + 1;
    if (needed > this.#pool.length) this.#pool = resized(this.#pool, 2 * needed);
    if (count + 1 === this.#starts.length) {
      this.#starts = resized(this.#starts, 2 * count);
      this.#lines = resized(this.#lines, 2 * count);
    }
    const pool = this.#pool;
    while (start < end) pool[at++] = bytes[start++];
    this.#starts[count + 1] = needed;
    this.#lines[count] = line;
    this.#lastText = undefined;
    return this.#count++;
  }

  /**
   * Turns the indices into times, and starts again. If a time cannot be read and none is needed,
   * all are dropped; a live log loses those readings alone.
   */
  settle(ranges: Ranges & Partial<Log>, wantsStamps: boolean, areNeeded: boolean): void {
    const count = this.#count, carried = this.#carried, time = ranges.time!;
    if (count === 0 && !carried) return void delete ranges.time;
    if (wantsStamps) {
      const texts = this.#texts(), stamps: string[] = ranges.stamps = [];
      for (let k = 0; k < time.length; k++) {
        stamps.push(time[k] < 0 ? carried!.text : texts[time[k]]);
      }
    }
    const times = new Float64Array(count);
    for (let index = 0; index < count && FRACTION_AFTER_COLON.test(this.#text(index)); index++) {
      this.#clock.see(this.#text(index));
    }
    for (let index = 0; index < count; index++) {
      const end = parseDecimal(this.#pool, this.#starts[index], POINT, times, index);
      const isNumber = end === this.#starts[index + 1] - 1;
      times[index] = isNumber
        ? this.#clock.ofNumber(times[index])
        : this.#clock.read(this.#text(index));
      if (!Number.isNaN(times[index])) continue;
      if (!areNeeded) return void delete ranges.time;
      const remedy = FRACTION_AFTER_COLON.test(this.#text(index))
        ? "its last part may be hundredths, thousandths or frames, so write it as 23:59:50.25"
        : `write all times in one way, as ${TIME_FORMS}`;
      this.input.skip(
        `the time ${quoted(this.#text(index))} cannot be read; ${remedy}`,
        this.#lines[index],
      );
    }
    for (let k = 0; k < time.length; k++) time[k] = time[k] < 0 ? carried!.time : times[time[k]];
    if (count > 0) this.#carried = { text: this.#text(count - 1), time: times[count - 1] };
    this.#count = 0;
  }

  /**
   * A call takes longer than a stamp does, so many are cut from one text if it is ASCII. Each then
   * keeps the whole alive, which the few of a live log must not.
   */
  #texts(): string[] {
    const starts = this.#starts, count = this.#count, texts = [];
    const whole = count > MANY ? DECODER.decode(this.#pool.subarray(0, starts[count])) : "";
    const canCut = whole.length === starts[count];
    for (let k = 0; k < count; k++) {
      texts.push(canCut ? whole.slice(starts[k], starts[k + 1] - 1) : this.#text(k));
    }
    return texts;
  }

  #text(index: number): string {
    return DECODER.decode(this.#pool.subarray(this.#starts[index], this.#starts[index + 1] - 1));
  }
}
