/** The pipeline for a log: rounds → survey → branches → smoothing → verdict → track. */

import { InputError } from "../errors.ts";
import type { Fit } from "../fit/fit.ts";
import { indicesWhere, positionsIn } from "../linalg/lists.ts";
import { gather } from "../linalg/vector.ts";
import { pickEdges, stationCount } from "../network/network.ts";
import type { Lengths, Log } from "../network/types.ts";
import type { LocalizeOptions, RunOptions } from "../options.ts";
import { withThreads } from "../parallel/pool.ts";
import { checkOptions } from "../prepare/check_options.ts";
import { throughLengths } from "../prepare/lengths.ts";
import { type Problem, problemOf } from "../prepare/prepare.ts";
import { putInFrame } from "../report/frame.ts";
import { solutionOf } from "../report/solution.ts";
import { decimalsOf, emissionTime, type Moment, momentAfter } from "../report/stamps.ts";
import type { Solution, Track } from "../result.ts";
import { Run } from "../run.ts";
import { conclude } from "../verdict/assess.ts";
import { Doubt } from "../verdict/reasons.ts";
import { judge } from "../verdict/trust.ts";
import { type Layout, layOut } from "./layout.ts";
import { offerMirrorPaths } from "./mirror_path.ts";
import { smooth } from "./smooth.ts";
import { correctionAfter, diagnoseLog, offsetsFrom, startOf, survey, tagLevels } from "./survey.ts";
import { inOrderOfTime } from "./ticks.ts";

/** The options of `localize` that a track has too. */
export const TRACK_OPTIONS = [
  "anchors",
  "site",
  "saveSite",
  "tape",
  "dim",
  "noise",
  "sigma",
  "loss",
  "offset",
  "scale",
  "speed",
  "pathLoss",
  "height",
  "frame",
  "side",
  "threads",
  "maxMemory",
  "onProgress",
  "signal",
] as const;
export type TrackOptions = Pick<LocalizeOptions, typeof TRACK_OPTIONS[number]>;

/** With what only our own code asks for. */
export type TrackRunOptions = TrackOptions & Pick<RunOptions, "biases" | "errorModes">;

/** Measured, with four ranges a round. */
const BYTES_A_READING = 1000;

export function track(log: Log, options: TrackRunOptions = {}): Promise<Track> {
  // The forecast of memory counts no Workers.
  const threads = options.maxMemory === undefined ? new Run(options).threads : 1;
  return withThreads(threads, () => throughLengths(log, options, trackLengths));
}

async function trackLengths(given: Log & Lengths, options: RunOptions): Promise<Track> {
  const run = new Run(options), log = usable(given, run);
  checkOptions(options, log);
  run.memory.check(
    "this log",
    BYTES_A_READING * log.from.length,
    "split it, or use --follow",
  );
  await run.enter("prepare");
  const layout = layOut(log, options);
  let problem = problemOf(layout, log, run);
  const surveyed = await survey(problem, run);
  if (surveyed && (problem.model.offset || problem.model.scale)) {
    problem = problemOf(layout, log, run, correctionAfter(problem, surveyed));
  }

  await run.enter("refine");
  const smoothed = await smooth(
    problem.model,
    startOf(problem, surveyed),
    run,
    [...offsetsFrom(problem, surveyed), ...tagLevels(problem.model)],
  );
  const { fit, start, shared, branches } = smoothed;
  const { alternativeDistance, alternativePlace } = branches;
  putInFrame({ fit, alternativePlace }, problem.framed, run);
  await run.enter("trust");
  const { framed } = problem, diagnosis = await diagnoseLog(problem, fit, run);
  offerMirrorPaths(fit, branches);
  const suspects = indicesWhere(
    stationCount(fit.network),
    (node) => surveyed?.status[node] !== "located",
  );
  const trust = judge({ fit, alternativeDistance, suspects });
  fit.network.paths!.tag.forEach((tag, node) =>
    shared.has(tag) && (trust.doubt[node] = Doubt.SHARED)
  );
  const assessment = conclude(fit, trust, diagnosis, framed, run);
  const found = {
    fit,
    points: start,
    method: "track",
    attempts: ["track"],
    mended: false,
    alternativeDistance,
    alternativePlace,
  };
  const solution = solutionOf(problem, found, assessment, run);
  const path = trackOf(solution, layout, log, momentsOf(layout, log, problem, fit));
  if (options.saveSite) {
    const { siteOf } = await import("../report/site/mod.ts"), { report } = path;
    const isStation = (node: number): boolean => layout.dated[node] < 0;
    const { ids, dim, coordinates, status, error } = solution;
    path.site = siteOf({ ids, dim, coordinates, status, error, report }, isStation, {
      problem,
      fit,
      trust,
    }, run);
  }
  return path;
}

/** Without the readings of a node against itself. */
function usable(log: Log & Lengths, run: Run): Log & Lengths {
  const { from, to, distance, time, stamps } = log;
  if (distance.includes(NaN)) {
    throw new InputError(
      "track needs a distance in each reading, and some are intervals; use localize",
    );
  }
  const kept = indicesWhere(from.length, (e) => from[e] !== to[e]);
  if (kept.length === 0) throw new InputError("there is no range between two different nodes");
  if (kept.length === from.length) return log;
  run.warnings.push("ranges from a node to itself were left out");
  return {
    ...log,
    reference: log.reference && kept.map((e) => log.reference![e]),
    ...pickEdges(log, kept),
    edgeOf: positionsIn(kept, from.length),
    time: gather(time, kept),
    stamps: stamps && Array.from(kept, (e) => stamps[e]),
  };
}

/** By node: the time of its fix, and that as the log would spell it. A station has neither. */
function momentsOf(
  { dated, edges: { zeroAt } }: Layout,
  log: Log,
  { framed: { unit }, correction }: Problem,
  fit: Fit,
): Moment[] {
  const decimals = zeroAt ? decimalsOf(log.stamps ?? []) : 0;
  return Array.from(dated, (e) => {
    if (e < 0) return { time: NaN, stamp: "" };
    const read = { time: log.time[e], stamp: stampOf(log, e) };
    if (!zeroAt) return read;
    const seconds = emissionTime(fit, e, zeroAt[e], unit, correction);
    return momentAfter(read, seconds, log.stamps && log.epochs?.perSecond, decimals);
  });
}

function stampOf({ stamps, time }: Log, e: number): string {
  return stamps?.[e] ?? String(time[e]);
}

/** With the rows in order of time. */
function trackOf(
  solution: Solution,
  { dated, period, edges: { source } }: Layout,
  log: Log,
  moments: Moment[],
): Track {
  const { dim, ids, status, report } = solution;
  const key = Float64Array.from(
    moments,
    ({ time }, node) => dated[node] < 0 ? -Number.MAX_VALUE : time,
  );
  const order = inOrderOfTime(key), row = positionsIn(order);
  let residuals: Track["residuals"] | undefined;

  return {
    ids: Array.from(order, (node) => ids[node]),
    dim,
    time: Float64Array.from(order, (node) => moments[node].time),
    stamps: Array.from(order, (node) => moments[node].stamp),
    status: Array.from(order, (node) => status[node]),
    coordinates: gather(solution.coordinates, order, dim),
    unrefined: gather(solution.unrefined, order, dim),
    error: gather(solution.error, order),
    covariance: gather(solution.covariance, order, dim * dim),
    reason: Array.from(order, (node) => solution.reason![node]),
    alternative: gather(solution.alternative!, order, dim),
    get residuals(): Track["residuals"] {
      return residuals ??= {
        ...solution.residuals,
        from: solution.residuals.from.map((node) => row[node]),
        to: solution.residuals.to.map((node) => row[node]),
        stamps: source
          ? Array.from(source, (e) => stampOf(log, e))
          : log.stamps ?? Array.from(log.time, String),
      };
    },
    report: { ...report, lasting: { ...report.lasting, time: period * report.lasting.time! } },
  };
}
