/** What `localize` learns from a sample of the rounds: the stations, large biases, and mistakes. */

import type { Fit } from "../fit/fit.ts";
import { separation } from "../linalg/small.ts";
import { median } from "../linalg/vector.ts";
import { localize, solve } from "../localize.ts";
import { misfitSize } from "../model/estimate.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Correction, Problem } from "../prepare/prepare.ts";
import type { Solution } from "../result.ts";
import { Run } from "../run.ts";
import { isHopeless } from "../verdict/assess.ts";
import { diagnose, type Diagnosis, FORCED, NO_FAULT, spreadOver } from "../verdict/diagnose.ts";
import { diagnoseEvents } from "../verdict/events.ts";
import { judge } from "../verdict/trust.ts";
import { sampleOf } from "./sample.ts";

/** For readings that are already corrected. Without anchors, `each` would give every round an offset. */
function sampleOptions({ model }: Problem, { options }: Run): LocalizeOptions {
  const offset = model.offset && !model.network.free.includes(0) && !model.network.emission
    ? "auto"
    : model.offset;
  return { ...options, offset, scale: model.scale ? "auto" : undefined, onProgress: undefined };
}

/** Null where the stations are known and no bias is to be estimated. */
export async function survey(problem: Problem, run: Run): Promise<Solution | null> {
  const { model, named } = problem;
  const { free, paths } = model.network;
  const allKnown = free.every((axes, node) => !axes || paths!.tag[node] >= 0);
  if (allKnown && !model.offset && !model.scale) return null;
  // The level of strengths starts near enough, and a speed counts as a scale here.
  if (allKnown && model.network.isLog) return null;
  return await localize(
    { ...sampleOf(problem, named.network.distance), speed: undefined },
    sampleOptions(problem, run),
  );
}

/** The correction so far, followed by the one that the survey found. */
export function correctionAfter({ offset, scale }: Correction, { report }: Solution): Correction {
  const common = report.offsets
    ? median(report.offsets.map(({ value }) => value ?? 0))
    : report.offset;
  return { offset: offset + common / scale, scale: scale * (report.scale ?? 1) };
}

/** Known coordinates, and the survey's. All else starts a little off the origin, in no special place. */
export function startOf({ framed }: Problem, surveyed: Solution | null): Float64Array {
  const { network: { known, free, paths }, origin, unit } = framed;
  return known.map((value, at) => {
    const node = Math.floor(at / 3), axis = at % 3;
    if (!(free[node] >> axis & 1)) return value;
    const found = paths!.tag[node] < 0 ? surveyed!.coordinates[surveyed!.dim * node + axis] : NaN;
    return Number.isNaN(found) ? Math.cos(axis + 1) : (found - origin[axis]) / unit;
  });
}

/**
 * Tests for swapped anchors, offsets, units and the like, once the lags are allowed for. A fault shifts
 * every fix by as much as it does the sample's rounds, in the RMS.
 */
export async function diagnoseLog(problem: Problem, fit: Fit, run: Run): Promise<Diagnosis> {
  const { from, to, distance, count } = problem.model.network, { unit } = problem.framed;
  // An ordinary scale of differences has been corrected already.
  if (fit.network.isLog || (fit.network.emission && misfitSize(fit) < FORCED)) return NO_FAULT;
  const atFixes = distance.map((reading, e) =>
    unit * (reading - fit.length[e] + separation(fit.points, from[e], fit.points, to[e]))
  );
  const quiet = new Run(sampleOptions(problem, run)), poor = isHopeless(fit);
  const { problem: { framed }, found } = await solve(sampleOf(problem, atFixes), quiet);
  if (fit.network.emission) {
    const diagnosis = diagnoseEvents(found.fit, found.fit.network.count, poor);
    return diagnosis.spoils
      ? { ...NO_FAULT, warnings: diagnosis.warnings, spoils: true }
      : NO_FAULT;
  }
  const diagnosis = await diagnose(
    found.fit,
    poor,
    framed,
    quiet.quietly(),
    fit.terms.usual.length > 0,
  );
  if (diagnosis.shifts.length === 0) return diagnosis;
  const { doubt } = judge(found, new Int32Array(0), {});
  return spreadOver(
    count,
    diagnosis,
    (k) => framed.network.free[k] && (poor || !doubt[k]),
    framed.unit / unit,
  );
}
