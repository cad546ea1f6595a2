/** The pipeline for a log: rounds → survey → branches → smoothing → verdict → track. */

import { InputError } from "../errors.ts";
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
import type { Solution, Track } from "../result.ts";
import { Run } from "../run.ts";
import { conclude } from "../verdict/assess.ts";
import { Doubt } from "../verdict/reasons.ts";
import { judge } from "../verdict/trust.ts";
import { type Layout, layOut } from "./layout.ts";
import { offerMirrorPaths } from "./mirror_path.ts";
import { type Stand, standsIn } from "./moved/stands.ts";
import { isOutdated, reportMoves, splitLog, withOwnIds, withTwins } from "./moved/twins.ts";
import { momentsOf, stampOf, trackOf } from "./rows.ts";
import { smooth, type Smoothed } from "./smooth.ts";
import { correctionAfter, diagnoseLog, offsetsFrom, startOf, survey, tagLevels } from "./survey.ts";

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
export type TrackRunOptions = TrackOptions & Pick<RunOptions, "biases" | "errorModes" | "spelling">;

/** Measured, with four ranges a round. */
const BYTES_A_READING = 1000;

export function track(log: Log, options: TrackRunOptions = {}): Promise<Track> {
  // The forecast of memory counts no Workers.
  const threads = options.maxMemory === undefined ? new Run(options).threads : 1;
  return withThreads(threads, () => throughLengths(log, options, trackLengths));
}

/** Each costs another smoothing of the whole log. */
const MOST_MOVED = 6;

/** A log with its paths, before any verdict. */
interface Attempt extends Smoothed {
  log: Log & Lengths;
  layout: Layout;
  problem: Problem;
  surveyed: Solution | null;
  run: Run;
}

async function trackLengths(
  given: Log & Lengths,
  options: RunOptions,
  readings: Log,
): Promise<Track> {
  const run = new Run(options), log = usable(given, run), stands: Stand[] = [];
  checkOptions(options, log);
  run.memory.check(
    "this log",
    BYTES_A_READING * log.from.length,
    "split it, or use --follow",
  );
  const ofSite = new Set(options.site?.stations.map(({ id }) => id));
  let attempt = await attemptOn(log, run);
  for (let anchors = 0; anchors < MOST_MOVED && attempt.shared.size === 0; anchors++) {
    const { fit, problem: { framed }, layout: { dated } } = attempt;
    const found = standsIn(fit, framed, dated, { known: stands, ofSite });
    if (found.length === 0) break;
    stands.push(...found);
    attempt = await attemptOn(splitLog(log, stands), run.with(withTwins(options, stands)));
  }
  return await concluded(attempt, stands, readings);
}

async function attemptOn(log: Log & Lengths, run: Run): Promise<Attempt> {
  await run.enter("prepare");
  const layout = layOut(log, run.options);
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
  return { ...smoothed, log, layout, problem, surveyed, run };
}

async function concluded(attempt: Attempt, stands: Stand[], readings: Log): Promise<Track> {
  const { fit, start, shared, branches, log, layout, problem, surveyed, run } = attempt;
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
  const solution = solutionOf(problem, found, assessment, readings, run);
  solution.report.lasting.time! *= layout.period;
  if (run.options.saveSite) {
    const { siteOf } = await import("../report/site/mod.ts");
    const isStation = (node: number): boolean =>
      layout.dated[node] < 0 && !isOutdated(layout.ids[node], stands);
    solution.site = withOwnIds(siteOf(solution, isStation, { problem, fit, trust }, run), stands);
  }
  if (stands.length > 0) {
    const momentOf = (e: number) => ({ since: log.time[e], stamp: stampOf(log, e) });
    reportMoves(solution, fit.network, stands, momentOf, run.options);
  }
  return trackOf(solution, layout, log, momentsOf(layout, log, problem, fit), stands);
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
