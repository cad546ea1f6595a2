import type { Input } from "../input.ts";
import { LIMITS, mebibytes } from "../limits.ts";
import { resized } from "../resized.ts";
import type { Chunks } from "./chunks.ts";

const LF = 10;
const CR = 13;

export const COMMENT = /^\s*(#+|%+|\/\/)/;

export interface Line {
  text: string;
  line: number;
}

/** Cuts a stream of bytes into lines, at LF, CR LF or CR. */
export class Lines {
  /** From `position` to `end` are whole lines, each with its ending; then part of the next. */
  bytes: Uint8Array = new Uint8Array(0);
  position = 0;
  end = 0;
  /** How many lines are behind `position`. */
  count = 0;
  /** May take lines straight from `bytes`, by advancing `position` and `count`. */
  skim?: (lines: Lines) => void;
  #filled = 0;
  #finished = false;
  #followsReturn = false;
  #isTooLong = false;
  #replay: Line[] = [];

  constructor(private readonly chunks: Chunks, readonly input: Input) {}

  /** Whether `next` may be called just to look ahead: a live log must not wait for that. */
  get isReady(): boolean {
    return !this.input.live || this.#replay.length > 0 || this.position < this.end;
  }

  /** The first bytes as text, before any line is taken. Of a live log, those that have come. */
  async start(size: number): Promise<string> {
    while (!this.#finished && this.#filled < (this.input.live ? 1 : size)) await this.#fill();
    return new TextDecoder().decode(this.bytes.subarray(0, Math.min(size, this.#filled)));
  }

  /** All the bytes, before any line is taken, for a file that has no use for lines. */
  async *whole(): Chunks {
    yield this.bytes.subarray(0, this.#filled);
    yield* this.chunks;
  }

  /** The next line that `skim` leaves. A line that continues a quoted cell is not offered to it. */
  async next(continued = false): Promise<Line | undefined> {
    if (this.#replay.length > 0) return this.#replay.pop();
    while (true) {
      if (!continued) this.skim?.(this);
      if (this.position < this.end) return this.#take();
      if (this.#finished) return undefined;
      await this.input.live?.beforeWaiting();
      await this.#fill();
    }
  }

  /** Makes `next` return these lines again. */
  putBack(lines: Line[]): void {
    this.#replay = this.#replay.concat(lines.toReversed());
  }

  #take(): Line {
    const { bytes, position } = this;
    let at = position;
    while (bytes[at] !== LF && bytes[at] !== CR) at++;
    this.position = at + (bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1);
    const isKept = this.#fits(at - position);
    this.#isTooLong = false;
    return {
      text: isKept ? this.input.decode(bytes.subarray(position, at)) : "",
      line: ++this.count,
    };
  }

  async #fill(): Promise<void> {
    const { position } = this, whole = this.end - position;
    const kept = this.#fits(this.#filled - this.end) ? this.#filled - position : 0;
    const { done, value } = await this.chunks.next();
    let chunk = done ? Uint8Array.of(LF) : value;
    if (this.#followsReturn && chunk[0] === LF && !done) chunk = chunk.subarray(1);
    if (value?.length) this.#followsReturn = chunk.at(-1) === CR;
    this.#finished = done === true;
    this.#filled = kept + chunk.length;
    if (position > 0) this.bytes.copyWithin(0, position, position + kept);
    if (this.#filled >= this.bytes.length) {
      this.bytes = resized(this.bytes.subarray(0, kept), 2 * this.#filled + 1);
    }
    this.bytes.set(chunk, kept);
    // What is left from earlier chunks must not pass for the LF of a CR.
    this.bytes[this.#filled] = 0;
    const last = chunk.findLastIndex((byte) => byte === LF || byte === CR);
    this.position = 0;
    this.end = last < 0 ? whole : kept + last + 1;
  }

  #fits(length: number): boolean {
    if (length > LIMITS.lineBytes && !this.#isTooLong) {
      const limit = `the limit of ${mebibytes(LIMITS.lineBytes)}`;
      this.#isTooLong = true;
      this.input.skip(`the line is longer than ${limit}; put each row on a line`, this.count + 1);
    }
    return !this.#isTooLong;
  }
}
