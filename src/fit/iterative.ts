/** The normal equations by conjugate gradients, preconditioned on two levels. */

import { NODES_A_CHUNK } from "../network/stripes.ts";
import type { Task } from "../parallel/task.ts";
import { chunksIn } from "../parallel/team.ts";
import { Coarse } from "./coarse.ts";
import { Forest } from "./forest.ts";
import type { Normal, NormalSolver } from "./normal.ts";

const MOST_ITERATIONS = 150;

/** `image` is N × `direction`, and then in turn the preconditioned residual. */
type Vectors = Record<"solution" | "residual" | "direction" | "image", Float64Array>;

/** Goes `alpha` along the direction, and copies what is left to `image`. */
const ADVANCE: Task<{ vectors: Vectors; alpha: number }> = {
  name: "advance",
  work({ vectors: { solution, residual, direction, image }, alpha }, chunk): void {
    const end = Math.min(solution.length, 3 * NODES_A_CHUNK * (chunk + 1));
    for (let k = 3 * NODES_A_CHUNK * chunk; k < end; k++) {
      solution[k] += alpha * direction[k];
      image[k] = residual[k] -= alpha * image[k];
    }
  },
};

/** Sets the next direction, and its image under the ridge. Returns their product. */
const TURN: Task<{ vectors: Vectors; beta: number; ridge: Float64Array }> = {
  name: "turn",
  work({ vectors: { direction, image }, beta, ridge }, chunk): number {
    const end = Math.min(ridge.length, NODES_A_CHUNK * (chunk + 1));
    let product = 0;
    for (let node = NODES_A_CHUNK * chunk; node < end; node++) {
      const p = 3 * node, own = ridge[node];
      const x = direction[p] = image[p] + beta * direction[p];
      const y = direction[p + 1] = image[p + 1] + beta * direction[p + 1];
      const z = direction[p + 2] = image[p + 2] + beta * direction[p + 2];
      image[p] = own * x;
      image[p + 1] = own * y;
      image[p + 2] = own * z;
      product += own * (x * x + y * y + z * z);
    }
    return product;
  },
};

export const TASKS = [ADVANCE, TURN];

export class IterativeSolver implements NormalSolver {
  readonly forest: Forest;
  readonly coarse: Coarse;
  readonly #vectors: Vectors;

  constructor(readonly normal: Normal) {
    const zeros = (): Float64Array => normal.team.floats(normal.points.length);
    this.forest = new Forest(normal);
    this.coarse = new Coarse(normal);
    this.#vectors = { solution: zeros(), residual: zeros(), direction: zeros(), image: zeros() };
  }

  prepare(slightly = false): boolean {
    this.forest.prepare(slightly);
    return this.coarse.prepare(slightly);
  }

  solve(b: Float64Array, tolerance: number, negligible = 0): boolean {
    const { solution, residual, direction, image } = this.#vectors;
    residual.set(b);
    image.set(b);
    solution.fill(0);
    direction.fill(0);
    const hasConverged = this.#iterate(tolerance, negligible);
    b.set(solution);
    return hasConverged;
  }

  /** Both preconditioners give 0 at known coordinates, which keeps the iterates off them. */
  #iterate(tolerance: number, negligible: number): boolean {
    const { normal, forest, coarse } = this, { team, ridge } = normal;
    const vectors = this.#vectors, { residual, direction, image } = vectors;
    const chunks = chunksIn(ridge.length, NODES_A_CHUNK);
    for (let iteration = 0, previous = 1, first = 0; iteration < MOST_ITERATIONS; iteration++) {
      forest.solve(image, () => coarse.solve(residual));
      const energy = coarse.addSolution(image, residual);
      if (iteration === 0) first = energy;
      else if (energy < negligible) return true;
      if (!(energy > tolerance * tolerance * first)) return true;
      const stiffness = team.run(TURN, { vectors, beta: energy / previous, ridge }, chunks) +
        normal.addProduct(direction, image);
      team.run(ADVANCE, { vectors, alpha: energy / stiffness }, chunks);
      previous = energy;
    }
    return false;
  }
}
