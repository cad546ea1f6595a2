/** When something that is heard again and again has fallen silent. Times are in seconds. */

/** Silence is this many of the usual waits, and this many seconds at least. */
const SILENT = { waits: 3, seconds: 2 };
/** The longest wait is kept for each of so many stretches of hearing, each this long at least. */
const STRETCHES = { count: 8, seconds: 1 };

export class Pulse {
  /** When it was last heard, and the log's time then. */
  at = NaN;
  stamp = "";
  /** It is silent once it has waited longer. */
  patience: number = SILENT.seconds;
  readonly #longest: number[] = [];
  #stretchBegan = -Infinity;
  #usual = 0;

  /** The patience is the `least` at least, until it is next heard. */
  beat(now: number, stamp: string, least: number): void {
    const wait = now - this.at, longest = this.#longest;
    const isNew = now - this.#stretchBegan >= STRETCHES.seconds;
    if (wait >= 0 && (isNew || wait > longest.at(-1)!)) {
      if (isNew) this.#stretchBegan = now;
      else longest.pop();
      if (longest.push(wait) > STRETCHES.count) longest.shift();
      // One outage is no habit.
      this.#usual = longest.toSorted((a, b) => b - a)[Math.min(1, longest.length - 1)];
    }
    this.at = now;
    this.stamp = stamp;
    this.patience = Math.max(SILENT.seconds, SILENT.waits * this.#usual, least);
  }

  isSilentAt(now: number): boolean {
    return now - this.at > this.patience;
  }
}
