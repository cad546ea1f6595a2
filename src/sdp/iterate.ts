/** A point (y, S, Z) of the interior-point method, and how far it is from a solution. */

import { addScaled, dot, norm } from "../linalg/vector.ts";
import type { Team } from "../parallel/team.ts";
import { addCombination, addIdentity, type Layout, productsLessCost } from "./layout.ts";

export interface Measures {
  objective: number;
  dualObjective: number;
  /** These three are relative to the size of the data. */
  gap: number;
  primalResidual: number;
  dualResidual: number;
}

/** Multiples of the identity to start from, for a caller who knows the solution's scale. */
export interface Start {
  slack: number;
  dual: number;
}

/** How nearly a ray must satisfy its cone to count as proof of infeasibility. */
const CERTIFICATE = 1e-8;

/** Until an iterate is feasible its objectives can meet by chance, while S•Z stays large. */
export function relativeGap(objective: number, dualObjective: number, complementarity = 0): number {
  const size = Math.max(1, (Math.abs(objective) + Math.abs(dualObjective)) / 2);
  return Math.max(Math.abs(objective - dualObjective), complementarity) / size;
}

export class Iterate {
  readonly y: Float64Array;
  readonly s: Float64Array;
  readonly z: Float64Array;
  /** Σ y F − F(0) − S. */
  readonly slackResidual: Float64Array;
  /** F•Z − cost. */
  readonly costResidual: Float64Array;
  /** S•Z over the order of the matrices. */
  mu = 0.5;
  readonly costNorm: number;
  readonly #constantNorm: number;
  readonly #termNorm: Float64Array;

  constructor(readonly layout: Layout, readonly cost: Float64Array, team: Team) {
    this.y = new Float64Array(layout.variables);
    this.costResidual = new Float64Array(layout.variables);
    this.s = team.floats(layout.length);
    this.z = team.floats(layout.length);
    this.slackResidual = team.floats(layout.length);
    this.costNorm = norm(cost);
    this.#constantNorm = norm(layout.constant);
    const squares = new Float64Array(layout.variables);
    for (let e = 0; e < layout.value.length; e++) {
      squares[layout.variable[e]] += (layout.row[e] === layout.column[e] ? 4 : 2) *
        layout.value[e] ** 2;
    }
    this.#termNorm = squares.map((square) => Math.sqrt(square) || 1);
  }

  /** Far enough inside the cone to dominate a solution, which infeasible path following needs. */
  begin(start?: Start): void {
    let slack = Math.max(10, this.#constantNorm);
    let ratio = 0;
    this.#termNorm.forEach((size, k) => {
      slack = Math.max(slack, size);
      ratio = Math.max(ratio, (1 + Math.abs(this.cost[k])) / (1 + size));
    });
    const dual = Math.max(10, this.layout.largest * ratio);
    const { linear } = this.layout;
    this.s.fill(start?.slack ?? slack, 0, linear);
    this.z.fill(start?.dual ?? dual, 0, linear);
    for (let cone = linear; cone < this.layout.coneSize.length; cone++) {
      addIdentity(this.layout, this.s, cone, start?.slack ?? slack);
      addIdentity(this.layout, this.z, cone, start?.dual ?? dual);
    }
  }

  /** Brings the residuals and μ up to date. */
  measure(): Measures {
    const { layout, s, z, slackResidual } = this;
    const { constant } = layout;
    const complementarity = dot(s, z), dualObjective = dot(constant, z);
    addScaled(slackResidual.fill(0), -1, constant);
    addScaled(slackResidual, -1, s);
    addCombination(layout, this.y, slackResidual);
    productsLessCost(layout, z, this.cost, this.costResidual);
    this.mu = complementarity / layout.order;
    const objective = dot(this.cost, this.y);
    return {
      objective,
      dualObjective,
      gap: relativeGap(objective, dualObjective, complementarity),
      primalResidual: norm(slackResidual) / (1 + this.#constantNorm),
      dualResidual: norm(this.costResidual) / (1 + this.costNorm),
    };
  }

  /** Z ⪰ 0 with F•Z = 0 and F(0)•Z > 0 shows that no y is feasible. */
  provesPrimalInfeasible({ dualObjective }: Measures): boolean {
    if (!(dualObjective > 0)) return false;
    let square = 0;
    for (let k = 0; k < this.cost.length; k++) {
      square += ((this.costResidual[k] + this.cost[k]) / this.#termNorm[k]) ** 2;
    }
    return Math.sqrt(square) * this.#constantNorm < CERTIFICATE * dualObjective;
  }

  /** Σ y F ⪰ 0 with cost·y < 0 shows that no Z is feasible. */
  provesDualInfeasible({ objective, primalResidual }: Measures): boolean {
    if (!(objective < 0)) return false;
    let square = 0;
    for (let k = 0; k < this.cost.length; k++) square += (this.cost[k] / this.#termNorm[k]) ** 2;
    const violation = this.#constantNorm + primalResidual * (1 + this.#constantNorm);
    return violation * Math.sqrt(square) < -CERTIFICATE * objective;
  }
}
