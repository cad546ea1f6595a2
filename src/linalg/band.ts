/** A symmetric matrix whose rows are each full from some column to the diagonal, and its factor. */

/**
 * Entry (i, j) is `values[base[i] + j]`, for `first[i] ≤ j ≤ i`. A factor fills nothing outside
 * those, so it needs no symbolic work. A few long rows, such as a border, cost only their length.
 */
export interface Band {
  first: Int32Array;
  base: Int32Array;
  values: Float64Array;
}

/** Sets `base`, and returns the number of entries. */
export function layOutBand(first: Int32Array, base: Int32Array): number {
  let entries = 0;
  for (let i = 0; i < first.length; i++) {
    base[i] = entries - first[i];
    entries += i + 1 - first[i];
  }
  return entries;
}

/**
 * Replaces A by L of A = LLᵀ, with reciprocals on the diagonal. False if A is not positive
 * definite.
 */
export function factorBand({ first, base, values }: Band): boolean {
  for (let i = 0; i < first.length; i++) {
    const row = base[i], begin = first[i];
    let pivot = values[row + i];
    for (let j = begin; j < i; j++) {
      const above = base[j];
      let entry = values[row + j];
      for (let k = first[j] > begin ? first[j] : begin; k < j; k++) {
        entry -= values[row + k] * values[above + k];
      }
      values[row + j] = entry *= values[above + j];
      pivot -= entry * entry;
    }
    if (!(pivot > 0)) return false;
    values[row + i] = 1 / Math.sqrt(pivot);
  }
  return true;
}

/** Of a factor: replaces b by A⁻¹b. Row i's unknown is `b[order[i]]`. */
export function solveBand({ first, base, values }: Band, order: Int32Array, b: Float64Array): void {
  for (let i = 0; i < first.length; i++) {
    const row = base[i];
    let sum = b[order[i]];
    for (let j = first[i]; j < i; j++) sum -= values[row + j] * b[order[j]];
    b[order[i]] = sum * values[row + i];
  }
  for (let i = first.length - 1; i >= 0; i--) {
    const row = base[i], own = b[order[i]] *= values[row + i];
    for (let j = first[i]; j < i; j++) b[order[j]] -= values[row + j] * own;
  }
}

/** Of a factor: log det A. */
export function logDeterminantOfBand({ base, values }: Band): number {
  let sum = 0;
  for (let i = 0; i < base.length; i++) sum -= 2 * Math.log(values[base[i] + i]);
  return sum;
}

/** The rows that reach a column, falling, and their entries there over its pivot. */
let below = new Int32Array(64), column = new Float64Array(64);

/**
 * Of a factor: sets `inverse`, which is laid out as the band, to A⁻¹ there (Takahashi). With the
 * column w = L(·, j)/L(j, j) below the diagonal, Z(·, j) = −Zw and Z(j, j) = L(j, j)⁻² + wᵀZw.
 */
export function invertBand({ first, base, values }: Band, inverse: Float64Array): void {
  for (let j = first.length - 1, count = 0; j >= 0; j--) {
    const rows = below, w = column, reciprocal = values[base[j] + j];
    let kept = 0, own = reciprocal * reciprocal;
    for (let t = 0; t < count; t++) {
      const i = rows[t];
      if (first[i] > j) continue;
      rows[kept] = i;
      w[kept++] = values[base[i] + j] * reciprocal;
    }
    for (let t = 0; t < kept; t++) {
      const i = rows[t], row = base[i];
      let sum = 0;
      for (let u = 0; u < t; u++) sum += inverse[base[rows[u]] + i] * w[u];
      for (let u = t; u < kept; u++) sum += inverse[row + rows[u]] * w[u];
      inverse[row + j] = -sum;
      own += sum * w[t];
    }
    inverse[base[j] + j] = own;
    if (kept === rows.length) {
      (below = new Int32Array(2 * kept)).set(rows);
      column = new Float64Array(2 * kept);
    }
    below[kept] = j;
    count = kept + 1;
  }
}
