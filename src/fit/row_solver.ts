/** Least squares on rows of any shape, by a sparse Cholesky factor in a given order. */

import { type Assembler, Cholesky } from "../linalg/cholesky.ts";
import { type EliminationTree, eliminationTree } from "../linalg/elimination.ts";
import { frontsOf } from "../linalg/fronts.ts";
import { groupByKey, type Lists, positionsIn, sequence } from "../linalg/lists.ts";
import { visitInverse } from "../linalg/selected_inverse.ts";
import { PACKED } from "../linalg/small.ts";
import { Rows } from "./rows.ts";

/** The share of zeros that a front may hold to become wider. */
const PADDING = 0.2;
/** Far below any real stiffness, yet enough to factor a model that has none in some direction. */
export const LEAST_RIDGE = 1e-12;
const MOST_DAMPING = 1e4;

export interface RowInverse {
  /** Each node's block of N⁻¹, packed in six numbers, and the whole diagonal. */
  blocks: Float64Array;
  variance: Float64Array;
  /** For each row, the share of its measurement that its fitted value follows. */
  leverage: Float64Array;
}

/** What the rows' pattern settles, once they have been filled for the first time. */
interface Plan {
  cholesky: Cholesky;
  /** Each unknown's place in the order of elimination. */
  position: Int32Array;
  /** The rows that each front takes in, and each entry's row in that front. */
  rowsOf: Lists;
  local: Int32Array;
}

export class RowSolver {
  readonly equations: Rows;
  /** What is added to the diagonal, laid out as the state. */
  readonly ridge: Float64Array;
  #plan: Plan | undefined;
  #earlier: RowSolver | undefined;

  /** The state has `size` places, of which the first are those of `nodes` points. */
  constructor(readonly order: Int32Array, size: number, readonly nodes: number, rows?: number) {
    const isUnknown = new Uint8Array(size);
    for (const unknown of order) isUnknown[unknown] = 1;
    this.equations = new Rows(isUnknown, rows);
    this.ridge = new Float64Array(size);
  }

  /** Takes over the plan of a solver that is done with, if its rows turn out to have the same pattern. */
  follow(earlier?: RowSolver): this {
    this.#earlier = earlier;
    return this;
  }

  #planned(): Plan {
    const earlier = this.#earlier,
      patternOf = (
        { order, equations: { start, unknown, count } }: RowSolver,
      ) => [order, start.subarray(0, count + 1), unknown.subarray(0, start[count])];
    this.#earlier = undefined;
    const own = patternOf(this),
      isSame = earlier?.nodes === this.nodes && earlier.ridge.length === this.ridge.length &&
        patternOf(earlier).every((list, k) =>
          list.length === own[k].length && list.every((value, at) => value === own[k][at])
        );
    return (isSame && earlier.#plan) || planOf(this.equations, this.order, this.nodes);
  }

  /** Turns the gradient into the step. */
  step(damping: number): Float64Array {
    this.prepare(damping);
    return this.solve(this.equations.gradient);
  }

  /** Factors N, with a share of each node's or parameter's own stiffness added; more if need be. */
  prepare(damping: number): void {
    const { ridge, equations: { diagonal } } = this, points = 3 * this.nodes;
    const { cholesky } = this.#plan ??= this.#planned();
    do {
      for (let p = 0; p < points; p += 3) {
        ridge[p] = ridge[p + 1] = ridge[p + 2] = damping *
          (diagonal[p] + diagonal[p + 1] + diagonal[p + 2] || 1);
      }
      for (let at = points; at < ridge.length; at++) ridge[at] = damping * (diagonal[at] || 1);
    } while (!cholesky.factor(this.#assemble) && (damping *= 100) < MOST_DAMPING);
  }

  /** Replaces b by N⁻¹b, with 0 for what is known. */
  solve(b: Float64Array): Float64Array {
    const { isUnknown } = this.equations;
    for (let at = 0; at < b.length; at++) if (!isUnknown[at]) b[at] = 0;
    this.#plan!.cholesky.solve(b);
    return b;
  }

  logDeterminant(): number {
    const { cholesky } = this.#plan!, { panels, panelAt } = cholesky.fronts;
    let sum = 0;
    for (let s = 0; s + 1 < panelAt.length; s++) {
      const step = cholesky.size(s) + 1;
      for (let at = panelAt[s]; at < panelAt[s + 1]; at += step) sum += Math.log(panels[at]);
    }
    return 2 * sum;
  }

  readonly #assemble: Assembler = (s, front, size, from, to) => {
    const { cholesky: { tree: { firstColumn, order } }, rowsOf, local } = this.#plan!;
    const { start, slope } = this.equations;
    for (let j = from; j < Math.min(to, firstColumn[s + 1] - firstColumn[s]); j++) {
      front[j + (j - from) * size] += this.ridge[order[firstColumn[s] + j]];
    }
    for (let k = rowsOf.start[s]; k < rowsOf.start[s + 1]; k++) {
      const first = start[rowsOf.items[k]], end = start[rowsOf.items[k] + 1];
      for (let a = first; a < end; a++) {
        const j = local[a], column = (j - from) * size, factor = slope[a];
        if (j < from || j >= to) continue;
        // What lands above the diagonal is never read.
        for (let b = first; b < end; b++) front[column + local[b]] += factor * slope[b];
      }
    }
  };

  /** Once prepared. */
  inverse(): RowInverse {
    const { cholesky, position, rowsOf, local } = this.#plan!;
    const { firstColumn, order } = cholesky.tree, { start, slope, count } = this.equations;
    const blocks = new Float64Array(6 * this.nodes), variance = new Float64Array(position.length);
    const leverage = new Float64Array(count);
    visitInverse(cholesky, (s, z, size, rowOf) => {
      for (let j = 0; j < firstColumn[s + 1] - firstColumn[s]; j++) {
        const unknown = order[firstColumn[s] + j], axis = unknown % 3, p = unknown - axis;
        variance[unknown] = z[j + j * size];
        for (let other = 0; other < 3 && p < 3 * this.nodes; other++) {
          if (position[p + other] < position[unknown]) continue;
          blocks[2 * p + PACKED[other + 3 * axis]] = z[rowOf[position[p + other]] + j * size];
        }
      }
      for (let k = rowsOf.start[s]; k < rowsOf.start[s + 1]; k++) {
        const row = rowsOf.items[k], first = start[row], end = start[row + 1];
        let sum = 0;
        for (let a = first; a < end; a++) {
          const j = local[a];
          let part = slope[a] * z[j + j * size] / 2;
          for (let b = first; b < a; b++) {
            const i = local[b];
            part += slope[b] * z[i > j ? i + j * size : j + i * size];
          }
          sum += slope[a] * part;
        }
        leverage[row] = 2 * sum;
      }
    });
    return { blocks, variance, leverage };
  }
}

function planOf(rows: Rows, given: Int32Array, nodes: number): Plan {
  const { start, unknown, count, isUnknown } = rows;
  const numbered = treeOf(rows, given, nodes);
  const tree = { ...numbered, order: numbered.order.map((k) => given[k]) };
  const position = positionsIn(tree.order, isUnknown.length);
  const frontOf = new Int32Array(count);
  for (let row = 0; row < count; row++) {
    frontOf[row] = tree.supernodeOf[earliest(rows, row, position)] ?? -1;
  }
  const cholesky = new Cholesky(frontsOf(tree, 1)),
    rowsOf = groupByKey(tree.parent.length, frontOf);
  const local = new Int32Array(start[count]);
  for (let s = 0; s < tree.parent.length; s++) {
    const rowOf = cholesky.enter(s);
    for (let k = rowsOf.start[s]; k < rowsOf.start[s + 1]; k++) {
      const row = rowsOf.items[k];
      for (let at = start[row]; at < start[row + 1]; at++) local[at] = rowOf[position[unknown[at]]];
    }
  }
  return { cholesky, position, rowsOf, local };
}

/** The least `position` among a row's unknowns; beyond all of them for an empty row. */
function earliest({ start, unknown }: Rows, row: number, position: Int32Array): number {
  let least = position.length;
  for (let at = start[row]; at < start[row + 1]; at++) {
    if (position[unknown[at]] < least) least = position[unknown[at]];
  }
  return least;
}

/**
 * Over the numbers of the unknowns in `order`. It is enough to join each row's earliest unknown to
 * its others, since eliminating that one joins the rest. A node's axes are joined for its block.
 */
function treeOf(rows: Rows, order: Int32Array, nodes: number): EliminationTree {
  const { start, unknown, count, isUnknown } = rows, number = positionsIn(order, isUnknown.length);
  const eachPair = (join: (p: number, q: number) => void): void => {
    for (let row = 0; row < count; row++) {
      const first = earliest(rows, row, number);
      for (let at = start[row]; at < start[row + 1]; at++) {
        if (number[unknown[at]] !== first) join(first, number[unknown[at]]);
      }
    }
    for (let at = 0; at < 3 * nodes; at++) {
      for (let other = at - at % 3; other < at && isUnknown[at]; other++) {
        if (isUnknown[other]) join(number[other], number[at]);
      }
    }
  };
  const next = new Int32Array(order.length + 1);
  eachPair((p, q) => (next[p + 1]++, next[q + 1]++));
  for (let k = 0; k < order.length; k++) next[k + 1] += next[k];
  const graph = { start: next.slice(), items: new Int32Array(next[order.length]) };
  eachPair((p, q) => (graph.items[next[p]++] = q, graph.items[next[q]++] = p));
  return eliminationTree(graph, sequence(order.length), PADDING);
}
