/** The sparse Schur complement: the variables of each cone form one dense clique of it. */

import { type Assembler, Cholesky } from "../linalg/cholesky.ts";
import { denseTree, type EliminationTree, eliminationTree } from "../linalg/elimination.ts";
import { type Fronts, frontsOf } from "../linalg/fronts.ts";
import {
  graphFromPairs,
  groupByKey,
  listCount,
  listLength,
  type Lists,
  owners,
  positionsIn,
  sequence,
} from "../linalg/lists.ts";
import { minimumDegree } from "../linalg/minimum_degree.ts";
import {
  factorChunk,
  type Schedule,
  scheduleOf,
  solveTogether,
} from "../linalg/shared_cholesky.ts";
import type { Task } from "../parallel/task.ts";
import type { Team } from "../parallel/team.ts";
import type { Layout } from "./layout.ts";
import { SchurTerms, type Terms, termsOf } from "./schur_terms.ts";

/** `ordered` promises that eliminating the variables as they are numbered makes little fill. */
export function schurTree(layout: Layout, ordered: boolean): EliminationTree {
  const { variables, terms } = layout;
  for (let cone = listCount(terms) - 1; cone >= 0; cone--) {
    if (listLength(terms, cone) < variables) continue;
    return denseTree(variables, ordered ? undefined : densestFirst(layout));
  }
  const order = ordered ? sequence(variables) : minimumDegree(variables, terms);
  // A star from a clique's first variable fills in to the whole clique.
  const first = firstPlaces(terms, positionsIn(order));
  const hubs = owners(terms).map((cone) => order[first[cone]]);
  return eliminationTree(graphFromPairs(variables, hubs, terms.items), order, 0.08);
}

/** A column meets only the later terms, and a dense one pays for a product whatever it meets. */
function densestFirst({ variables, variable }: Layout): Int32Array {
  const entries = new Int32Array(variables);
  for (const k of variable) entries[k]++;
  return sequence(variables).sort((j, k) => entries[k] - entries[j] || j - k);
}

/** The earliest place of each cone's variables, or −1 for a cone with none. */
function firstPlaces({ start, items }: Lists, position: Int32Array): Int32Array {
  const first = new Int32Array(start.length - 1).fill(-1);
  for (let cone = 0; cone < first.length; cone++) {
    for (let at = start[cone]; at < start[cone + 1]; at++) {
      if (first[cone] < 0 || position[items[at]] < first[cone]) first[cone] = position[items[at]];
    }
  }
  return first;
}

/** Plain data, as it is posted to a Worker. */
interface Matrix {
  fronts: Fronts;
  schedule: Schedule;
  terms: Terms;
  conesOfFront: Lists;
  /** The share by which the diagonal is raised; it grows as the matrix nears singularity. */
  lift: number;
  /** Set once a chunk finds that there is no factor. */
  failed: Int32Array;
}

interface Tools {
  cholesky: Cholesky;
  assemble: Assembler;
}

/** This thread's own calls keep their tools; a Worker gets a new matrix with each offer. */
const kept = new WeakMap<Matrix, Tools>();

function toolsFor(matrix: Matrix): Tools {
  const { start, items } = matrix.conesOfFront, terms = new SchurTerms(matrix.terms);
  const assemble: Assembler = (s, strip, size, from, to) => {
    for (let at = start[s]; at < start[s + 1]; at++) terms.add(items[at], strip, size, from, to);
    // A variable in no cone has an empty row.
    if (size === 1 && strip[0] === 0) strip[0] = 1e-20;
    for (let j = from; j < to && matrix.lift > 0; j++) {
      strip[j + (j - from) * size] *= 1 + matrix.lift;
    }
  };
  return { cholesky: new Cholesky(matrix.fronts), assemble };
}

const FACTOR: Task<Matrix, Tools> = {
  name: "factor Schur",
  equip: (matrix) => kept.get(matrix) ?? toolsFor(matrix),
  work({ schedule, failed }, chunk, { cholesky, assemble }) {
    if (!failed[0] && !factorChunk(cholesky, schedule, chunk, assemble)) failed[0] = 1;
  },
};

export const TASKS = [FACTOR];

export class Schur {
  readonly #matrix: Matrix;

  /** The layout's terms must be in the tree's order. */
  constructor(
    layout: Layout,
    tree: EliminationTree,
    z: Float64Array,
    inverse: Float64Array,
    readonly team: Team,
  ) {
    const fronts = frontsOf(tree, 1, team), { terms, termStart, variable } = layout;
    const frontOfCone = firstPlaces(terms, tree.position);
    frontOfCone.forEach((place, cone) =>
      frontOfCone[cone] = place < 0 ? -1 : tree.supernodeOf[place]
    );
    const conesOfFront = groupByKey(tree.parent.length, frontOfCone);
    const place = team.ints(variable.length), cholesky = new Cholesky(fronts);
    for (let s = 0; s < tree.parent.length; s++) {
      const local = cholesky.enter(s);
      for (let at = conesOfFront.start[s]; at < conesOfFront.start[s + 1]; at++) {
        const cone = conesOfFront.items[at], end = termStart[terms.start[cone + 1]];
        for (let e = termStart[terms.start[cone]]; e < end; e++) {
          place[e] = local[tree.position[variable[e]]];
        }
      }
    }
    this.#matrix = team.share({
      fronts,
      schedule: scheduleOf(fronts, team),
      terms: termsOf(layout, z, inverse, place),
      conesOfFront,
      lift: 0,
      failed: team.ints(1),
    });
    kept.set(this.#matrix, toolsFor(this.#matrix));
  }

  /** Forms and factors the matrix for the current Z and S⁻¹. */
  factor(): boolean {
    for (const matrix = this.#matrix;; matrix.lift = Math.max(1e-14, 30 * matrix.lift)) {
      matrix.failed[0] = 0;
      this.team.run(FACTOR, matrix, matrix.schedule.chunks);
      if (!matrix.failed[0] || matrix.lift > 1e-5) return !matrix.failed[0];
    }
  }

  /** b must come from the team. */
  solve(b: Float64Array): void {
    solveTogether(kept.get(this.#matrix)!.cholesky, b, this.team);
  }
}
