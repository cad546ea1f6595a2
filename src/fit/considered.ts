/** How large considered unknowns may be, by the trace that they would leave in the residuals. */

import { symmetricEigen } from "../linalg/portable_eigen.ts";
import { dot, sum } from "../linalg/vector.ts";
import type { Rows } from "./rows.ts";

/** The variances that are weighed, over the one given: even in the log, from 1/1024 to 4. */
const VARIANCES = Array.from({ length: 13 }, (_, k) => 2 ** (k - 10));

/**
 * The posterior mean of a common factor on their variances. With their columns B, the residuals r
 * and the hat matrix H, the evidence for a factor v is ½ Σ g²/(λ + 1/v) − log(1 + vλ), over the
 * eigenvalues λ of Bᵀ(I − H)B and the parts g of Bᵀr along its vectors. `modes` are N⁻¹ × the loads.
 */
export function likelyVariance(rows: Rows, modes: Float64Array[]): number {
  const columns = rows.consideredColumns(), loads = rows.loads(), n = columns.length;
  const visible = new Float64Array(n * n).map((_, at) => {
    const [i, j] = [at % n, Math.floor(at / n)];
    return dot(columns[i], columns[j]) - dot(loads[i], modes[j]);
  });
  const pull = Float64Array.from(
    columns,
    (column, j) => dot(column, rows.whitened) - dot(modes[j], rows.gradient),
  );
  const { values, vectors } = symmetricEigen(n, visible, true);
  const pulls = values.map((_, j) => dot(vectors.subarray(n * j, n * j + n), pull));
  const evidence = VARIANCES.map((v) =>
    sum(values.map((value, j) => {
      const stiffness = Math.max(0, value);
      return pulls[j] ** 2 / (stiffness + 1 / v) - Math.log1p(v * stiffness);
    })) / 2
  );
  const odds = evidence.map((nats) => Math.exp(nats - Math.max(...evidence)));
  return sum(odds.map((own, k) => own * VARIANCES[k])) / sum(odds);
}
