import type { Chunks } from "./chunks.ts";
import type { Input } from "./input.ts";
import { LIMITS, mebibytes } from "./limits.ts";
import { resized } from "./resized.ts";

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
  #replay: Line[] = [];

  constructor(private readonly chunks: Chunks, private readonly input: Input) {}

  /** The next line that `skim` leaves. A line that continues a quoted cell is not offered to it. */
  async next(continued = false): Promise<Line | undefined> {
    if (this.#replay.length > 0) return this.#replay.pop();
    while (true) {
      if (!continued) this.skim?.(this);
      if (this.position < this.end) return this.#take();
      if (this.#finished) return undefined;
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
    this.#checkLength(at - position);
    this.position = at + (bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1);
    return { text: this.input.decode(bytes.subarray(position, at)), line: ++this.count };
  }

  async #fill(): Promise<void> {
    const kept = this.#filled - this.end;
    this.#checkLength(kept - 1);
    const { done, value } = await this.chunks.next();
    const chunk = done ? Uint8Array.of(LF) : value;
    this.#finished = done === true;
    this.#filled = kept + chunk.length;
    if (this.end > 0) this.bytes.copyWithin(0, this.end, this.end + kept);
    if (this.#filled > this.bytes.length) {
      this.bytes = resized(this.bytes.subarray(0, kept), 2 * this.#filled);
    }
    this.bytes.set(chunk, kept);
    this.position = 0;
    this.end = this.#lastEnding(kept);
  }

  /** A CR in the last place waits, since its LF may open the next chunk. */
  #lastEnding(searched: number): number {
    const last = this.#filled - 1;
    for (let at = last; at >= Math.max(searched - 1, 0); at--) {
      if (this.bytes[at] === LF || (this.bytes[at] === CR && at < last)) return at + 1;
    }
    return 0;
  }

  #checkLength(length: number): void {
    if (length <= LIMITS.lineBytes) return;
    throw this.input.refusal(
      `the line is longer than the limit of ${mebibytes(LIMITS.lineBytes)}; put each row on a line`,
      this.count + 1,
    );
  }
}
