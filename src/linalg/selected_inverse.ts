import { backend } from "./backend.ts";
import type { Cholesky } from "./cholesky.ts";
import type { EliminationTree } from "./elimination.ts";
import { frontSize, pivotCount } from "./fronts.ts";

/** `front` is `size` × `size`. The unknowns of the node at place p start at row `local[p]`. */
export type FrontVisitor = (
  supernode: number,
  front: Float64Array,
  size: number,
  local: Int32Array,
) => void;

/** Beside the factor's own: the largest front in full, and the largest panel. */
export function inverseBytes(tree: EliminationTree, width: number): number {
  let size = 0, panel = 0;
  for (let s = 0; s < tree.parent.length; s++) {
    size = Math.max(size, frontSize(tree, width, s));
    panel = Math.max(panel, frontSize(tree, width, s) * pivotCount(tree, width, s));
  }
  return 8 * (size * size + panel);
}

/** Shows `visitor` the lower triangle of A⁻¹ on every front. */
export function visitInverse(factor: Cholesky, visitor: FrontVisitor): void {
  const walk = new InverseWalk(factor, visitor);
  for (let s = factor.tree.parent.length - 1; s >= 0; s--) walk.visit(s);
}

/**
 * A⁻¹ on the fronts, from the roots down (Takahashi). With a panel [L₁; L₂] and W = L₂L₁⁻¹:
 * Z₂₁ = −Z₂₂W  and  Z₁₁ = L₁⁻ᵀL₁⁻¹ − WᵀZ₂₁.
 */
export class InverseWalk {
  #w = new Float64Array(0);
  #z = new Float64Array(0);

  constructor(readonly factor: Cholesky, readonly visitor: FrontVisitor) {}

  /** The trunk, and each branch, must be visited in falling order. */
  visit(s: number): void {
    const { factor } = this, { kernels } = backend();
    const { panels, panelAt, updates, updateAt } = factor.fronts;
    const { start, items } = factor.tree.children;
    const size = factor.size(s), columns = factor.pivots(s), rest = size - columns;
    if (this.#w.length < size * columns) this.#w = new Float64Array(size * columns);
    if (this.#z.length < size * size) this.#z = new Float64Array(size * size);
    const w = this.#w, z = this.#z;
    for (let j = columns, source = updateAt[s]; j < size; j++) {
      for (let i = j; i < size; i++) z[i + j * size] = z[j + i * size] = updates[source++];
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
    this.visitor(s, z, size, factor.enter(s));

    for (let at = start[s]; at < start[s + 1]; at++) {
      const rows = factor.rowsInParent(items[at]);
      const count = factor.size(items[at]) - factor.pivots(items[at]);
      for (let j = 0, top = updateAt[items[at]]; j < count; j++) {
        for (let i = j, column = rows[j] * size; i < count; i++) {
          updates[top++] = z[column + rows[i]];
        }
      }
    }
  }
}
