import { backend } from "./backend.ts";
import type { Cholesky, FrontVisitor } from "./cholesky.ts";

/**
 * Shows `visit` the lower triangle of A⁻¹ on every front, from the roots down (Takahashi). With a
 * panel [L₁; L₂] and W = L₂L₁⁻¹:  Z₂₁ = −Z₂₂W  and  Z₁₁ = L₁⁻ᵀL₁⁻¹ − WᵀZ₂₁.
 */
export function visitInverse(factor: Cholesky, visit: FrontVisitor): void {
  const { kernels } = backend();
  const { work: z, panels, panelAt } = factor;
  const { start, items } = factor.tree.children;
  let largest = 0;
  for (let s = 0; s + 1 < start.length; s++) {
    largest = Math.max(largest, panelAt[s + 1] - panelAt[s]);
  }
  const w = new Float64Array(largest);

  for (let s = start.length - 2, top = factor.stackAt; s >= 0; s--) {
    const size = factor.size(s), columns = factor.columns(s), rest = size - columns;
    top -= rest * (rest + 1) / 2;
    for (let j = columns, source = top; j < size; j++) {
      for (let i = j; i < size; i++) z[i + j * size] = z[j + i * size] = z[source++];
    }

    // [I; L₂]·L₁⁻¹ gives L₁⁻¹ and W in one solve.
    w.set(panels.subarray(panelAt[s], panelAt[s + 1]));
    for (let j = 0; j < columns; j++) {
      w.fill(0, j * size, j * size + columns);
      w[j * (size + 1)] = 1;
    }
    kernels.trsm(false, size, columns, panels, panelAt[s], size, w, 0, size);
    kernels.gemm(true, false, columns, columns, columns, 1, w, 0, size, w, 0, size, 0, z, 0, size);
    if (rest > 0) {
      const corner = columns * (size + 1);
      // deno-fmt-ignore
      kernels.gemm(false, false, rest, columns, rest, -1, z, corner, size, w, columns, size, 0, z, columns, size);
      // deno-fmt-ignore
      kernels.gemm(true, false, columns, columns, rest, -1, w, columns, size, z, columns, size, 1, z, 0, size);
    }
    factor.enter(s);
    visit(s, z, size, factor.local);

    for (let at = start[s]; at < start[s + 1]; at++) {
      const rows = factor.rowsInParent(items[at]);
      const count = factor.size(items[at]) - factor.columns(items[at]);
      for (let j = 0; j < count; j++) {
        for (let i = j, column = rows[j] * size; i < count; i++) z[top++] = z[column + rows[i]];
      }
    }
  }
}
