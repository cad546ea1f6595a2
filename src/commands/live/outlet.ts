/**
 * Standard output and error of a live run. A write that blocked this thread would keep signals and
 * the map waiting for as long as nobody reads.
 */

import { unlessAborted } from "../../track/live/follow.ts";

type Stream = Pick<typeof Deno.stdout, "write">;

/** In milliseconds, between two looks at a write that has not ended. */
const A_LOOK = 250;
/** After so many looks it has stalled, and after so many a run that is to stop gives it up. */
const LOOKS = { stalled: 12, givenUp: 2 };
/** A pipe takes so many bytes whole or not at all, so a run that gives up leaves no half a line. */
const PIECE = 4096;
const LF = 10;

export class Outlet {
  readonly #cut = new AbortController();
  /** One queue, so that the streams keep their order where they go to one place. */
  #written: Promise<void> = Promise.resolve();
  #waiting = 0;
  #looks = 0;
  #failure?: unknown;

  /** `onStall` hears when nobody reads, and when somebody does again. */
  constructor(
    private readonly stop: AbortSignal,
    private readonly onStall: (isStalled: boolean) => void,
  ) {}

  /** Whether the run was stopped with text unwritten. */
  get isCut(): boolean {
    return this.#cut.signal.aborted;
  }

  /** Whole lines. A failure counts only for text that `isResult`. */
  put(stream: Stream, text: string, isResult = false): void {
    if (!text) return;
    this.#waiting++;
    this.#written = this.#written.then(() => this.#write(stream, new TextEncoder().encode(text)))
      .catch((error) => void (isResult && (this.#failure ??= error)))
      .finally(() => this.#waiting--);
  }

  /** Waits until all is written, or the run is to stop and nobody reads. Throws if a write failed. */
  async drained(): Promise<void> {
    if (this.#waiting > 0) {
      const watch = setInterval(() => this.#look(), A_LOOK);
      await unlessAborted(this.#written, this.#cut.signal);
      clearInterval(watch);
    }
    if (this.#failure) throw this.#failure;
  }

  #look(): void {
    if (++this.#looks === LOOKS.stalled) this.onStall(true);
    if (this.stop.aborted && this.#looks >= LOOKS.givenUp) this.#cut.abort();
  }

  async #write(stream: Stream, bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length;) {
      const lineEnd = bytes.lastIndexOf(LF, at + PIECE - 1) + 1;
      at += await stream.write(bytes.subarray(at, lineEnd > at ? lineEnd : at + PIECE));
      if (this.#looks >= LOOKS.stalled) this.onStall(false);
      this.#looks = 0;
    }
  }
}
