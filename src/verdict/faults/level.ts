/** A run is 2D because its anchors are level, but the sensors are not at their level. */

import { Fit } from "../../fit/fit.ts";
import { indicesWhere } from "../../linalg/lists.ts";
import { median } from "../../linalg/vector.ts";
import { cauchy } from "../../model/noise.ts";
import { FOR_SCORING } from "../../search/choose_noise.ts";
import type { Finding, Hypothesis, Suspicion } from "./hypothesis.ts";

/** In median ranges: where the sensors start, since nothing pulls them out of the plane itself. */
const FIRST_DROP = 0.5;
/** The heights that could have been tried for all sensors together. */
const HEIGHTS = 50;

/** Each sensor at a height of its own, and then all at one, as tags that are carried are. */
export function* levelHypotheses(
  { fit: { model, points }, framed: { unit } }: Suspicion,
): Iterable<Hypothesis> {
  if (!model.mayBeOffLevel || model.network.dim === 3) return;
  const free = model.network.free.map((axes) => axes && axes | 4);
  const sensors = indicesWhere(free.length, (node) => free[node]);
  const solid = { ...model, network: { ...model.network, dim: 3 as const, free }, side: -1 };
  const dropOf = ({ points }: Fit): number =>
    median(Array.from(sensors, (node) => Math.abs(points[3 * node + 2])));
  const lowered = (points: Float64Array, drop: number): Float64Array =>
    points.map((value, at) => at % 3 === 2 && free[(at - 2) / 3] ? -drop : value);
  const finding = (fit: Fit): Finding => ({
    text:
      `the ranges look to come from about ${Number((unit * dropOf(fit)).toPrecision(2))} below ` +
      "or above the level of the anchors; give --dim 3 --side below, or --dim 3 --side above",
  });
  const trial = new Fit(solid, cauchy(1), lowered(points, FIRST_DROP));
  trial.descend(FOR_SCORING);
  const common = { afresh: false, isExpected: true, finding };
  yield { ...common, model: solid, among: 1, start: trial.points };
  if (sensors.length === 1) return;
  const drop = dropOf(trial), known = lowered(model.network.known, drop);
  const network = { ...model.network, dim: 3 as const, known };
  yield {
    ...common,
    model: { ...model, network },
    among: HEIGHTS,
    start: lowered(trial.points, drop),
  };
}
