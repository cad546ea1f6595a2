/**
 * Strengths are so rough that a node's likely places curve round its anchors, and no ellipse of
 * slopes holds them.
 */

import type { Fit } from "../fit/fit.ts";
import { Multilaterator } from "../locate/multilaterate.ts";
import { addOuterPacked, eigen3, PACKED } from "../linalg/small.ts";
import { freeAxes } from "../network/network.ts";
import { Random } from "../network/random.ts";

/** The places that are weighed, and in the node's errors how widely they are drawn. */
const DRAWS = 256, WIDTHS = [0.7, 1.5, 3];

/** Widens `blocks` to the mean square miss over each node's likely places, with the others held. */
export function allowForCurves({ network, points, likelihood }: Fit, blocks: Float64Array): void {
  const multilaterator = new Multilaterator(likelihood, points), random = new Random(1);
  const normals = new Float64Array(3 * DRAWS).map(() => random.normal());
  const place = new Float64Array(3), step = new Float64Array(3), moment = new Float64Array(6);
  for (let node = 0; node < network.count; node++) {
    const free = network.free[node], axes = freeAxes(free), at = 6 * node;
    const error = Math.sqrt((blocks[at] + blocks[at + 3] + blocks[at + 5]) / axes);
    if (!(error > 0 && error < 1) || multilaterator.take(node) <= axes) continue;
    const least = multilaterator.costAt(points, node);
    let total = 0;
    moment.fill(0);
    for (let draw = 0; draw < DRAWS; draw++) {
      let square = 0, density = 0;
      for (let axis = 0; axis < 3; axis++) {
        const own = (free >> axis & 1) * WIDTHS[draw % WIDTHS.length] * normals[3 * draw + axis];
        place[axis] = points[3 * node + axis] + (step[axis] = error * own);
        square += own * own;
      }
      for (const width of WIDTHS) {
        density += Math.exp(-square / (2 * width * width)) / width ** axes;
      }
      const mass = Math.exp((least - multilaterator.costAt(place, 0)) / 2) / density;
      addOuterPacked(moment, 0, mass, step[0], step[1], step[2]);
      total += mass;
    }
    // A curve leaves the ellipse across its long axis, so the excess is added in every direction.
    for (let k = 0; k < 6; k++) moment[k] = moment[k] / total - blocks[at + k];
    eigen3(Float64Array.from(PACKED, (k) => moment[k]), network.dim, step, new Float64Array(9));
    const excess = Math.max(0, step[0]) || 0;
    for (let axis = 0; axis < 3; axis++) {
      blocks[at + PACKED[4 * axis]] += (free >> axis & 1) * excess;
    }
  }
}
