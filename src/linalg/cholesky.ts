/** Multifrontal Cholesky. The matrix is never stored: the caller adds its entries to each front. */

import { backend } from "./backend.ts";
import type { EliminationTree } from "./elimination.ts";

/**
 * Called for each supernode with its dense front, `size` × `size` and column-major. The unknowns
 * of the node at place p of the order start at row `local[p]`.
 */
export type FrontVisitor = (
  supernode: number,
  front: Float64Array,
  size: number,
  local: Int32Array,
) => void;

export interface FactorCost {
  flops: number;
  bytes: number;
  /** In numbers: the factor, the largest front, and the stack of updates at its highest. */
  entries: number;
  frontEntries: number;
  stackEntries: number;
}

/** What a factorization will take, where each node has `width` unknowns. */
export function factorCost(tree: EliminationTree, width: number): FactorCost {
  const { firstColumn, fronts, parent } = tree;
  const pending = new Float64Array(parent.length);
  let flops = 0, entries = 0, frontEntries = 0, stack = 0, stackEntries = 0;
  for (let s = 0; s < parent.length; s++) {
    const size = width * (fronts.start[s + 1] - fronts.start[s]);
    const columns = width * (firstColumn[s + 1] - firstColumn[s]);
    const rest = size - columns;
    flops += (size ** 3 - rest ** 3) / 3;
    entries += size * columns;
    frontEntries = Math.max(frontEntries, size * size);
    stack += rest * (rest + 1) / 2 - pending[s];
    if (parent[s] >= 0) pending[parent[s]] += rest * (rest + 1) / 2;
    stackEntries = Math.max(stackEntries, stack);
  }
  const bytes = 8 * (entries + frontEntries + stackEntries);
  return { flops, bytes, entries, frontEntries, stackEntries };
}

export class Cholesky {
  /** Each supernode's columns of L, as one dense panel from `panelAt[s]`. */
  readonly panels: Float64Array;
  readonly panelAt: Uint32Array;
  /** The current front, then from `stackAt` the packed lower triangles that wait for a parent. */
  readonly work: Float64Array;
  readonly stackAt: number;
  readonly local: Int32Array;
  readonly #rows: Int32Array;
  readonly #permuted: Float64Array;
  readonly #dense: Float64Array;

  constructor(readonly tree: EliminationTree, readonly width: number) {
    const cost = factorCost(tree, width), largest = Math.sqrt(cost.frontEntries);
    this.panels = new Float64Array(cost.entries);
    this.panelAt = new Uint32Array(tree.parent.length + 1);
    for (let s = 0; s < tree.parent.length; s++) {
      this.panelAt[s + 1] = this.panelAt[s] + this.size(s) * this.columns(s);
    }
    this.work = new Float64Array(cost.frontEntries + cost.stackEntries);
    this.stackAt = cost.frontEntries;
    this.local = new Int32Array(tree.order.length);
    this.#rows = new Int32Array(largest);
    this.#dense = new Float64Array(largest);
    this.#permuted = new Float64Array(tree.order.length * width);
  }

  size(s: number): number {
    return this.width * (this.tree.fronts.start[s + 1] - this.tree.fronts.start[s]);
  }

  columns(s: number): number {
    return this.width * (this.tree.firstColumn[s + 1] - this.tree.firstColumn[s]);
  }

  /** Points `local` at the front of supernode s. */
  enter(s: number): void {
    const { start, items } = this.tree.fronts;
    for (let at = start[s]; at < start[s + 1]; at++) {
      this.local[items[at]] = (at - start[s]) * this.width;
    }
  }

  /** Where the rows that a child passes on stand in the front that was last entered. */
  rowsInParent(child: number): Int32Array {
    const { start, items } = this.tree.fronts;
    const width = this.width;
    let k = 0;
    for (let at = start[child] + this.columns(child) / width; at < start[child + 1]; at++) {
      for (let t = 0; t < width; t++) this.#rows[k++] = this.local[items[at]] + t;
    }
    return this.#rows;
  }

  /**
   * `assemble` adds to the front's lower triangle. Each pivot is raised by the share `lift` of its
   * assembled value. False if the matrix is not positive definite.
   */
  factor(assemble: FrontVisitor, lift = 0): boolean {
    const { kernels } = backend();
    const { work, panels } = this;
    const { start, items } = this.tree.children;
    let top = this.stackAt;
    for (let s = 0; s + 1 < start.length; s++) {
      const size = this.size(s), columns = this.columns(s), rest = size - columns;
      this.enter(s);
      work.fill(0, 0, size * size);
      assemble(s, work, size, this.local);
      if (lift > 0) { for (let j = 0; j < size; j++) work[j * (size + 1)] *= 1 + lift; }
      for (let at = start[s + 1] - 1; at >= start[s]; at--) {
        top = this.#absorb(items[at], size, top);
      }

      if (!kernels.potrf(columns, work, 0, size)) return false;
      if (rest > 0) {
        kernels.trsm(true, rest, columns, work, 0, size, work, columns, size);
        kernels.syrk(rest, columns, -1, work, columns, size, work, columns * (size + 1), size);
      }
      const panel = this.panelAt[s];
      if (size * columns > 64) panels.set(work.subarray(0, size * columns), panel);
      else for (let k = 0; k < size * columns; k++) panels[panel + k] = work[k];
      for (let j = columns; j < size; j++) {
        const from = j * (size + 1), to = (j + 1) * size;
        if (to - from > 48) {
          work.copyWithin(top, from, to);
          top += to - from;
        } else for (let k = from; k < to; k++) work[top++] = work[k];
      }
    }
    return true;
  }

  /** Adds the update on top of the stack to the front, and returns the new top. */
  #absorb(child: number, size: number, top: number): number {
    const { work } = this;
    const rest = this.size(child) - this.columns(child);
    const rows = this.rowsInParent(child), bottom = top - rest * (rest + 1) / 2;
    for (let j = 0, source = bottom; j < rest; j++) {
      const column = rows[j] * size;
      for (let i = j; i < rest; i++) work[column + rows[i]] += work[source++];
    }
    return bottom;
  }

  /** Replaces b by A⁻¹b. Node k's unknowns start at `b[k * stride]`. */
  solve(b: Float64Array, stride: number = this.width): void {
    const { order, parent } = this.tree;
    const { width } = this;
    const x = this.#permuted;
    for (let p = 0; p < order.length; p++) {
      for (let t = 0; t < width; t++) x[p * width + t] = b[order[p] * stride + t];
    }
    for (let s = 0; s < parent.length; s++) this.#substitute(s, true);
    for (let s = parent.length - 1; s >= 0; s--) this.#substitute(s, false);
    for (let p = 0; p < order.length; p++) {
      for (let t = 0; t < width; t++) b[order[p] * stride + t] = x[p * width + t];
    }
  }

  #substitute(s: number, forward: boolean): void {
    const { start, items } = this.tree.fronts;
    const { width, panels } = this;
    const x = this.#permuted, dense = this.#dense, size = this.size(s), columns = this.columns(s);
    for (let at = start[s], k = 0; k < size; at++) {
      for (let t = 0; t < width; t++) dense[k++] = x[items[at] * width + t];
    }
    backend().kernels.substitute(forward, size, columns, panels, this.panelAt[s], dense);
    for (let at = start[s], k = 0; k < (forward ? size : columns); at++) {
      for (let t = 0; t < width; t++) x[items[at] * width + t] = dense[k++];
    }
  }
}
