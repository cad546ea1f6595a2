/** The normal matrix of `Rows` by fronts, for a mesh, or for paths with a wide border. */

import { type EliminationTree, eliminationTree } from "../linalg/elimination.ts";
import { frontsOf } from "../linalg/fronts.ts";
import { groupByKey, positionsIn, sequence } from "../linalg/lists.ts";
import { scheduleOf, solveTogether } from "../linalg/shared_cholesky.ts";
import { SOLO } from "../parallel/team.ts";
import type { Factor, RowInverse } from "./factor.ts";
import { choleskyOf, FACTOR, INVERT, type SymbolicFactor, walkOf } from "./row_tasks.ts";
import type { Rows } from "./rows.ts";

/** The share of zeros that a front may hold to become wider. */
const PADDING = 0.2;

export class FrontalFactor implements Factor {
  readonly #plan: SymbolicFactor;

  /** The first places are those of `nodes` points. */
  constructor(private readonly rows: Rows, order: Int32Array, nodes: number) {
    this.#plan = planOf(rows, order, nodes);
  }

  factor(ridge: Float64Array): boolean {
    const plan = this.#plan, { start, slope, team } = this.rows;
    return team.run(FACTOR, { plan, start, slope, ridge }, plan.schedule.chunks) === 0;
  }

  solve(b: Float64Array): void {
    const { gradient, team } = this.rows;
    solveTogether(choleskyOf(this.#plan), b, b === gradient ? team : SOLO);
  }

  logDeterminant(): number {
    const cholesky = choleskyOf(this.#plan), { panels, panelAt } = cholesky.fronts;
    let sum = 0;
    for (let s = 0; s + 1 < panelAt.length; s++) {
      const step = cholesky.size(s) + 1;
      for (let at = panelAt[s]; at < panelAt[s + 1]; at += step) sum += Math.log(panels[at]);
    }
    return 2 * sum;
  }

  invert(inverse: RowInverse): void {
    const plan = this.#plan, { start, slope, team } = this.rows;
    const inversion = { plan, start, slope, ...inverse }, walk = walkOf(inversion);
    for (const s of plan.fronts.trunk.toReversed()) walk.visit(s);
    team.run(INVERT, inversion, plan.fronts.branches.length / 2);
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
