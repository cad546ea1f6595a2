export { type PointsFile, readPoints, type ReadPointsOptions } from "./points.ts";
export { gather, type Gathered, readRanges, type ReadRangesOptions, screen } from "./ranges.ts";
