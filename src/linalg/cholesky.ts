/** Multifrontal Cholesky. The matrix is never stored: the caller adds its entries to each front. */

import { backend } from "./backend.ts";
import type { EliminationTree } from "./elimination.ts";
import { type Fronts, frontSize, pivotCount, stripEnd, stripLength } from "./fronts.ts";

/**
 * Adds the matrix's own entries to the columns `from..to` of a supernode's front, on and below the
 * diagonal. Entry (i, j) is `strip[i + (j − from)·size]`.
 */
export type Assembler = (
  supernode: number,
  strip: Float64Array,
  size: number,
  from: number,
  to: number,
) => void;

/** Below this many numbers, a loop copies faster than a call. */
const SHORT = 48;

/** One thread's means of working on `fronts`. */
export class Cholesky {
  readonly tree: EliminationTree;
  readonly #kernels = backend().kernels;
  readonly #rows: Int32Array;
  #strip: Float64Array | undefined;
  #local: Int32Array | undefined;

  constructor(readonly fronts: Fronts) {
    this.tree = fronts.tree;
    this.#rows = new Int32Array(fronts.largest);
  }

  size(s: number): number {
    return frontSize(this.tree, this.fronts.width, s);
  }

  pivots(s: number): number {
    return pivotCount(this.tree, this.fronts.width, s);
  }

  /** For each place of the order that is in the front of s, the row where its unknowns start. */
  enter(s: number): Int32Array {
    const { fronts: { start, items }, order } = this.tree, { width } = this.fronts;
    const local = this.#local ??= new Int32Array(order.length);
    for (let at = start[s]; at < start[s + 1]; at++) local[items[at]] = (at - start[s]) * width;
    return local;
  }

  /** Where the rows that a child passes on stand in its parent's front. */
  rowsInParent(child: number): Int32Array {
    const { start } = this.tree.fronts, { width, inParent } = this.fronts, rows = this.#rows;
    for (
      let at = start[child] + pivotCount(this.tree, 1, child), k = 0;
      at < start[child + 1];
      at++
    ) {
      for (let t = 0; t < width; t++) rows[k++] = inParent[at] + t;
    }
    return rows;
  }

  /** Of the supernodes `first..end`. False if the matrix is not positive definite. */
  factor(assemble: Assembler, first = 0, end = this.tree.parent.length): boolean {
    for (let s = first; s < end; s++) {
      const size = this.size(s), pivots = this.pivots(s);
      for (let from = 0; from < size;) {
        const to = stripEnd(size, pivots, from);
        this.openStrip(assemble, s, from, to);
        if (!this.closeStrip(s, from, to)) return false;
        from = to;
      }
    }
    return true;
  }

  /** Gathers a strip from the matrix and the children. It needs no other strip of its front. */
  openStrip(assemble: Assembler, s: number, from: number, to: number): void {
    const strip = this.#strip ??= new Float64Array(stripLength(this.fronts.largest));
    const { start, items } = this.tree.children, size = this.size(s);
    if (from < SHORT) strip.fill(0, 0, size * (to - from));
    else for (let j = 0; j < to - from; j++) strip.fill(0, j * size + from, (j + 1) * size);
    assemble(s, strip, size, from, to);
    for (let at = start[s]; at < start[s + 1]; at++) this.#absorb(items[at], size, from, to);
  }

  #absorb(child: number, size: number, from: number, to: number): void {
    const strip = this.#strip!, { updates, updateAt } = this.fronts;
    const rest = this.size(child) - this.pivots(child), rows = this.rowsInParent(child);
    for (let j = 0, source = updateAt[child] | 0; j < rest && rows[j] < to; j++) {
      const column = (rows[j] - from) * size;
      if (column < 0) source += rest - j;
      else for (let i = j; i < rest; i++) strip[column + rows[i]] += updates[source++];
    }
  }

  /**
   * Finishes the open strip. `waitForStrip(k)` returns once the front's k-th strip is closed. False
   * as for `factor`.
   */
  // deno-fmt-ignore
  closeStrip(s: number, from: number, to: number, waitForStrip?: (k: number) => void): boolean {
    const kernels = this.#kernels, strip = this.#strip!, { panels } = this.fronts;
    const size = this.size(s), pivots = this.pivots(s), span = to - from;
    const earlier = Math.min(from, pivots), own = Math.min(to, pivots) - earlier;
    for (let k = 0, first = 0; first < earlier; k++) {
      const end = stripEnd(size, pivots, first), left = this.fronts.panelAt[s] + first * size + from;
      waitForStrip?.(k);
      // Above the diagonal this computes a little that is not needed, and saves packing twice.
      kernels.gemm(false, true, size - from, span, end - first, -1, panels, left, size, panels, left, size, 1, strip, from, size);
      first = end;
    }
    if (own > 0) {
      if (!kernels.potrf(own, strip, from, size)) return false;
      const below = from + own;
      if (below < size) kernels.trsm(true, size - below, own, strip, from, size, strip, below, size);
      if (own < span) kernels.syrk(span - own, own, -1, strip, below, size, strip, below + own * size, size);
      copy(strip, 0, own * size, panels, this.fronts.panelAt[s] + from * size);
    }
    const rest = size - pivots;
    for (let j = from + own; j < to; j++) {
      const k = j - pivots, target = this.fronts.updateAt[s] + k * rest - k * (k - 1) / 2;
      copy(strip, (j - from) * size + j, size - j, this.fronts.updates, target);
    }
    return true;
  }

  /** Replaces b by A⁻¹b. Node k's unknowns start at `b[k * stride]`. */
  solve(b: Float64Array, stride: number = this.fronts.width): void {
    const count = this.tree.parent.length;
    for (let s = 0; s < count; s++) this.forward(s, b, stride);
    for (let s = count - 1; s >= 0; s--) this.backward(s, b, stride);
  }

  /** One supernode's share of L⁻¹b, after its children's. */
  forward(s: number, b: Float64Array, stride: number): void {
    const { fronts: { start, items }, children, order } = this.tree;
    const { width, vectors, inParent, panels, panelAt } = this.fronts;
    const own = width * start[s], passed = start[s] + pivotCount(this.tree, 1, s);
    for (let at = start[s], k = own; at < passed; at++) {
      for (let t = 0; t < width; t++) vectors[k++] = b[order[items[at]] * stride + t];
    }
    for (let k = width * passed; k < width * start[s + 1]; k++) vectors[k] = 0;
    for (let c = children.start[s]; c < children.start[s + 1]; c++) {
      const child = children.items[c];
      for (let at = start[child] + pivotCount(this.tree, 1, child); at < start[child + 1]; at++) {
        for (let t = 0; t < width; t++) vectors[own + inParent[at] + t] += vectors[width * at + t];
      }
    }
    this.#kernels.substitute(true, this.size(s), this.pivots(s), panels, panelAt[s], vectors, own);
  }

  /** One supernode's unknowns, written to b, after its parent's. */
  backward(s: number, b: Float64Array, stride: number): void {
    const { fronts: { start, items }, parent, order } = this.tree;
    const { width, vectors, inParent, panels, panelAt } = this.fronts;
    const own = width * start[s], passed = start[s] + pivotCount(this.tree, 1, s);
    for (let at = passed; at < start[s + 1]; at++) {
      const source = width * start[parent[s]] + inParent[at];
      for (let t = 0; t < width; t++) vectors[width * at + t] = vectors[source + t];
    }
    this.#kernels.substitute(false, this.size(s), this.pivots(s), panels, panelAt[s], vectors, own);
    for (let at = start[s], k = own; at < passed; at++) {
      for (let t = 0; t < width; t++) b[order[items[at]] * stride + t] = vectors[k++];
    }
  }
}

function copy(
  source: Float64Array,
  at: number,
  count: number,
  target: Float64Array,
  to: number,
): void {
  if (count > SHORT) target.set(source.subarray(at, at + count), to);
  else for (let k = 0; k < count; k++) target[to + k] = source[at + k];
}
