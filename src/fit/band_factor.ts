/** The normal matrix of `Rows` as a band, which is what paths and lone events give. */

import {
  type Band,
  factorBand,
  invertBand,
  layOutBand,
  logDeterminantOfBand,
  solveBand,
} from "../linalg/band.ts";
import { PACKED } from "../linalg/small.ts";
import type { Factor, RowInverse } from "./factor.ts";
import type { Rows } from "./rows.ts";

/** Measured: with longer rows than this on average, fronts are faster. */
const WIDEST = 32;

export class BandFactor implements Factor {
  #inverse: Float64Array | undefined;

  /** `position` is each unknown's place in the `order`, and `local` that of each entry of a row. */
  private constructor(
    private readonly rows: Rows,
    private readonly order: Int32Array,
    private readonly position: Int32Array,
    private readonly local: Int32Array,
    private readonly band: Band,
  ) {}

  /** Undefined if the band would be wide. The first places are those of `nodes` points. */
  static of(rows: Rows, order: Int32Array, nodes: number): BandFactor | undefined {
    const { start, unknown, count, isUnknown, team } = rows, size = order.length;
    const position = team.ints(isUnknown.length), first = team.ints(size), base = team.ints(size);
    for (let k = 0; k < size; k++) position[order[k]] = first[k] = k;
    const local = team.ints(unknown.length);
    for (let row = 0; row < count; row++) {
      const begin = start[row], end = start[row + 1];
      let earliest = size;
      for (let at = begin; at < end; at++) {
        earliest = Math.min(earliest, local[at] = position[unknown[at]]);
      }
      for (let at = begin; at < end; at++) first[local[at]] = Math.min(first[local[at]], earliest);
    }
    // A node's axes are joined for its block. They are in order, so each reaches the first.
    for (let p = 0; p < 3 * nodes; p += 3) {
      for (let at = p, earliest = size; at < p + 3; at++) {
        if (!isUnknown[at]) continue;
        if (earliest === size) earliest = position[at];
        else if (earliest < first[position[at]]) first[position[at]] = earliest;
      }
    }
    const entries = layOutBand(first, base);
    if (entries > WIDEST * size) return undefined;
    return new BandFactor(rows, order, position, local, {
      first,
      base,
      values: team.floats(entries),
    });
  }

  factor(ridge: Float64Array): boolean {
    const { rows: { start, slope, count }, order, local, band } = this;
    const { base, values } = band;
    values.fill(0);
    for (let row = 0; row < count; row++) {
      for (let a = start[row], begin = a, end = start[row + 1]; a < end; a++) {
        const i = local[a], own = base[i], factor = slope[a];
        for (let b = begin; b <= a; b++) {
          const j = local[b];
          values[(j <= i ? own + j : base[j] + i) | 0] += factor * slope[b];
        }
      }
    }
    for (let i = 0; i < order.length; i++) values[base[i] + i] += ridge[order[i]];
    return factorBand(band);
  }

  solve(b: Float64Array): void {
    solveBand(this.band, this.order, b);
  }

  logDeterminant(): number {
    return logDeterminantOfBand(this.band);
  }

  invert({ blocks, variance, leverage }: RowInverse, firstRow: number): void {
    const { rows: { start, slope, count, isUnknown, team }, order, position, local, band } = this;
    const { base } = band, z = this.#inverse ??= team.floats(band.values.length);
    invertBand(band, z);
    for (let i = 0; i < order.length; i++) {
      const at = order[i], axis = at % 3, p = at - axis;
      variance[at] = z[base[i] + i];
      for (let other = 0; other <= axis && 2 * p < blocks.length; other++) {
        if (!isUnknown[p + other]) continue;
        blocks[2 * p + PACKED[other + 3 * axis]] = z[base[i] + position[p + other]];
      }
    }
    for (let row = firstRow; row < count; row++) {
      let sum = 0;
      for (let a = start[row], begin = a, end = start[row + 1]; a < end; a++) {
        const i = local[a], own = base[i];
        let part = slope[a] * z[own + i] / 2;
        for (let b = begin; b < a; b++) {
          const j = local[b];
          part += slope[b] * z[(j < i ? own + j : base[j] + i) | 0];
        }
        sum += slope[a] * part;
      }
      leverage[row] = 2 * sum;
    }
  }
}
