import { addOuterPacked, eigen3, PACKED } from "../linalg/small.ts";
import type { Likelihood } from "../model/likelihood.ts";

/**
 * The ranges from some nodes to the nodes on which they hang, and what flipping over those costs.
 */
export class Hinge {
  /** Three numbers a range: the hanging node, the node it hangs on, and the edge. */
  readonly #links: number[] = [];
  count = 0;
  readonly #packed = new Float64Array(6);
  readonly #moment = new Float64Array(9);
  readonly #spread = new Float64Array(3);
  readonly #axes = new Float64Array(9);

  constructor(readonly likelihood: Likelihood, readonly points: Float64Array) {}

  add(node: number, support: number, edge: number): void {
    const at = 3 * this.count++;
    this.#links[at] = node;
    this.#links[at + 1] = support;
    this.#links[at + 2] = edge;
  }

  /**
   * The rise in cost when the hanging nodes are mirrored in the supports' best plane, moving only
   * the `free` axes. The sum stops once it is past `enough`.
   */
  flipCost(free: number, enough: number): number {
    const { likelihood, points, count } = this;
    const links = this.#links;
    const { dim } = likelihood.network;
    let cx = 0, cy = 0, cz = 0;
    for (let at = 1; at < 3 * count; at += 3) {
      cx += points[3 * links[at]] / count;
      cy += points[3 * links[at] + 1] / count;
      cz += points[3 * links[at] + 2] / count;
    }
    const packed = this.#packed.fill(0), axes = this.#axes;
    for (let at = 1; at < 3 * count; at += 3) {
      const q = 3 * links[at];
      // deno-fmt-ignore
      addOuterPacked(packed, 0, 1, (free & 1) * (points[q] - cx), (free >> 1 & 1) * (points[q + 1] - cy), (free >> 2) * (points[q + 2] - cz));
    }
    for (let at = 0; at < 9; at++) this.#moment[at] = packed[PACKED[at]];
    for (let axis = 0; axis < dim; axis++) if (!(free >> axis & 1)) this.#moment[4 * axis] = 1e100;
    eigen3(this.#moment, dim, this.#spread, axes);

    const nx = axes[3 * dim - 3];
    const ny = axes[3 * dim - 2];
    const nz = axes[3 * dim - 1];
    const level = nx * cx + ny * cy + nz * cz;
    let rise = 0;
    for (let at = 0; at < 3 * count && rise <= enough; at += 3) {
      const p = 3 * links[at], q = 3 * links[at + 1], e = links[at + 2];
      const square = (points[p] - points[q]) ** 2 + (points[p + 1] - points[q + 1]) ** 2 +
        (points[p + 2] - points[q + 2]) ** 2;
      const own = nx * points[p] + ny * points[p + 1] + nz * points[p + 2] - level;
      const theirs = nx * points[q] + ny * points[q + 1] + nz * points[q + 2] - level;
      rise += likelihood.cost(e, Math.sqrt(Math.max(0, square + 4 * own * theirs))) -
        likelihood.cost(e, Math.sqrt(square));
    }
    return rise;
  }
}
