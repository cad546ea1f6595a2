/** Notices that a live run cannot keep up with its source. No fix depends on it. */

/** A second in which the run waits for less than this share is busy. So many in a row are a lag. */
const BUSY = { waiting: 0.1, seconds: 3 };

export interface Clocks {
  /** In seconds: the latest time that the log has had, and that on the wall. */
  log(): number;
  wall(): number;
}

/**
 * Passes the chunks on, and tells `onLag` when a lag begins and when it ends. A saved log in a pipe
 * keeps a run busy too, so that is a lag only if the run has had to wait before, or if the log's
 * own time is the slower.
 */
export async function* watchedForLag<T>(
  chunks: AsyncIterable<T>,
  clocks: Clocks,
  onLag: (isBehind: boolean) => void,
): AsyncGenerator<T> {
  let second: { began: number; waited: number } | undefined;
  let busy = { began: NaN, log: NaN }, asked = NaN, isPaced = false, isLagging = false;
  for await (const chunk of chunks) {
    const now = clocks.wall(), log = clocks.log();
    // Until there is a reading, the wait is for the source to start.
    if (second) second.waited += now - asked;
    else if (Number.isFinite(log)) {
      [second, busy] = [{ began: now, waited: 0 }, { began: now, log }];
    }
    if (second && now - second.began >= 1) {
      const hasWaited = second.waited >= BUSY.waiting * (now - second.began);
      if (hasWaited) [isPaced, busy] = [true, { began: now, log }];
      const span = now - busy.began, isBehind = isPaced || log - busy.log < span;
      const lags: boolean = !hasWaited && (isLagging || (span >= BUSY.seconds && isBehind));
      if (lags !== isLagging) onLag(isLagging = lags);
      second = { began: now, waited: 0 };
    }
    yield chunk;
    asked = clocks.wall();
  }
}
