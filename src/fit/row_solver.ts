/** Least squares on rows of any shape, by a sparse Cholesky factor in a given order. */

import { type EliminationTree, eliminationTree } from "../linalg/elimination.ts";
import { frontsOf } from "../linalg/fronts.ts";
import { groupByKey, positionsIn, sequence } from "../linalg/lists.ts";
import { scheduleOf, solveTogether } from "../linalg/shared_cholesky.ts";
import { SOLO, type Team } from "../parallel/team.ts";
import {
  choleskyOf,
  FACTOR,
  INVERT,
  type RowInverse,
  type SymbolicFactor,
  walkOf,
} from "./row_tasks.ts";
import { Rows } from "./rows.ts";

/** The share of zeros that a front may hold to become wider. */
const PADDING = 0.2;
/** Far below any real stiffness, yet enough to factor a model that has none in some direction. */
export const LEAST_RIDGE = 1e-12;
const MOST_DAMPING = 1e4;

export class RowSolver {
  readonly equations: Rows;
  /** What is added to the diagonal, laid out as the state. */
  readonly ridge: Float64Array;
  #plan: SymbolicFactor | undefined;
  #earlier: RowSolver | undefined;
  /** Kept for a team, whose arrays are slow to be collected. */
  #inverse: RowInverse | undefined;

  /** The state has `size` places, of which the first are those of `nodes` points. */
  constructor(
    readonly order: Int32Array,
    size: number,
    readonly nodes: number,
    rows?: number,
    team?: Team,
  ) {
    const isUnknown = new Uint8Array(size);
    for (const unknown of order) isUnknown[unknown] = 1;
    this.equations = new Rows(isUnknown, rows, team);
    this.ridge = this.equations.team.floats(size);
  }

  /**
   * Takes over the plan of a solver that is done with, if its rows turn out to have the same
   * pattern.
   */
  follow(earlier?: RowSolver): this {
    this.#earlier = earlier;
    return this;
  }

  #planned(): SymbolicFactor {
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
    const { ridge, equations: { diagonal, start, slope, team } } = this, points = 3 * this.nodes;
    const plan = this.#plan ??= this.#planned();
    do {
      for (let p = 0; p < points; p += 3) {
        ridge[p] = ridge[p + 1] = ridge[p + 2] = damping *
          (diagonal[p] + diagonal[p + 1] + diagonal[p + 2] || 1);
      }
      for (let at = points; at < ridge.length; at++) ridge[at] = damping * (diagonal[at] || 1);
    } while (
      team.run(FACTOR, { plan, start, slope, ridge }, plan.schedule.chunks) > 0 &&
      (damping *= 100) < MOST_DAMPING
    );
  }

  /** Replaces b by N⁻¹b, with 0 for what is known. */
  solve(b: Float64Array): Float64Array {
    const { isUnknown, gradient, team } = this.equations;
    for (let at = 0; at < b.length; at++) if (!isUnknown[at]) b[at] = 0;
    solveTogether(choleskyOf(this.#plan!), b, b === gradient ? team : SOLO);
    return b;
  }

  logDeterminant(): number {
    const cholesky = choleskyOf(this.#plan!), { panels, panelAt } = cholesky.fronts;
    let sum = 0;
    for (let s = 0; s + 1 < panelAt.length; s++) {
      const step = cholesky.size(s) + 1;
      for (let at = panelAt[s]; at < panelAt[s + 1]; at += step) sum += Math.log(panels[at]);
    }
    return 2 * sum;
  }

  /** Once prepared. */
  inverse(): RowInverse {
    const plan = this.#plan!, { start, slope, count, team } = this.equations;
    const found = this.#inverse ?? {
      blocks: team.floats(6 * this.nodes),
      variance: team.floats(plan.position.length),
      leverage: team.floats(count),
    };
    const inversion = { plan, start, slope, ...found }, walk = walkOf(inversion);
    for (const s of plan.fronts.trunk.toReversed()) walk.visit(s);
    team.run(INVERT, inversion, plan.fronts.branches.length / 2);
    if (team === SOLO) return found;
    const { blocks, variance, leverage } = this.#inverse = found;
    return { blocks: blocks.slice(), variance: variance.slice(), leverage: leverage.slice() };
  }
}

function planOf(rows: Rows, given: Int32Array, nodes: number): SymbolicFactor {
  const { start, unknown, count, isUnknown, team } = rows;
  const numbered = treeOf(rows, given, nodes);
  const tree = { ...numbered, order: numbered.order.map((k) => given[k]) };
  const position = positionsIn(tree.order, isUnknown.length);
  const frontOf = new Int32Array(count);
  for (let row = 0; row < count; row++) {
    frontOf[row] = tree.supernodeOf[rows.earliest(row, position)] ?? -1;
  }
  const fronts = frontsOf(tree, 1, team), rowsOf = groupByKey(tree.parent.length, frontOf);
  const local = team.ints(start[count]), schedule = scheduleOf(fronts, team);
  const plan = team.share({ fronts, schedule, position, rowsOf, local }),
    cholesky = choleskyOf(plan);
  for (let s = 0; s < tree.parent.length; s++) {
    const rowOf = cholesky.enter(s);
    for (let k = rowsOf.start[s]; k < rowsOf.start[s + 1]; k++) {
      const row = rowsOf.items[k];
      for (let at = start[row]; at < start[row + 1]; at++) local[at] = rowOf[position[unknown[at]]];
    }
  }
  return plan;
}

/**
 * Over the numbers of the unknowns in `order`. It is enough to join each row's earliest unknown to
 * its others, since eliminating that one joins the rest. A node's axes are joined for its block.
 */
function treeOf(rows: Rows, order: Int32Array, nodes: number): EliminationTree {
  const { start, unknown, count, isUnknown } = rows, number = positionsIn(order, isUnknown.length);
  const eachPair = (join: (p: number, q: number) => void): void => {
    for (let row = 0; row < count; row++) {
      const first = rows.earliest(row, number);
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
