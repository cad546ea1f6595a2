/** The normal equations where no range joins two unknown nodes, so that each has a block of its own. */

import { invertPacked, multiplyPacked } from "../linalg/small.ts";
import type { Network } from "../network/network.ts";
import type { Inverse } from "./direct.ts";
import type { Normal, NormalSolver } from "./normal.ts";

export function areAllLone({ from, to, free }: Network): boolean {
  for (let e = 0; e < from.length; e++) if (free[from[e]] && free[to[e]]) return false;
  return true;
}

export class LoneSolver implements NormalSolver {
  readonly #inverses: Float64Array;

  constructor(readonly normal: Normal) {
    this.#inverses = new Float64Array(normal.diagonal.length);
  }

  prepare(): boolean {
    const { diagonal, ridge, network: { count, free } } = this.normal;
    this.#inverses.set(diagonal);
    for (let node = 0; node < count; node++) {
      invertPacked(this.#inverses, 6 * node, free[node], ridge[node]);
    }
    return true;
  }

  solve(b: Float64Array): boolean {
    for (let p = 0; p < this.normal.points.length; p += 3) {
      multiplyPacked(b, p, this.#inverses, 2 * p, b[p], b[p + 1], b[p + 2]);
    }
    return true;
  }

  /** Once prepared. */
  inverse(): Inverse {
    const { network: { from, to, free }, points } = this.normal, blocks = this.#inverses.slice();
    const variances = new Float64Array(from.length), image = new Float64Array(3);
    for (let e = 0; e < from.length; e++) {
      const p = 3 * from[e], q = 3 * to[e];
      const x = points[p] - points[q],
        y = points[p + 1] - points[q + 1],
        z = points[p + 2] - points[q + 2];
      multiplyPacked(image, 0, blocks, 2 * (free[from[e]] ? p : q), x, y, z);
      variances[e] = (x * image[0] + y * image[1] + z * image[2]) /
        (x * x + y * y + z * z || 1);
    }
    return { blocks, lengthVariance: (e) => variances[e] };
  }
}
