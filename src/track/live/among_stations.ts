/** A live fix of rough readings overshoots, since no later round calls it back. */

import type { Fit } from "../../fit/fit.ts";
import { kindOf } from "../../kinds/mod.ts";
import { shapeOf } from "../../linalg/rigid.ts";
import { sum } from "../../linalg/vector.ts";
import { TAG_OFFSETS } from "../../model/bias/offsets.ts";
import { stationCount } from "../../network/network.ts";

/**
 * The fit's last fix, which has that `error`. An open level already takes a tag to be among its
 * stations, so the fix is weighed against a prior that is spread as they are. The prior is used
 * once, and stays out of the fit, where every round would count it anew.
 */
export function amongStations({ network, model, points, terms }: Fit, error: number): number[] {
  const node = network.count - 1, fix = [0, 1, 2].map((axis) => points[3 * node + axis]);
  const isLevelOpen = model.scale || terms.variables.first(TAG_OFFSETS) >= 0;
  if (!isLevelOpen || !kindOf(network).paths.shadow) return fix;
  const { centre, spread } = shapeOf(points.subarray(0, 3 * stationCount(network)), network.dim);
  const share = error ** 2 / (error ** 2 + sum(spread)) || 0;
  return fix.map((at, axis) =>
    network.free[node] >> axis & 1 ? at + share * (centre[axis] - at) : at
  );
}
