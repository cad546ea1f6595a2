/**
 * One cone's share of the Schur matrix, M(i, j) = Fᵢ•(Z Fⱼ S⁻¹), added to the lower triangle of a
 * front. Each cone gets the cheapest formula that its terms allow.
 */

import { backend } from "../linalg/backend.ts";
import type { Layout } from "./layout.ts";
import { type RankOneTerms, rankOneTerms } from "./rank_one.ts";

export class SchurTerms {
  /** Where the variable of the cone's k-th term stands in the front; the caller fills it. */
  readonly place: Int32Array;
  readonly #rankOne = new Map<number, RankOneTerms>();
  readonly #vectors: Float64Array;
  #matrices: Float64Array[] | undefined;

  constructor(readonly layout: Layout, readonly z: Float64Array, readonly inverse: Float64Array) {
    this.place = new Int32Array(layout.variables);
    this.#vectors = new Float64Array(2 * layout.largest);
    for (let cone = layout.linear; cone < layout.coneSize.length; cone++) {
      const terms = this.#hasSingleEntries(cone) ? null : rankOneTerms(layout, cone);
      if (terms) this.#rankOne.set(cone, terms);
    }
  }

  add(cone: number, front: Float64Array, size: number): void {
    if (this.#hasSingleEntries(cone)) return this.#addSingleEntries(cone, front, size);
    const rankOne = this.#rankOne.get(cone);
    if (rankOne) this.#addRankOne(cone, rankOne, front, size);
    else this.#addGeneral(cone, front, size);
  }

  #hasSingleEntries(cone: number): boolean {
    const { terms: { start }, termStart } = this.layout;
    return termStart[start[cone + 1]] - termStart[start[cone]] === start[cone + 1] - start[cone];
  }

  /** The symmetric Kronecker product of Z and S⁻¹. */
  #addSingleEntries(cone: number, front: Float64Array, size: number): void {
    const { terms, termStart, row, column, value, coneAt, coneSize } = this.layout;
    const { z, inverse, place } = this;
    const n = coneSize[cone];
    const at = coneAt[cone];
    const first = termStart[terms.start[cone]];
    const count = terms.start[cone + 1] - terms.start[cone];
    for (let j = 0; j < count; j++) {
      const r = at + n * row[first + j], s = at + n * column[first + j];
      const factor = value[first + j], across = place[j];
      for (let i = j; i < count; i++) {
        const p = row[first + i], q = column[first + i], down = place[i];
        front[down >= across ? down + across * size : across + down * size] += factor *
          value[first + i] *
          (z[r + p] * inverse[s + q] + z[s + p] * inverse[r + q] +
            z[r + q] * inverse[s + p] + z[s + q] * inverse[r + p]);
      }
    }
  }

  /** M(i, j) = (aᵢᵀ Z aⱼ)(aᵢᵀ S⁻¹ aⱼ). */
  #addRankOne(cone: number, terms: RankOneTerms, front: Float64Array, size: number): void {
    const { sign, start, index, value } = terms;
    const { z, inverse, place } = this;
    const u = this.#vectors;
    const n = this.layout.coneSize[cone], at = this.layout.coneAt[cone];
    for (let j = 0; j < sign.length; j++) {
      // u interleaves Z·aⱼ and S⁻¹·aⱼ.
      for (let k = start[j]; k < start[j + 1]; k++) {
        const source = at + n * index[k], factor = value[k], kept = k === start[j] ? 0 : 1;
        for (let p = 0; p < n; p++) {
          u[2 * p] = kept * u[2 * p] + factor * z[source + p];
          u[2 * p + 1] = kept * u[2 * p + 1] + sign[j] * factor * inverse[source + p];
        }
      }
      const across = place[j];
      for (let i = j; i < sign.length; i++) {
        let k = start[i];
        const p = 2 * index[k];
        const q = 2 * index[k + 1];
        const a = value[k];
        const b = value[k + 1];
        const down = place[i];
        let left = a * u[p] + b * u[q], right = a * u[p + 1] + b * u[q + 1];
        for (k += 2; k < start[i + 1]; k++) {
          left += value[k] * u[2 * index[k]];
          right += value[k] * u[2 * index[k] + 1];
        }
        front[down >= across ? down + across * size : across + down * size] += sign[i] * left *
          right;
      }
    }
  }

  #addGeneral(cone: number, front: Float64Array, size: number): void {
    const { terms, termStart, row, column, value, coneSize } = this.layout;
    const { place } = this;
    const first = terms.start[cone], end = terms.start[cone + 1], n = coneSize[cone];
    for (let j = first; j < end; j++) {
      const own = termStart[j + 1] - termStart[j];
      const others = termStart[end] - termStart[j];
      const product = own * others > n ** 3 / 20 ? this.#sandwich(cone, j) : null;
      for (let i = j; i < end; i++) {
        let sum = 0;
        for (let e = termStart[i]; e < termStart[i + 1]; e++) {
          const p = row[e], q = column[e];
          sum += value[e] *
            (product ? product[p + n * q] + product[q + n * p] : this.#sandwichAt(cone, j, p, q));
        }
        const down = place[i - first], across = place[j - first];
        front[Math.max(down, across) + Math.min(down, across) * size] += sum;
      }
    }
  }

  /** Z Fⱼ S⁻¹ in full. */
  #sandwich(cone: number, term: number): Float64Array {
    const { termStart, row, column, value, coneAt, coneSize, largest } = this.layout;
    const [left, product] = this.#matrices ??= [0, 1].map(() => new Float64Array(largest ** 2));
    const { z, inverse } = this;
    const n = coneSize[cone];
    const at = coneAt[cone];
    left.fill(0, 0, n * n);
    for (let e = termStart[term]; e < termStart[term + 1]; e++) {
      const r = n * row[e], s = n * column[e];
      for (let p = 0; p < n; p++) {
        left[s + p] += value[e] * z[at + r + p];
        left[r + p] += value[e] * z[at + s + p];
      }
    }
    backend().kernels.gemm(false, false, n, n, n, 1, left, 0, n, inverse, at, n, 0, product, 0, n);
    return product;
  }

  /** Entries (p, q) and (q, p) of Z Fⱼ S⁻¹, added. */
  #sandwichAt(cone: number, term: number, p: number, q: number): number {
    const { termStart, row, column, value, coneAt, coneSize } = this.layout;
    const { z, inverse } = this;
    let sum = 0;
    for (let e = termStart[term]; e < termStart[term + 1]; e++) {
      const r = coneAt[cone] + coneSize[cone] * row[e];
      const s = coneAt[cone] + coneSize[cone] * column[e];
      sum += value[e] * (z[r + p] * inverse[s + q] + z[s + p] * inverse[r + q] +
        z[r + q] * inverse[s + p] + z[s + q] * inverse[r + p]);
    }
    return sum;
  }
}
