/** Unknowns that only widen the errors: how hard they pull on a fit, and how large they may be. */

import { symmetricEigen } from "../linalg/portable_eigen.ts";
import { dot, sum } from "../linalg/vector.ts";
import { scratchOf } from "../network/stripes.ts";
import type { Fit } from "./fit.ts";
import type { Rows } from "./rows.ts";

/** For each mode of the site's errors, the gradient that it would add to that of the readings. */
export function siteLoads(
  { network, state, weight, terms: { site, ranges, free } }: Fit,
): Float64Array[] {
  if (!site) return [];
  const team = scratchOf(network), slopes = team.floats(site.block.size);
  const loads = Array.from(slopes, () => team.floats(state.length));
  let e = -1;
  const endRow = (): void => {
    if (++e < weight.length) site.slopesOf(ranges, e, Math.sqrt(weight[e]), slopes);
  };
  const put = (at: number, slope: number): void => {
    if (at >= state.length || slope === 0) return;
    for (let k = 0; k < loads.length; k++) loads[k][at] += slope * slopes[k];
  };
  const putPoint = (node: number, x: number, y: number, z: number): void => {
    if (free[node] & 1) put(3 * node, x);
    if (free[node] & 2) put(3 * node + 1, y);
    if (free[node] & 4) put(3 * node + 2, z);
  };
  endRow();
  ranges.replay({ put, putPoint, endRow });
  return loads;
}

/** The variances that are weighed, over the one given: even in the log, from 1/1024 to 4. */
const VARIANCES = Array.from({ length: 13 }, (_, k) => 2 ** (k - 10));

/**
 * The posterior mean of a common factor on their variances. With their columns B, the residuals r
 * and the hat matrix H, the evidence for a factor v is ½ Σ g²/(λ + 1/v) − log(1 + vλ), over the
 * eigenvalues λ of Bᵀ(I − H)B and the parts g of Bᵀr along its vectors. `modes` are N⁻¹ × the loads.
 */
export function likelyVariance(rows: Rows, modes: Float64Array[]): number {
  const [columns, loads] = [rows.consideredColumns(), rows.loads()].map((all) =>
    all.filter(Boolean)
  );
  const n = columns.length;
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
