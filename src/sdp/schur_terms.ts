/**
 * One cone's share of the Schur matrix, M(i, j) = Fᵢ•(Z Fⱼ S⁻¹), added to a strip of a front. Each
 * column gets the cheapest formula that its sparsity allows (Fujisawa, Kojima and Nakata, 1997).
 */

import { backend } from "../linalg/backend.ts";
import type { Layout } from "./layout.ts";
import { type RankOneTerms, rankOneTerms } from "./rank_one.ts";

/** A cone's terms must come in the order of their rows in its front. */
export interface Terms {
  layout: Layout;
  z: Float64Array;
  inverse: Float64Array;
  /** For each entry, the row of its variable in the cone's front. */
  place: Int32Array;
  /** Entries from e up to `runEnd[e]` have one value and column, and rows that fall by one. */
  runEnd: Int32Array;
  rankOne: Record<number, RankOneTerms>;
}

export function termsOf(
  layout: Layout,
  z: Float64Array,
  inverse: Float64Array,
  place: Int32Array,
): Terms {
  const { terms, termStart, row, column, value } = layout;
  const runEnd = new Int32Array(value.length), rankOne: Terms["rankOne"] = {};
  for (let cone = 0; cone < layout.coneSize.length; cone++) {
    const first = termStart[terms.start[cone]], end = termStart[terms.start[cone + 1]];
    for (let e = end - 1; e >= first; e--) {
      const goesOn = e + 1 < end && row[e + 1] === row[e] - 1 && column[e + 1] === column[e] &&
        value[e + 1] === value[e];
      runEnd[e] = goesOn ? runEnd[e + 1] : e + 1;
    }
    const hasSingleEntries = end - first === terms.start[cone + 1] - terms.start[cone];
    const factored = !hasSingleEntries && cone >= layout.linear && rankOneTerms(layout, cone);
    if (factored) rankOne[cone] = factored;
  }
  return { layout, z, inverse, place, runEnd, rankOne };
}

export class SchurTerms {
  readonly #linear: number;
  readonly #vectors: Float64Array;
  #matrices: Float64Array[] | undefined;
  #slots: Int32Array | undefined;

  constructor(readonly terms: Terms) {
    this.#linear = terms.layout.linear;
    this.#vectors = new Float64Array(2 * terms.layout.largest);
  }

  /** Entry (i, j) of the front is `strip[i + (j − from)·size]`, for j in `from..to`. */
  add(cone: number, strip: Float64Array, size: number, from: number, to: number): void {
    if (cone < this.#linear) this.#addLinear(cone, strip, size, from, to);
    else this.#addMatrix(cone, strip, size, from, to);
  }

  #addMatrix(cone: number, strip: Float64Array, size: number, from: number, to: number): void {
    const { layout: { terms, termStart, coneSize }, place } = this.terms;
    const first = terms.start[cone], last = terms.start[cone + 1], end = termStart[last];
    const rankOne = this.terms.rankOne[cone], n = coneSize[cone];
    for (let term = first; term < last && place[termStart[term]] < to; term++) {
      const own = termStart[term], count = termStart[term + 1] - own;
      const out = (place[own] - from) * size;
      if (out < 0) continue;
      if (rankOne) this.#addRankOne(cone, rankOne, term - first, strip, out);
      // In nanoseconds: pairs of entries, against forming a product and looking entries up in it.
      else if (
        3 * count * (end - own) >
          n * n * (1 + Math.min(count, n) / 8) + 4 * n * count + end - own + 300
      ) {
        this.#addByProduct(cone, term, strip, out);
      } else for (let e = own; e < own + count; e++) this.#addEntry(cone, e, own, end, strip, out);
    }
  }

  #addLinear(
    cone: number,
    strip: Float64Array,
    size: number,
    from: number,
    to: number,
  ): void {
    const { layout: { value, terms: { start }, termStart }, z, inverse, place } = this.terms;
    const first = termStart[start[cone]], end = termStart[start[cone + 1]];
    const ratio = 4 * z[cone] * inverse[cone];
    for (let e = first, own = first; e < end && place[e] < to; e++) {
      if (place[e] !== place[own]) own = e;
      const out = (place[e] - from) * size, factor = ratio * value[e];
      for (let f = own; f < end && out >= 0; f++) strip[out + place[f] | 0] += factor * value[f];
    }
  }

  /** Entry e against the entries `first..end`: the symmetric Kronecker product of Z and S⁻¹. */
  #addEntry(
    cone: number,
    e: number,
    first: number,
    end: number,
    strip: Float64Array,
    out: number,
  ): void {
    const { layout: { row, column, value, coneAt, coneSize }, z, inverse, place, runEnd } =
      this.terms;
    const r = coneAt[cone] + coneSize[cone] * row[e] | 0;
    const s = coneAt[cone] + coneSize[cone] * column[e] | 0;
    const own = value[e];
    for (let f = first; f < end;) {
      const q = column[f], factor = own * value[f], stop = runEnd[f];
      const a = factor * inverse[s + q | 0], b = factor * inverse[r + q | 0];
      const c = factor * z[r + q | 0], d = factor * z[s + q | 0];
      for (
        let p = r + row[f] | 0, t = s + row[f] | 0;
        f < stop;
        f++, p = p - 1 | 0, t = t - 1 | 0
      ) {
        strip[out + place[f] | 0] += a * z[p] + b * z[t] + c * inverse[t] + d * inverse[p];
      }
    }
  }

  /** M(i, j) = (aᵢᵀ Z aⱼ)(aᵢᵀ S⁻¹ aⱼ). */
  #addRankOne(
    cone: number,
    terms: RankOneTerms,
    j: number,
    strip: Float64Array,
    out: number,
  ): void {
    const { sign, start, index, value } = terms;
    const { layout, z, inverse, place } = this.terms, { termStart } = layout;
    const u = this.#vectors, first = layout.terms.start[cone];
    const n = layout.coneSize[cone], at = layout.coneAt[cone];
    // u interleaves Z·aⱼ and S⁻¹·aⱼ.
    for (let k = start[j]; k < start[j + 1]; k++) {
      const source = at + n * index[k], factor = value[k], kept = k === start[j] ? 0 : 1;
      for (let p = 0; p < n; p++) {
        u[2 * p] = kept * u[2 * p] + factor * z[source + p];
        u[2 * p + 1] = kept * u[2 * p + 1] + sign[j] * factor * inverse[source + p];
      }
    }
    for (let i = j; i < sign.length; i++) {
      let k = start[i];
      const p = 2 * index[k], q = 2 * index[k + 1], a = value[k], b = value[k + 1];
      let left = a * u[p] + b * u[q], right = a * u[p + 1] + b * u[q + 1];
      for (k += 2; k < start[i + 1]; k++) {
        left += value[k] * u[2 * index[k]];
        right += value[k] * u[2 * index[k] + 1];
      }
      strip[out + place[termStart[first + i]]] += sign[i] * left * right;
    }
  }

  #addByProduct(cone: number, term: number, strip: Float64Array, out: number): void {
    const { layout: { termStart, value, at, coneAt, terms }, place } = this.terms;
    const product = this.#sandwich(cone, term), corner = coneAt[cone];
    for (let i = term, e = termStart[term]; i < terms.start[cone + 1]; i++) {
      let sum = 0;
      for (const stop = termStart[i + 1]; e < stop; e++) {
        sum += value[e] * product[at[e] - corner | 0];
      }
      strip[out + place[e - 1]] += sum;
    }
  }

  /**
   * Z Fⱼ S⁻¹ plus its transpose. Fⱼ = H + Hᵀ, where H has only the k columns C that cover its
   * entries, so Z Fⱼ S⁻¹ = [Z·H, Z(:, C)] · [S⁻¹(:, C), S⁻¹·H]ᵀ has the inner size 2k.
   */
  #sandwich(cone: number, term: number): Float64Array {
    const { layout: { termStart, row, column, value, coneAt, coneSize, largest }, z, inverse } =
      this.terms;
    const [h, left, right, product] = this.#matrices ??= [1, 2, 2, 1].map((k) =>
      new Float64Array(k * largest ** 2)
    );
    const { kernels } = backend(), n = coneSize[cone], at = coneAt[cone];
    const slots = this.#slots ??= new Int32Array(2 * largest),
      first = termStart[term],
      end = termStart[term + 1];
    // The first n slots count each row's entries; the next n give its column of H, or −1.
    slots.fill(0, 0, n).fill(-1, n, 2 * n);
    for (let e = first; e < end; e++) slots[row[e]]++, slots[column[e]]++;
    const cover: number[] = [];
    for (let e = first; e < end; e++) {
      const busier = slots[row[e]] > slots[column[e]] ? row[e] : column[e];
      if (slots[n + busier] < 0) {
        slots[n + busier] = cover.push(busier) - 1;
        h.fill(0, n * slots[n + busier], n * cover.length);
      }
      h[row[e] + column[e] - busier + n * slots[n + busier]] += value[e];
    }
    const k = cover.length;
    kernels.gemm(false, false, n, k, n, 1, z, at, n, h, 0, n, 0, left, 0, n);
    kernels.gemm(false, false, n, k, n, 1, inverse, at, n, h, 0, n, 0, right, n * k, n);
    cover.forEach((c, slot) => {
      left.set(z.subarray(at + n * c, at + n * c + n), n * (k + slot));
      right.set(inverse.subarray(at + n * c, at + n * c + n), n * slot);
    });
    kernels.gemm(false, true, n, n, 2 * k, 1, left, 0, n, right, 0, n, 0, product, 0, n);
    kernels.gemm(false, true, n, n, 2 * k, 1, right, 0, n, left, 0, n, 1, product, 0, n);
    return product;
  }
}
