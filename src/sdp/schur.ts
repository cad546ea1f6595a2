/** The sparse Schur complement: the variables of each cone form one dense clique of it. */

import { Cholesky } from "../linalg/cholesky.ts";
import { denseTree, type EliminationTree, eliminationTree } from "../linalg/elimination.ts";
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
import type { Layout } from "./layout.ts";
import { SchurTerms } from "./schur_terms.ts";

/** `ordered` promises that eliminating the variables as they are numbered makes little fill. */
export function schurTree({ variables, terms }: Layout, ordered: boolean): EliminationTree {
  for (let cone = listCount(terms) - 1; cone >= 0; cone--) {
    if (listLength(terms, cone) === variables) return denseTree(variables);
  }
  const order = ordered ? sequence(variables) : minimumDegree(variables, terms);
  // A star from a clique's first variable fills in to the whole clique.
  const first = firstPlaces(terms, positionsIn(order));
  const hubs = owners(terms).map((cone) => order[first[cone]]);
  return eliminationTree(graphFromPairs(variables, hubs, terms.items), order, 0.08);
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

export class Schur {
  readonly #cholesky: Cholesky;
  readonly #terms: SchurTerms;
  readonly #conesOfFront: Lists;
  /** The share by which the diagonal is raised; it grows as the matrix nears singularity. */
  #lift = 0;

  constructor(layout: Layout, tree: EliminationTree, z: Float64Array, inverse: Float64Array) {
    this.#cholesky = new Cholesky(tree, 1);
    this.#terms = new SchurTerms(layout, z, inverse);
    const frontOfCone = firstPlaces(layout.terms, tree.position);
    frontOfCone.forEach((place, cone) =>
      frontOfCone[cone] = place < 0 ? -1 : tree.supernodeOf[place]
    );
    this.#conesOfFront = groupByKey(tree.parent.length, frontOfCone);
  }

  /** Forms and factors the matrix for the current Z and S⁻¹. */
  factor(): boolean {
    while (!this.#cholesky.factor(this.#assemble, this.#lift)) {
      if (this.#lift > 1e-5) return false;
      this.#lift = Math.max(1e-14, 30 * this.#lift);
    }
    return true;
  }

  solve(b: Float64Array): void {
    this.#cholesky.solve(b);
  }

  readonly #assemble = (s: number, front: Float64Array, size: number, local: Int32Array): void => {
    const { position } = this.#cholesky.tree;
    const { place, layout: { terms } } = this.#terms;
    for (let at = this.#conesOfFront.start[s]; at < this.#conesOfFront.start[s + 1]; at++) {
      const cone = this.#conesOfFront.items[at], first = terms.start[cone];
      for (let t = first; t < terms.start[cone + 1]; t++) {
        place[t - first] = local[position[terms.items[t]]];
      }
      this.#terms.add(cone, front, size);
    }
    // A variable in no cone has an empty row.
    if (size === 1 && front[0] === 0) front[0] = 1e-20;
  };
}
