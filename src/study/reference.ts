/** A true path, as a place for any time that it covers. */

import { InputError } from "../errors.ts";
import { median } from "../linalg/vector.ts";
import type { Path } from "../network/types.ts";
import { groupBy } from "../runtime/builtins.ts";
import { isKnown } from "./evaluate.ts";

/** In its usual steps: across a longer gap a straight line is no truth. */
const LONGEST_GAP = 10;

export class Reference {
  readonly time: Float64Array;
  readonly step: number;
  readonly #rows: number[];

  constructor(private readonly path: Path, rows: number[]) {
    this.#rows = rows.sort((a, b) => path.time[a] - path.time[b]);
    const time = this.time = Float64Array.from(rows, (k) => path.time[k]);
    this.step = median(time.subarray(1).map((own, k) => own - time[k]).filter(Boolean)) || 0;
  }

  /** Sets point k of `points`, which has three numbers each. False where the time is not covered. */
  placeAt(when: number, points: Float64Array, k: number): boolean {
    const { time, path: { dim, coordinates } } = this;
    if (!(when >= time[0] && when <= time[time.length - 1])) return false;
    let before = 0, after = time.length - 1;
    while (after - before > 1) {
      const middle = before + after >> 1;
      if (time[middle] <= when) before = middle;
      else after = middle;
    }
    const gap = time[after] - time[before], share = (when - time[before]) / gap || 0;
    if (gap > LONGEST_GAP * this.step && share > 0 && share < 1) return false;
    for (let axis = 0; axis < dim; axis++) {
      points[3 * k + axis] = (1 - share) * coordinates[dim * this.#rows[before] + axis] +
        share * coordinates[dim * this.#rows[after] + axis];
    }
    return true;
  }
}

/** By the id of a tag of `tags`. A truth with no ids serves a sole tag. */
export function referencesIn(truth: Path, tags: string[]): Map<string, Reference> {
  const known = [...truth.ids.keys()].filter((k) =>
    isKnown(truth, k) && !Number.isNaN(truth.time[k])
  );
  const rows = groupBy(known, (k) => truth.ids[k]),
    isNameless = rows.size === 1 && rows.has("");
  if (isNameless && tags.length > 1) {
    throw new InputError(
      `the truth has no id column, and the path has ${tags.length} tags; add one, with the tags' ids`,
    );
  }
  // So does a truth of one tag serve a path with no ids.
  const rowsOf = (tag: string): number[] | undefined =>
    isNameless || (tag === "" && rows.size === 1) ? [...rows.values()][0] : rows.get(tag);
  return new Map(
    tags.filter(rowsOf).map((tag) => [tag, new Reference(truth, rowsOf(tag)!)]),
  );
}
