/** What `localize` learns from a sample of the rounds: the stations, large biases, and mistakes. */

import { InputError, NothingToLocate } from "../errors.ts";
import type { Fit } from "../fit/fit.ts";
import { kindOf } from "../kinds/mod.ts";
import { addScaled, median, scale } from "../linalg/vector.ts";
import { localizeLengths, solve } from "../localize.ts";
import { OWN_OFFSETS, TAG_OFFSETS } from "../model/bias/offsets.ts";
import { fixOf, linksOf } from "../model/links.ts";
import { excessOnEdges, type Model } from "../model/model.ts";
import { type Estimate, keyOf } from "../model/variables.ts";
import type { Correction } from "../network/types.ts";
import type { RunOptions } from "../options.ts";
import type { Problem } from "../prepare/prepare.ts";
import type { Solution } from "../result.ts";
import { Run } from "../run.ts";
import { groupBy } from "../runtime/builtins.ts";
import { outliersOf } from "../search/outliers.ts";
import { isHopeless } from "../verdict/assess.ts";
import { diagnoseSample, type Diagnosis, NO_FAULT } from "../verdict/diagnose.ts";
import { moveToFixes } from "./branches.ts";
import { sampleOf } from "./sample.ts";

/**
 * For readings that are already corrected. Without anchors, `each` would give every round an
 * offset.
 */
function sampleOptions({ model }: Problem, { options }: Run): RunOptions {
  const { free } = model.network, hasStations = free.includes(0) || kindOf(model.network).receivers;
  const offset = model.offset && !hasStations ? "auto" : model.offset;
  const scale = model.scale ? "auto" : undefined;
  const unwanted = { site: undefined, saveSite: false, onProgress: undefined };
  return { ...options, ...unwanted, offset, scale };
}

/** Null where the stations are known and no bias is to be estimated. */
export async function survey(problem: Problem, run: Run): Promise<Solution | null> {
  const { model, named } = problem;
  const { free, paths } = model.network;
  const allKnown = free.every((axes, node) => !axes || paths!.tag[node] >= 0);
  const needsGuess = (model.offset || model.scale) && kindOf(model.network).guesses.areNeeded;
  if (allKnown && !needsGuess) return null;
  // The report is to tell a speed as a scale, and offsets without what has been removed of them.
  const conversion = { ...model.conversion, speed: undefined, delays: undefined };
  const sample = { ...sampleOf(problem, named.network.distance), conversion };
  const surveyed = await unlessTooFew(localizeLengths(sample, sampleOptions(problem, run)));
  if (surveyed || allKnown) return surveyed;
  throw new InputError(
    "no round has enough readings to locate the stations; give them in --anchors",
  );
}

function unlessTooFew<T>(solving: Promise<T>): Promise<T | null> {
  return solving.catch((error) => error instanceof NothingToLocate ? null : Promise.reject(error));
}

/** The correction so far, followed by the one that the survey found. */
export function correctionAfter(
  { correction: { offset, scale }, model }: Problem,
  { report }: Solution,
): Correction {
  const common = !kindOf(model.network).guesses.offset
    ? 0
    : report.offsets
    ? median(report.offsets.map(({ value }) => value ?? 0))
    : report.offset;
  return { offset: offset + common / scale, scale: scale * (report.scale ?? 1) };
}

/**
 * Where no common offset has brought the stations' own within reach, they start at the survey's.
 */
export function offsetsFrom({ model, framed }: Problem, surveyed: Solution | null): Estimate[] {
  const kind = kindOf(model.network), { offsets, scale } = surveyed?.report ?? {};
  if (!offsets || kind.guesses.offset) return [];
  const perBias = kind.perBias(model.conversion!, framed.unit / (scale ?? 1));
  return [{
    keys: offsets.map(({ id }) => keyOf(OWN_OFFSETS, id)),
    values: Float64Array.from(offsets, ({ value }) => (value ?? 0) / perBias),
  }];
}

/**
 * A tag that is weaker than the rest, or than the one that a site was made with, starts as a weaker
 * sender. Taken as farther off, it would settle outside the stations, where its ranges have the same
 * ratios.
 */
export function tagLevels({ network, scale, conversion }: Model): Estimate[] {
  const { distance, paths, known } = network, kind = kindOf(network);
  if (!kind.paths.gain || !(scale || conversion?.delays)) return [];
  const usual = median(distance) * Math.exp(scale ? 0 : kind.scaleGuesses!(network, known)[0]);
  const byTag = [...groupBy(distance, (_, e) => paths!.tag[fixOf(network, e)])];
  return [{
    keys: byTag.map(([tag]) => keyOf(TAG_OFFSETS, `${tag}`)),
    values: Float64Array.from(byTag, ([, own]) => Math.log(median(own) / usual)),
  }];
}

/**
 * Known coordinates, and the survey's. All else starts a little off the origin, in no special
 * place.
 */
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
 * Tests for swapped anchors, offsets, units and the like, once lags and spells are allowed for. A
 * fault shifts every fix by as much as it does the sample's rounds, in the RMS.
 */
export async function diagnoseLog(problem: Problem, fit: Fit, run: Run): Promise<Diagnosis> {
  const { distance, count } = problem.model.network, { unit } = problem.framed;
  const excess = excessOfBlocks(fit);
  const readings = distance.slice();
  addScaled(readings, -1, excess);
  moveToFixes(fit, readings);
  if (!problem.model.scale) removeTagLevels(fit, readings);
  scale(readings, unit);
  // Offsets that the track has fitted unasked are no fault, and must not pass for one.
  const offsets = fit.terms.variables.first(OWN_OFFSETS) >= 0 ? { offset: "each" as const } : {};
  const quiet = new Run({ ...sampleOptions(problem, run), ...offsets });
  const solved = await unlessTooFew(solve(sampleOf(problem, readings), quiet));
  if (!solved) return NO_FAULT;
  const { problem: { framed }, found } = solved;
  const inquiry = {
    poor: isHopeless(fit),
    run: quiet.quietly(),
    isCorrected: fit.terms.held.length > 0,
  };
  return await diagnoseSample({ ...found, framed }, count, inquiry, framed.unit / unit);
}

/** The sample has no tags, and at a known level would blame the stations for a tag's power. */
function removeTagLevels(
  { terms: { biases, variables }, state }: Fit,
  readings: Float64Array,
): void {
  const { index } = biases.find(({ block }) => block.name === TAG_OFFSETS) ?? {};
  const first = variables.first(TAG_OFFSETS);
  index?.forEach((tag, e) => readings[e] *= tag < 0 ? 1 : Math.exp(-state[first + tag]));
}

/** A link that fits for less than this share of its readings may have its anchor elsewhere. */
const OFTEN_CLEAR = 0.1;

/** By edge, of the spells that are surely blocks. */
function excessOfBlocks(fit: Fit): Float64Array {
  const excess = excessOnEdges(fit), { outlier } = outliersOf(fit);
  for (const link of fit.model.spells?.length ? linksOf(fit.network) : []) {
    const clear = link.filter((e) => !excess[e] && !outlier[e]);
    if (clear.length < OFTEN_CLEAR * link.length) link.forEach((e) => excess[e] = 0);
  }
  return excess;
}
