import { eigen3 } from "../linalg/small.ts";
import type { Likelihood } from "../model/likelihood.ts";

/**
 * The ranges from some nodes to the nodes on which they hang, and what flipping over those costs.
 */
export class Hinge {
  /** Three numbers a range: the hanging node, the node it hangs on, and the edge. */
  readonly #links: number[] = [];
  count = 0;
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
    if (count === 0) return 0;
    const moment = this.#moment, axes = this.#axes, first = 3 * links[1];
    const fx = free & 1, fy = free >> 1 & 1, fz = free >> 2;
    // About the first support, and then about their centre.
    let cx = 0, cy = 0, cz = 0, xx = 0, xy = 0, xz = 0, yy = 0, yz = 0, zz = 0;
    const ox = points[first], oy = points[first + 1], oz = points[first + 2];
    for (let at = 4; at < 3 * count; at += 3) {
      const q = 3 * links[at], x = points[q] - ox, y = points[q + 1] - oy, z = points[q + 2] - oz;
      cx += x;
      cy += y;
      cz += z;
      xx += x * x;
      xy += x * y;
      xz += x * z;
      yy += y * y;
      yz += y * z;
      zz += z * z;
    }
    const share = 1 / count;
    moment[0] = xx - share * cx * cx;
    moment[4] = yy - share * cy * cy;
    moment[8] = zz - share * cz * cz;
    moment[1] = moment[3] = fx * fy * (xy - share * cx * cy);
    moment[2] = moment[6] = fx * fz * (xz - share * cx * cz);
    moment[5] = moment[7] = fy * fz * (yz - share * cy * cz);
    for (let axis = 0; axis < dim; axis++) if (!(free >> axis & 1)) moment[4 * axis] = 1e100;
    eigen3(moment, dim, this.#spread, axes);

    const nx = axes[3 * dim - 3];
    const ny = axes[3 * dim - 2];
    const nz = axes[3 * dim - 1];
    const level = nx * (ox + share * cx) + ny * (oy + share * cy) + nz * (oz + share * cz);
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
