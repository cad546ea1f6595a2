/** The joint uncertainty of what a site holds. */

import { covariancesOf, type Joint } from "../../fit/covariance.ts";
import type { Fit } from "../../fit/fit.ts";
import { Gauge } from "../../fit/gauge.ts";
import { offThePlane } from "../../fit/off_the_plane.ts";
import { leadingModes } from "../../linalg/leading_modes.ts";
import { addScaled, dot, gather, scatter } from "../../linalg/vector.ts";
import { hasHeightsAlone } from "../../network/network.ts";
import { Random } from "../../network/random.ts";
import type { ErrorModes } from "../../network/site.ts";
import { squareOf } from "../../prepare/error_modes.ts";
import type { Run } from "../../run.ts";
import { flatOf } from "../../search/sides.ts";
import type { Trust } from "../../verdict/trust.ts";
import type { Learnt } from "./values.ts";

/** Each costs every later fix some time. Ten stations with offsets have no more than this. */
const MOST_MODES = 32;

/** For the frame in which the errors were printed, and for the one that the site is in. */
export type InBothFrames = Record<"printed" | "saved", ErrorModes>;

/** `named` are the nodes of `--frame`. A site that the run was given adds its own modes. */
export function modesOf(
  fit: Fit,
  trust: Trust,
  learnt: Learnt,
  { stations, named }: { stations: Int32Array; named?: Int32Array },
  run: Run,
): InBothFrames {
  const { network, points, terms: { variables }, model } = fit;
  const { own, ofSite } = modesOfState(fit, trust, [...stations, ...named ?? []], run);
  const all = [...own, ...ofSite];
  const byKeys = (): ErrorModes => {
    const modes: ErrorModes = {};
    const add = (key: string, k: number, value: number): void => {
      if (value) (modes[key] ??= Array(all.length).fill(0))[k] += value;
    };
    all.forEach((mode, k) => {
      // A fit follows the error of what it was given, and so makes up for it.
      const factor = k < own.length ? trust.widening : -1;
      for (const [key, change] of learnt.changesBy(mode, stations)) add(key, k, factor * change);
    });
    for (const [key, given] of Object.entries(model.siteErrors?.modes ?? {})) {
      given.forEach((value, k) => add(key, own.length + k, value));
    }
    return modes;
  };
  const printed = byKeys();
  if (!named) return { printed, saved: printed };
  const gauge = new Gauge(network, points, named, true), axes = hasHeightsAlone(network) ? 2 : 3;
  for (const mode of all) {
    gauge.project(variables.pointsIn(mode));
    // What the frame defines is exact.
    named.forEach((node, k) => mode.fill(0, 3 * node + k, 3 * node + axes));
  }
  return { printed, saved: byKeys() };
}

/** Errors of the whole state, in the printed frame, of the `nodes` and the shared unknowns. */
function modesOfState(
  fit: Fit,
  { frame }: Trust,
  nodes: number[],
  { memory, options }: Run,
): { own: Float64Array[]; ofSite: Float64Array[] } {
  const { state, points, terms: { variables, free } } = fit, random = new Random(1);
  const gauge = new Gauge(fit.network, points, frame!);
  const places = [...new Set(nodes)]
    .flatMap((node) => [0, 1, 2].filter((axis) => free[node] >> axis & 1).map((k) => 3 * node + k));
  const wanted = Int32Array.from([...places, ...variables.sharedPlaces()]);
  const whole = (part: Float64Array): Float64Array => {
    const vector = new Float64Array(state.length);
    scatter(vector, wanted, part);
    return vector;
  };
  const found = { own: [] as Float64Array[], ofSite: [] as Float64Array[] };
  const inspect = ({ multiply, ofSite }: Joint): void => {
    const onWanted = (part: Float64Array): Float64Array => {
      const load = whole(part);
      gauge.balance(variables.pointsIn(load));
      const image = multiply(load);
      gauge.project(variables.pointsIn(image));
      return gather(image, wanted);
    };
    found.own = leadingModes(wanted.length, onWanted, MOST_MODES, () => random.normal()).map(whole);
    found.ofSite = ofSite;
  };
  const { errors } = options;
  offThePlane(fit, flatOf(fit), () => covariancesOf(fit, frame!, { errors, memory, inspect }));
  return found;
}

/** The largest, where there are too many. Each quantity counts in its own standard deviations. */
export function fewest(modes: ErrorModes): ErrorModes {
  const keys = Object.keys(modes), random = new Random(1);
  if (!(modes[keys[0]]?.length > MOST_MODES)) return modes;
  const sizes = keys.map((key) => Math.sqrt(squareOf(modes[key])) || 1);
  const columns = modes[keys[0]].map((_, k) =>
    Float64Array.from(keys, (key, j) => modes[key][k] / sizes[j])
  );
  const multiply = (vector: Float64Array): Float64Array => {
    const image = new Float64Array(keys.length);
    for (const column of columns) addScaled(image, dot(column, vector), column);
    return image;
  };
  const kept = leadingModes(keys.length, multiply, MOST_MODES, () => random.normal());
  return Object.fromEntries(keys.map((key, j) => [key, kept.map((mode) => sizes[j] * mode[j])]));
}
