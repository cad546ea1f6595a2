import { Clock, TIME_FORMS } from "./clock.ts";
import { parseDecimal } from "./decimal.ts";
import { type Input, quoted } from "./input.ts";
import type { Recording } from "./recording.ts";
import { resized } from "./resized.ts";

const POINT = 46;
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

  constructor(private readonly input: Input, private readonly perSecond = 1) {}

  /** An empty cell has the time of the row above, as where only a round's first row has one. */
  add(text: string, line: number): number {
    if (text === "" || text === this.#lastText) return Math.max(this.#count - 1, 0);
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

  /** Gives the readings their stamps. Call it before `setTimes`. */
  setStamps({ ranges }: Recording): void {
    if (this.#count === 0) return;
    const texts = Array.from({ length: this.#count }, (_, index) => this.#text(index));
    ranges.stamps = Array.from(ranges.time!, (index) => texts[index]);
  }

  /** Turns the indices into times. If one cannot be read and none is needed, all are dropped. */
  setTimes({ ranges }: Recording, areNeeded: boolean): void {
    const clock = new Clock(this.perSecond);
    const times = new Float64Array(this.#count);
    for (let index = 0; index < times.length; index++) {
      const end = parseDecimal(this.#pool, this.#starts[index], POINT, times, index);
      const isNumber = end === this.#starts[index + 1] - 1;
      times[index] = isNumber ? clock.ofNumber(times[index]) : clock.read(this.#text(index));
      if (!Number.isNaN(times[index])) continue;
      if (areNeeded) throw badTime(this.input, this.#text(index), this.#lines[index]);
      return void delete ranges.time;
    }
    if (times.length === 0) return void delete ranges.time;
    const time = ranges.time!;
    for (let k = 0; k < time.length; k++) time[k] = times[time[k]];
  }

  #text(index: number): string {
    return DECODER.decode(this.#pool.subarray(this.#starts[index], this.#starts[index + 1] - 1));
  }
}

export function badTime(input: Input, stamp: string, line: number): Error {
  const remedy = `write all times in one way, as ${TIME_FORMS}`;
  return input.refusal(`the time ${quoted(stamp)} cannot be read; ${remedy}`, line);
}
