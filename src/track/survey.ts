/** What `localize` learns from a sample of the rounds: the stations, large biases, and mistakes. */

import { localize, solve } from "../localize.ts";
import { median } from "../linalg/vector.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Correction } from "../prepare/prepare.ts";
import type { Solution } from "../result.ts";
import { Run } from "../run.ts";
import { diagnose, type Diagnosis } from "../verdict/diagnose.ts";
import { judge } from "../verdict/trust.ts";
import type { TrackProblem } from "./problem.ts";
import { sampleOf } from "./sample.ts";

/** For readings that are already corrected. Without anchors, `each` would give every round an offset. */
function sampleOptions({ model }: TrackProblem, { options }: Run): LocalizeOptions {
  const offset = model.offset && !model.network.free.includes(0) ? "auto" : model.offset;
  return { ...options, offset, scale: model.scale ? "auto" : undefined, onProgress: undefined };
}

/** Null where the stations are known and no bias is to be estimated. */
export async function survey(problem: TrackProblem, run: Run): Promise<Solution | null> {
  const { model, named } = problem;
  const { free, paths } = model.network;
  const allKnown = free.every((axes, node) => !axes || paths!.tag[node] >= 0);
  if (allKnown && !model.offset && !model.scale) return null;
  return await localize(sampleOf(problem, named.network.distance), sampleOptions(problem, run));
}

/** The correction so far, followed by the one that the survey found. */
export function correctionAfter({ offset, scale }: Correction, { report }: Solution): Correction {
  const common = report.offsets
    ? median(report.offsets.map(({ value }) => value ?? 0))
    : report.offset;
  return { offset: offset + common / scale, scale: scale * (report.scale ?? 1) };
}

/** Known coordinates, and the survey's. All else starts a little off the origin, in no special place. */
export function startOf({ framed }: TrackProblem, surveyed: Solution | null): Float64Array {
  const { network: { known, free, paths }, origin, unit } = framed;
  return known.map((value, at) => {
    const node = Math.floor(at / 3), axis = at % 3;
    if (!(free[node] >> axis & 1)) return value;
    const found = paths!.tag[node] < 0 ? surveyed!.coordinates[surveyed!.dim * node + axis] : NaN;
    return Number.isNaN(found) ? Math.cos(axis + 1) : (found - origin[axis]) / unit;
  });
}

/**
 * Tests for swapped anchors, offsets, units and the like, once the lags are allowed for. `shifts`
 * are how far putting them right moves the sample's rounds, in the track's median ranges.
 */
export async function diagnoseLog(
  problem: TrackProblem,
  poor: boolean,
  run: Run,
): Promise<Pick<Diagnosis, "warnings" | "shifts">> {
  const { model: { network }, framed: { unit } } = problem;
  const sample = sampleOf(problem, network.distance.map((length) => unit * length));
  const quiet = new Run(sampleOptions(problem, run));
  const { problem: { framed }, found } = await solve(sample, quiet);
  const trust = judge(found, new Int32Array(0), {});
  const { warnings, shifts } = await diagnose(found.fit, trust, poor, framed, quiet.quietly());
  const sure = shifts.filter((_, node) =>
    framed.network.free[node] && (poor || !trust.doubt[node])
  );
  return { warnings, shifts: sure.map((shift) => shift * framed.unit / unit) };
}
