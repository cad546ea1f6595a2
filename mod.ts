/**
 * Positions from measured distances, by sparse semidefinite relaxation and refinement. Importing
 * this module needs no permission and loads no native code.
 *
 * @example
 * ```ts
 * import { localize, toRecords } from "sfsdp";
 *
 * const solution = await localize([
 *   { from: "tag", to: "a", distance: 5 },
 *   { from: "tag", to: "b", distance: 4 },
 *   { from: "tag", to: "c", distance: 3 },
 * ], { anchors: { a: [0, 0], b: [3, 0], c: [0, 4] } });
 * console.table(toRecords(solution));
 * ```
 *
 * @module
 */
export { InputError, SolverError } from "./src/errors.ts";
export { analyze } from "./src/library/analyze.ts";
export { localizeEach } from "./src/library/each.ts";
export { type Fix, follow, type FollowOptions } from "./src/library/follow.ts";
export {
  localize,
  type LocalizeOptions,
  type Position,
  toRecords,
} from "./src/library/localize.ts";
export { evaluate, generate } from "./src/library/networks.ts";
export type { HeardInput } from "./src/library/measurement_input.ts";
export type { PathInput } from "./src/library/path_input.ts";
export { plan, type PlanOptions } from "./src/library/plan.ts";
export type { PointsInput } from "./src/library/points_input.ts";
export type { RangesInput } from "./src/library/ranges_input.ts";
export {
  readGroups,
  readLog,
  readMat,
  readPath,
  readPoints,
  readRanges,
  readSdp,
  readSite,
} from "./src/library/read.ts";
export { solveSdp } from "./src/library/sdp.ts";
export { track, type TrackOptions } from "./src/library/track.ts";
export {
  writeAdjustment,
  writeMat,
  writePlot,
  writePoints,
  writePositions,
  writeRanges,
  writeReadings,
  writeResiduals,
  writeSdp,
  writeSite,
} from "./src/library/write.ts";
export type { GenerateOptions, TestProblem } from "./src/study/generate.ts";
export type { Site } from "./src/network/site.ts";
export type { Log, Path, Points, Ranges } from "./src/network/types.ts";
export type { Progress } from "./src/options.ts";
export type { Solution, Track } from "./src/result.ts";
export type { Evaluation, PathEvaluation, Plan } from "./src/result/studies.ts";
export type { SdpProblem, SdpSolution } from "./src/sdp/problem.ts";
