/** The pipeline for a log: rounds → survey → branches → smoothing → verdict → track. */

import { InputError } from "../errors.ts";
import { indicesWhere, positionsIn, sequence } from "../linalg/lists.ts";
import { gather } from "../linalg/vector.ts";
import type { Lengths, Log } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import { withThreads } from "../parallel/pool.ts";
import { checkOptions } from "../prepare/check_options.ts";
import { throughLengths } from "../prepare/kinds.ts";
import { problemOf } from "../prepare/prepare.ts";
import { putInFrame } from "../report/frame.ts";
import { solutionOf } from "../report/solution.ts";
import type { Solution, Track } from "../result.ts";
import { Run } from "../run.ts";
import { conclude } from "../verdict/assess.ts";
import { doubtStations, judgeFixes } from "./doubts.ts";
import { type Layout, layOut } from "./layout.ts";
import { smooth } from "./smooth.ts";
import { correctionAfter, diagnoseLog, startOf, survey } from "./survey.ts";

/** The options of `localize` that a track has too. */
export const TRACK_OPTIONS = [
  "anchors",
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

/** Measured, with four ranges a round. */
const BYTES_A_READING = 1000;

export function track(log: Log, options: TrackOptions = {}): Promise<Track> {
  // The forecast of memory counts no Workers.
  const threads = options.maxMemory === undefined ? new Run(options).threads : 1;
  return withThreads(threads, () => throughLengths(log, options, trackLengths, true));
}

async function trackLengths(given: Log & Lengths, options: TrackOptions): Promise<Track> {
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
    problem = problemOf(layout, log, run, correctionAfter(problem.correction, surveyed));
  }

  await run.enter("refine");
  const smoothed = await smooth(problem.model, startOf(problem, surveyed), run);
  const { fit, start, branches: { alternativeDistance } } = smoothed;
  putInFrame(fit, problem.framed, run);
  await run.enter("trust");
  const { framed } = problem, diagnosis = await diagnoseLog(problem, fit, run);
  const trust = judgeFixes(fit, alternativeDistance);
  run.warnings.push(...doubtStations(fit, trust, surveyed, framed.ids));
  const assessment = conclude(fit, trust, diagnosis, framed, run);
  const found = {
    fit,
    points: start,
    method: "track",
    attempts: ["track"],
    mended: false,
    alternativeDistance,
  };
  return inOrderOfTime(solutionOf(problem, found, assessment, run), layout, log);
}

/** Without the readings of a node against itself. */
function usable(log: Log & Lengths, run: Run): Log & Lengths {
  const { from, to, distance, sigma, time, stamps } = log;
  if (distance.some(Number.isNaN)) {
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
    from: kept.map((e) => from[e]),
    to: kept.map((e) => to[e]),
    distance: gather(distance, kept),
    sigma: sigma && gather(sigma, kept),
    time: gather(time, kept),
    stamps: stamps && Array.from(kept, (e) => stamps[e]),
  };
}

function inOrderOfTime(solution: Solution, { dated, period, source }: Layout, log: Log): Track {
  const { dim, ids, status, residuals, report } = solution;
  const key = Float64Array.from(dated, (e) => e < 0 ? -Number.MAX_VALUE : log.time[e]);
  const order = sequence(ids.length).sort((p, q) => key[p] - key[q] || p - q),
    row = positionsIn(order);
  const stampOf = (e: number): string => e < 0 ? "" : log.stamps?.[e] ?? String(log.time[e]);
  return {
    ids: Array.from(order, (node) => ids[node]),
    dim,
    time: Float64Array.from(order, (node) => dated[node] < 0 ? NaN : key[node]),
    stamps: Array.from(order, (node) => stampOf(dated[node])),
    status: Array.from(order, (node) => status[node]),
    coordinates: gather(solution.coordinates, order, dim),
    unrefined: gather(solution.unrefined, order, dim),
    error: gather(solution.error, order),
    covariance: gather(solution.covariance, order, dim * dim),
    residuals: {
      ...residuals,
      from: residuals.from.map((node) => row[node]),
      to: residuals.to.map((node) => row[node]),
      stamps: source ? Array.from(source, stampOf) : log.stamps ?? Array.from(log.time, String),
    },
    report: { ...report, lasting: { ...report.lasting, time: period * report.lasting.time! } },
  };
}
