/**
 * The HKM search direction. For a target T of the product ZS it solves
 *
 *     dS = Σ dy F + slackResidual,   F•(Z + dZ) = cost,   Z + dZ = sym((T − Z dS) S⁻¹).
 */

import type { EliminationTree } from "../linalg/elimination.ts";
import { addScaled, norm } from "../linalg/vector.ts";
import type { Cones } from "./cones.ts";
import type { Iterate } from "./iterate.ts";
import { addCombination, productsLessCost } from "./layout.ts";
import { Schur } from "./schur.ts";

export interface Steps {
  primal: number;
  dual: number;
}

/** Flat arrays that the solver holds, the iterate's and the best one's included. */
export const FLAT_ARRAYS = 13;

export class Newton {
  readonly #dy: Float64Array;
  readonly #correction: Float64Array;
  readonly #dS: Float64Array;
  readonly #dZ: Float64Array;
  readonly #sRoot: Float64Array;
  readonly #zRoot: Float64Array;
  readonly #sInverse: Float64Array;
  /** T − Z·slackResidual. */
  readonly #target: Float64Array;
  readonly #scratch: Float64Array;
  readonly #schur: Schur;

  constructor(readonly point: Iterate, readonly cones: Cones, tree: EliminationTree) {
    const flat = (): Float64Array => new Float64Array(point.layout.length);
    this.#dy = new Float64Array(point.y.length);
    this.#correction = new Float64Array(point.y.length);
    this.#dS = flat();
    this.#dZ = flat();
    this.#sRoot = flat();
    this.#zRoot = flat();
    this.#sInverse = flat();
    this.#target = flat();
    this.#scratch = flat();
    this.#schur = new Schur(point.layout, tree, point.z, this.#sInverse);
  }

  /** False where rounding has left the point or the Schur matrix without a factor. */
  factor(): boolean {
    const { cones, point } = this;
    if (!cones.inverseRoot(point.s, this.#sRoot) || !cones.inverseRoot(point.z, this.#zRoot)) {
      return false;
    }
    cones.square(this.#sRoot, this.#sInverse);
    return this.#schur.factor();
  }

  /** Aims at ZS = 0. */
  predict(): void {
    this.cones.multiply(-1, this.point.z, this.point.slackResidual, 0, this.#target);
    this.#solve();
  }

  /** Aims at ZS = μI, less the product that the predictor left out (Mehrotra). */
  correct(mu: number): void {
    const { cones } = this;
    cones.multiply(-1, this.#dZ, this.#dS, 1, this.#target);
    for (let cone = 0; cone < cones.layout.coneSize.length; cone++) {
      cones.addIdentity(this.#target, cone, mu);
    }
    this.#solve();
  }

  #solve(): void {
    const { cones, point } = this;
    const { layout } = point;
    const scratch = this.#scratch;
    cones.multiply(1, this.#target, this.#sInverse, 0, this.#dZ);
    productsLessCost(layout, this.#dZ, point.cost, this.#dy);
    this.#schur.solve(this.#dy);
    this.#dS.fill(0);
    addCombination(layout, this.#dy, this.#dS);
    cones.multiply(1, point.z, this.#dS, 0, scratch);
    cones.multiply(-1, scratch, this.#sInverse, 1, this.#dZ);
    cones.symmetrizeLess(this.#dZ, point.z);
    addScaled(this.#dS, 1, point.slackResidual);
  }

  /**
   * Iterative refinement: near the end the Schur matrix is close to singular, and the direction
   * misses F•(Z + dZ) = cost by more than `allowed`. This spends the corrector's target.
   */
  refine(allowed: number): void {
    const { cones, point } = this;
    const { layout } = point;
    const miss = this.#correction;
    const change = this.#target;
    for (let round = 0, previous = Infinity; round < 4; round++) {
      productsLessCost(layout, this.#dZ, point.cost, miss);
      for (let k = 0; k < miss.length; k++) miss[k] += point.cost[k] + point.costResidual[k];
      const size = norm(miss);
      if (size <= allowed || size > 0.7 * previous) return;
      previous = size;
      this.#schur.solve(miss);
      addScaled(this.#dy, 1, miss);
      change.fill(0);
      addCombination(layout, miss, change);
      addScaled(this.#dS, 1, change);
      cones.multiply(1, point.z, change, 0, this.#scratch);
      cones.multiply(-1, this.#scratch, this.#sInverse, 1, this.#dZ);
      cones.symmetrizeLess(this.#dZ, change.fill(0));
    }
  }

  /** Roughly how far the direction could be followed, which is all that the predictor is for. */
  roughSteps(): Steps {
    const { cones, point } = this;
    return {
      primal: cones.longestStep(point.s, null, this.#dS, 1),
      dual: cones.longestStep(point.z, null, this.#dZ, 1),
    };
  }

  /** The share `fraction` of the way to the boundary, and at most a full step. */
  steps(fraction: number): Steps {
    const { cones, point } = this;
    return {
      primal: fraction * cones.longestStep(point.s, this.#sRoot, this.#dS, 1 / fraction),
      dual: fraction * cones.longestStep(point.z, this.#zRoot, this.#dZ, 1 / fraction),
    };
  }

  muAfter({ primal, dual }: Steps): number {
    const { s, z, layout } = this.point;
    const dS = this.#dS;
    const dZ = this.#dZ;
    let sum = 0;
    for (let k = 0; k < s.length; k++) sum += (s[k] + primal * dS[k]) * (z[k] + dual * dZ[k]);
    return sum / layout.order;
  }

  advance({ primal, dual }: Steps): void {
    addScaled(this.point.y, primal, this.#dy);
    addScaled(this.point.s, primal, this.#dS);
    addScaled(this.point.z, dual, this.#dZ);
  }
}
