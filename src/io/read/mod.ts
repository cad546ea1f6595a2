export { type PointsFile, readPoints, type ReadPointsOptions } from "./points.ts";
export { readRanges, type ReadRangesOptions } from "./ranges.ts";
