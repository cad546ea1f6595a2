/** The normal equations by conjugate gradients, preconditioned on two levels. */

import { addScaled, dot } from "../linalg/vector.ts";
import { Coarse } from "./coarse.ts";
import { Forest } from "./forest.ts";
import type { Normal, NormalSolver } from "./normal.ts";

const MOST_ITERATIONS = 150;

function turn(direction: Float64Array, beta: number, towards: Float64Array): void {
  for (let k = 0; k < direction.length; k++) direction[k] = towards[k] + beta * direction[k];
}

export class IterativeSolver implements NormalSolver {
  readonly forest: Forest;
  readonly coarse: Coarse;
  readonly #vectors: Float64Array[];

  constructor(readonly normal: Normal) {
    this.forest = new Forest(normal);
    this.coarse = new Coarse(normal);
    this.#vectors = [0, 1, 2, 3].map(() => normal.team.floats(normal.points.length));
  }

  prepare(slightly = false): boolean {
    this.forest.prepare(slightly);
    return this.coarse.prepare(slightly);
  }

  /** Both preconditioners give 0 at known coordinates, which keeps the iterates off them. */
  solve(b: Float64Array, tolerance: number): boolean {
    const [residual, preconditioned, direction, image] = this.#vectors;
    residual.set(b);
    direction.fill(0);
    b.fill(0);
    for (let iteration = 0, previous = 1, first = 0; iteration < MOST_ITERATIONS; iteration++) {
      this.forest.apply(residual, preconditioned, () => this.coarse.solve(residual));
      this.coarse.addSolution(preconditioned);
      const energy = dot(residual, preconditioned);
      const beta = energy / previous;
      if (iteration === 0) first = energy;
      if (!(energy > tolerance * tolerance * first)) return true;
      previous = energy;
      turn(direction, beta, preconditioned);
      this.normal.multiply(direction, image);
      const alpha = energy / dot(direction, image);
      addScaled(b, alpha, direction);
      addScaled(residual, -alpha, image);
    }
    return false;
  }
}
