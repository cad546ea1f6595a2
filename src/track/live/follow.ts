/** From a stream of bytes to fixes. */

import { type LogLine, readLive } from "../../io/read/live.ts";
import type { ReadRangesOptions } from "../../io/read/ranges.ts";
import { deferred } from "../../runtime/builtins.ts";
import type { Follower } from "./follower.ts";

/** In milliseconds: after this much silence, a round that lacks a station gets its fix. */
const PATIENCE = 50;

interface Feeding {
  /** The source's. */
  name?: string;
  /** Awaited each time that all which has come has had its fixes. */
  idle(): void | Promise<void>;
  /** Holds a line of this time back until it is due. With false, the line is dropped. */
  pace?(time: number): Promise<boolean>;
}

export async function followLog(
  chunks: AsyncIterable<Uint8Array>,
  reading: ReadRangesOptions,
  follower: Follower,
  { name, idle, pace }: Feeding,
): Promise<void> {
  const pause = async (isOver = false): Promise<void> => {
    await follower.flush(isOver);
    await idle();
  };
  const take = async (lines: LogLine[]): Promise<void> => {
    for (const line of lines) if (!pace || await pace(line.time)) await follower.take(line);
    await idle();
  };
  await readLive(withPauses(chunks, pause), reading, { ...follower.hearer, take }, name);
  await pause(true);
}

/** Calls `onPause` whenever nothing has come for a moment. */
export async function* withPauses<T>(
  source: AsyncIterable<T>,
  onPause: () => Promise<void>,
): AsyncGenerator<T> {
  const iterator = source[Symbol.asyncIterator]();
  try {
    while (true) {
      const next = iterator.next();
      const isPrompt = await new Promise((resolve) => {
        const timer = setTimeout(resolve, PATIENCE, false),
          done = () => (clearTimeout(timer), resolve(true));
        next.then(done, done);
      });
      if (!isPrompt) await onPause();
      const { done, value } = await next;
      if (done) return;
      yield value;
    }
  } finally {
    // A source that is still waiting would not answer.
    iterator.return?.().catch(() => {});
  }
}

/** Undefined as soon as `signal` is aborted. Unlike a race, it leaves no handler behind. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const stop = (): void => resolve(undefined);
    if (signal.aborted) stop();
    signal.addEventListener("abort", stop);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", stop));
  });
}

/** Wakes early when `signal` is aborted, and leaves no timer behind. */
export async function sleep(milliseconds: number, signal: AbortSignal): Promise<void> {
  const { promise, resolve } = deferred(), timer = setTimeout(resolve, milliseconds);
  await unlessAborted(promise, signal);
  clearTimeout(timer);
}
