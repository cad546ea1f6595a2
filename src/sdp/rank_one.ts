import { IntBuffer } from "../linalg/lists.ts";
import type { Layout } from "./layout.ts";

/**
 * A cone's terms as sign·a·aᵀ. Term k's vector a is `index` and `value` over `start[k]..start[k +
 * 1]`.
 */
export interface RankOneTerms {
  sign: Float64Array;
  /** Each vector has at least two entries, the second perhaps 0, so that loops can be unrolled. */
  start: Int32Array;
  index: Int32Array;
  value: Float64Array;
}

/** Null unless every term of the cone has rank one. */
export function rankOneTerms(layout: Layout, cone: number): RankOneTerms | null {
  const { termStart, row, column, value } = layout;
  const firstTerm = layout.terms.start[cone];
  const count = layout.terms.start[cone + 1] - firstTerm;
  const sign = new Float64Array(count), start = new Int32Array(count + 1);
  const index = new IntBuffer();
  const values: number[] = [];
  const a = new Float64Array(layout.coneSize[cone]);
  const seen = new Int32Array(a.length * a.length).fill(-1);
  for (let k = 0; k < count; k++) {
    const first = termStart[firstTerm + k], end = termStart[firstTerm + k + 1];
    let lead = first;
    while (lead < end && row[lead] !== column[lead]) lead++;
    if (lead === end) return null;

    // One row of a rank-one matrix gives its vector; all the other entries must then agree.
    const pivot = row[lead];
    const root = Math.sqrt(Math.abs(2 * value[lead]));
    sign[k] = Math.sign(value[lead]);
    for (let e = first; e < end; e++) {
      if (row[e] !== pivot && column[e] !== pivot) continue;
      const other = row[e] + column[e] - pivot;
      a[other] = other === pivot ? root : sign[k] * value[e] / root;
      index.push(other);
      values.push(a[other]);
    }
    const support = index.length - start[k];
    if (end - first !== support * (support + 1) / 2) return null;
    for (let e = first; e < end; e++) {
      const expected = sign[k] * a[row[e]] * a[column[e]] * (row[e] === column[e] ? 0.5 : 1);
      const place = Math.max(row[e], column[e]) + a.length * Math.min(row[e], column[e]);
      if (seen[place] === k || Math.abs(expected - value[e]) > 1e-14 * Math.abs(value[e])) {
        return null;
      }
      seen[place] = k;
    }
    for (let at = start[k]; at < index.length; at++) a[index.items[at]] = 0;
    if (support === 1) {
      index.push(pivot);
      values.push(0);
    }
    start[k + 1] = index.length;
  }
  return { sign, start, index: index.items, value: new Float64Array(values) };
}
