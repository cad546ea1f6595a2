/** A solution as the report shows it: in the user's axes, with as many decimals as its errors earn. */

import { numberCell } from "../io/write/csv.ts";
import { asShown, type Style } from "../io/write/mod.ts";
import { median } from "../linalg/vector.ts";
import type { Adjustment, ReadingAccount, Solution } from "../result.ts";

export interface Setting extends Pick<Style, "frame" | "depth"> {
  /** Of the lengths, such as "m". */
  unit?: string;
  title?: string;
  /** The other files of the run, which have all of what a long table leaves out. */
  written?: { readings?: string; report?: string };
}

/** A typical error gets about this many digits, and lengths end one place before it. */
const ERROR_DIGITS = 3;
/** Of exact data, whose errors are those of the arithmetic. */
const MOST_DECIMALS = 9;
/** As a share of the median range: stands in where no point has an error. */
const USUAL_ERROR = 1e-3;
/** With less redundancy, a blunder must be over fifteen times the noise to be noticed. */
export const HARDLY_CHECKED = 0.05;
/** Noise alone passes this in one standardized residual of a thousand. */
export const LARGE_RESIDUAL = 3.29;

function decimalsFor(typical: number): number {
  return Math.max(1, Math.min(MOST_DECIMALS, Math.round(ERROR_DIGITS - Math.log10(typical))));
}

export class Survey {
  readonly account: ReadingAccount;
  readonly adjustment: Adjustment;
  readonly shown: Solution;
  readonly axes: string[];
  /** Of coordinates and other lengths. */
  readonly decimals: number;
  readonly #readingDecimals: number;
  readonly #hasManyFiles: boolean;

  constructor(readonly solution: Solution, readonly setting: Setting) {
    const account = this.account = solution.readings!, { residual, file } = account;
    this.adjustment = solution.adjustment!;
    ({ shown: this.shown, axes: this.axes } = asShown(solution, setting));
    const typical = median(solution.error.filter((error) => error > 0)) ||
      USUAL_ERROR * median(solution.residuals.distance) || 1;
    this.decimals = decimalsFor(typical) - 1;
    const miss = account.unit && median(residual.map(Math.abs).filter((size) => size > 0));
    // A radio's travel times are nanoseconds.
    this.#readingDecimals = miss
      ? Math.max(0, Math.min(2 * MOST_DECIMALS, Math.round(ERROR_DIGITS - 1 - Math.log10(miss))))
      : this.decimals;
    this.#hasManyFiles = file.some((name) => name !== file[0]);
  }

  length(value: number | null): string {
    return numberCell(value ?? NaN, this.decimals);
  }

  error(value: number | null): string {
    return numberCell(value ?? NaN, this.decimals + 1);
  }

  /** In the unit of the readings. */
  reading(value: number): string {
    return numberCell(value, this.#readingDecimals);
  }

  /** The line of reading k, with its file where there are several. */
  line(k: number): string {
    const { file, line } = this.account;
    return this.#hasManyFiles ? `${file[k]}:${line[k]}` : `${line[k]}`;
  }

  /** As in "A to B (line 7)". */
  nameOf(k: number): string {
    const { from, to, file } = this.account;
    return `${from[k]} to ${to[k]} (${file[k] ? "line" : "reading"} ${this.line(k)})`;
  }
}
