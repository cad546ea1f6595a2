import assert from "node:assert/strict";

export const randomArray = (length, random) => Float64Array.from({ length }, () => random.normal());

export function assertClose(actual, expected, tolerance, what = "") {
  const [a, b] = [actual, expected].map((value) => typeof value === "number" ? [value] : value);
  assert.equal(a.length, b.length, what);
  for (let k = 0; k < a.length; k++) {
    assert.ok(Math.abs(a[k] - b[k]) <= tolerance, `${what} [${k}]: ${a[k]} against ${b[k]}`);
  }
}

/** Gauss-Jordan with row pivoting, sharing no code with the Cholesky that it checks. */
export function denseInverse(matrix, n) {
  const rows = Array.from(
    { length: n },
    (_, i) =>
      Array.from({ length: 2 * n }, (_, j) => j < n ? matrix[i + j * n] : Number(j - n === i)),
  );
  for (let j = 0; j < n; j++) {
    let pivot = j;
    for (let i = j; i < n; i++) if (Math.abs(rows[i][j]) > Math.abs(rows[pivot][j])) pivot = i;
    [rows[j], rows[pivot]] = [rows[pivot], rows[j]];
    rows[j] = rows[j].map((value) => value / rows[j][j]);
    for (let i = 0; i < n; i++) {
      if (i !== j) rows[i] = rows[i].map((value, k) => value - rows[i][j] * rows[j][k]);
    }
  }
  return Float64Array.from({ length: n * n }, (_, at) => rows[at % n][n + Math.floor(at / n)]);
}

export const times = (matrix, vector) =>
  vector.map((_, i) =>
    vector.reduce((sum, value, j) => sum + matrix[i + j * vector.length] * value, 0)
  );

export function randomPairs(count, chance, random) {
  const from = [], to = [];
  for (let p = 0; p < count; p++) {
    for (let q = 0; q < count; q++) {
      if (p === q || (p < q) !== ((p + q) % 2 === 0) || random.uniform() > chance) continue;
      from.push(p);
      to.push(q);
    }
  }
  return { from: new Int32Array(from), to: new Int32Array(to) };
}
