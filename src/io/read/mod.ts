export { type PointsFile, readPoints, type ReadPointsOptions } from "./points/points.ts";
export {
  gather,
  type Gathered,
  readLog,
  readRanges,
  type ReadRangesOptions,
  screen,
} from "./ranges.ts";
