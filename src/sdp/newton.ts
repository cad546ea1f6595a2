/**
 * The HKM search direction. For a target T of the product ZS it solves
 *
 *     dS = Σ dy F + slackResidual,   F•(Z + dZ) = cost,   Z + dZ = sym((T − Z dS) S⁻¹).
 */

import type { EliminationTree } from "../linalg/elimination.ts";
import { addScaled, norm } from "../linalg/vector.ts";
import type { Team } from "../parallel/team.ts";
import type { Iterate } from "./iterate.ts";
import { type Layout, productsLessCost } from "./layout.ts";
import { CORRECT, FOLLOW, PREDICT, REACH, type Space } from "./newton_tasks.ts";
import { Schur } from "./schur.ts";

export interface Steps {
  primal: number;
  dual: number;
}

/** Flat arrays that the solver holds, the layout's, the iterate's and the best one's included. */
export const FLAT_ARRAYS = 10;

/** Of one thread: a trial factor, and a product Z·F·S⁻¹ with five panels as wide as F's cover. */
export function scratchBytes({ largest, linear, termStart, terms }: Layout): number {
  let cover = 0;
  for (let t = terms.start[linear]; t < terms.items.length; t++) {
    cover = Math.max(cover, termStart[t + 1] - termStart[t]);
  }
  return 8 * largest * (2 * largest + 5 * Math.min(largest, cover));
}

export class Newton {
  readonly #dy: Float64Array;
  readonly #correction: Float64Array;
  readonly #steps: Float64Array;
  readonly #space: Space;
  readonly #batches: number;
  readonly #schur: Schur;

  constructor(readonly point: Iterate, tree: EliminationTree, readonly team: Team) {
    const { layout, s, z, slackResidual, y } = point;
    const [dS, dZ, sInverse, target, scratch] = [0, 0, 0, 0, 0].map(() => team.floats(s.length));
    this.#space = { layout, s, z, slackResidual, dS, dZ, sInverse, target, scratch };
    this.#dy = team.floats(y.length);
    this.#correction = team.floats(y.length);
    this.#steps = team.floats(2);
    this.#batches = layout.batches.length - 1;
    this.#schur = new Schur(layout, tree, z, sInverse, team);
  }

  /**
   * Aims at ZS = 0. False where rounding has left the point or the Schur matrix without a factor.
   * A point that `isFeasible` has no slack residual worth multiplying.
   */
  predict(isFeasible: boolean): boolean {
    const failures = this.team.run(PREDICT, { space: this.#space, isFeasible }, this.#batches);
    if (failures > 0 || !this.#schur.factor()) return false;
    this.#solve();
    return true;
  }

  /** Aims at ZS = μI, less the product that the predictor left out (Mehrotra). */
  correct(mu: number): void {
    this.team.run(CORRECT, { space: this.#space, mu }, this.#batches);
    this.#solve();
  }

  #solve(): void {
    const space = this.#space, dy = this.#dy;
    productsLessCost(space.layout, space.dZ, this.point.cost, dy);
    this.#schur.solve(dy);
    this.team.run(FOLLOW, { space, dy, isWhole: true }, this.#batches);
  }

  /**
   * Iterative refinement: near the end the Schur matrix is close to singular, and the direction
   * misses F•(Z + dZ) = cost by more than `allowed`.
   */
  refine(allowed: number): void {
    const { cost, costResidual } = this.point, space = this.#space, miss = this.#correction;
    for (let round = 0, previous = Infinity; round < 4; round++) {
      productsLessCost(space.layout, space.dZ, cost, miss);
      for (let k = 0; k < miss.length; k++) miss[k] += cost[k] + costResidual[k];
      const size = norm(miss);
      if (size <= allowed || size > 0.7 * previous) return;
      previous = size;
      this.#schur.solve(miss);
      addScaled(this.#dy, 1, miss);
      this.team.run(FOLLOW, { space, dy: miss, isWhole: false }, this.#batches);
    }
  }

  /** The share `fraction` of the way to the boundary, and at most a full step. */
  steps(fraction: number, roughly: boolean): Steps {
    const steps = this.#steps;
    this.team.run(REACH, { space: this.#space, limit: 1 / fraction, roughly, steps }, 2);
    return { primal: fraction * steps[0], dual: fraction * steps[1] };
  }

  muAfter({ primal, dual }: Steps): number {
    const { s, z, dS, dZ, layout: { order } } = this.#space;
    let sum = 0;
    for (let k = 0; k < s.length; k++) sum += (s[k] + primal * dS[k]) * (z[k] + dual * dZ[k]);
    return sum / order;
  }

  advance({ primal, dual }: Steps): void {
    addScaled(this.point.y, primal, this.#dy);
    addScaled(this.point.s, primal, this.#space.dS);
    addScaled(this.point.z, dual, this.#space.dZ);
  }
}
