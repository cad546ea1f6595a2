/** Readings that are no distances. */

import type { Log, Ranges } from "../../../network/types.ts";
import { printable } from "../../cell.ts";
import { resized } from "../resized.ts";

/** Holds the place of a failed reading until the rounds are counted. */
export const FAILED = -1;

const MOST_NAMED = 8, MOST_VALUES = 4;
/** A damaged stream can invent ids without end. */
const MOST_COUNTED = 10_000;

/** The largest integers of 15, 16, 31 and 32 bits; 65535 also as mm or cm turned into metres. */
export const ERROR_CODES = [65.535, 655.35, 32767, 65535, 2 ** 31 - 1, 2 ** 32 - 1];

/** What numbers of the file have become, each with the number itself. */
export function converted(values: number[], conversions = [[1, 1]]): Map<number, number> {
  return new Map(
    conversions.flatMap(([times, over]) => values.map((raw) => [raw * times / over, raw] as const)),
  );
}

/** Counts failed readings by anchor, for one warning. */
export class Failures {
  total = 0;
  readonly #counts = new Map<string, number>();
  readonly #values = new Set<string>();

  /** A number, as the file writes it, that was taken for a failure unasked. */
  name(value: string | number): void {
    if (this.#values.size <= MOST_VALUES) this.#values.add(printable(String(value)));
  }

  add(anchor: string): void {
    this.total++;
    const count = this.#counts.get(anchor);
    if (count || this.#counts.size < MOST_COUNTED) this.#counts.set(anchor, (count ?? 0) + 1);
  }

  get warnings(): string[] {
    if (this.total === 0) return [];
    const named = [...this.#counts].sort((a, b) => b[1] - a[1]).slice(0, MOST_NAMED);
    const parts = named.map(([anchor, count]) => `${count} to ${printable(anchor)}`);
    const rest = named.reduce((left, [, count]) => left - count, this.total);
    if (rest > 0) parts.push(`${rest} to others`);
    const noun = this.total === 1 ? "reading" : "readings";
    const values = [...this.#values].map((value, k) => k < MOST_VALUES ? value : "others");
    const cause = values.length > 0 ? `; took ${values.join(", ")} to mean no reading` : "";
    return [`skipped ${this.total} failed ${noun}: ${parts.join(", ")}${cause}`];
  }
}

/** Takes out the readings marked `FAILED`, in place. Their nodes stay. */
export function dropFailed(ranges: Ranges & Partial<Log>, failures: Failures): void {
  const { ids, to, distance, stamps, origins } = ranges;
  const first = distance.indexOf(FAILED);
  if (first < 0) return;
  const names = (["from", "to", "distance", "sigma", "lower", "upper", "time", "row"] as const)
    .filter((name) => ranges[name]);
  const columns = [...names.map((name) => ranges[name]!), ...origins ? [origins.line] : []];
  const ends = origins?.ends ?? [], lost = ends.map(() => 0);
  let kept = first;
  for (let k = first, file = 0; k < distance.length; k++) {
    if (distance[k] === FAILED) {
      if (!Number.isNaN(ranges.time?.[k])) failures.add(ids[to[k]]);
      while (ends[file] <= k) file++;
      if (origins) lost[file]++;
      continue;
    }
    for (const column of columns) column[kept] = column[k];
    if (stamps) stamps[kept] = stamps[k];
    kept++;
  }
  names.forEach((name, k) => Object.assign(ranges, { [name]: resized(columns[k], kept) }));
  if (stamps) stamps.length = kept;
  if (!origins) return;
  let gone = 0;
  origins.ends = ends.map((end, file) => end - (gone += lost[file]));
  origins.line = resized(origins.line, kept);
}
