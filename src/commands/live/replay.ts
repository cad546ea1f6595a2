/** `--replay`: a saved log at a multiple of the pace of its own times. */

import { duration } from "../terminal.ts";

/** In seconds on the wall: a shorter wait is not worth a timer, and a longer one is announced. */
const WAIT = { least: 0.002, announced: 15 };
/** A timer overflows after 24 days. */
const LONGEST_TIMER = 3600;
/** This many lines in a row before the latest time mean that the clock was set back. */
const MOST_EARLIER = 20;

export interface Waiting {
  /** In seconds. */
  now(): number;
  sleep(seconds: number): Promise<unknown>;
  /** Awaited before each wait. */
  idle(): void | Promise<void>;
  note(text: string): void;
}

/**
 * Gives the `pace` of `followLog`. A wait is no pause in the log, so the fixes are those of a run
 * that does not wait. Once `signal` is aborted, the lines that were read ahead are dropped.
 */
export function pacer(
  factor: number,
  signal: AbortSignal,
  { now, sleep, idle, note }: Waiting,
): (time: number) => Promise<boolean> {
  let latest = NaN, due = NaN, earlier = 0;
  return async (time) => {
    if (Number.isNaN(latest)) [latest, due] = [time, now()];
    earlier = time < latest ? earlier + 1 : 0;
    due += Math.max(0, time - latest) / factor;
    if (time > latest || earlier >= MOST_EARLIER) latest = time;
    if (due - now() > WAIT.announced && !signal.aborted) {
      note(
        `the next line is due in ${
          duration(due - now())
        }; times are taken as seconds, so raise --replay if they are not`,
      );
    }
    while (due - now() > WAIT.least && !signal.aborted) {
      await idle();
      await sleep(Math.max(0, Math.min(LONGEST_TIMER, due - now())));
    }
    return !signal.aborted;
  };
}
