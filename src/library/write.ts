import { checkOutputs, type Content, writeFiles } from "../io/write/atomic.ts";
import { positionsFormat, TEXT_FORMATS, type TextFormat } from "../io/write/formats.ts";
import * as format from "../io/write/mod.ts";
import type { Site } from "../network/site.ts";
import type { GeoFrame } from "../network/types.ts";
import { MOST_DIGITS } from "../options.ts";
import type { Solution, Track } from "../result.ts";
import type { PathEvaluation, Plan } from "../result/studies.ts";
import { among, BOOLEAN, check, checkOptions, OBJECT, type Rule, TEXT, WHOLE } from "./checks.ts";
import { checkedSite, type PointsInput, toOptionalPoints, toPoints } from "./points_input.ts";
import { type RangesInput, toRanges } from "./ranges_input.ts";
import { type SdpInput, toSdpProblem } from "./sdp.ts";

const SOLUTION: Rule = [
  "a result of localize or track",
  (value) => (value as Solution | undefined)?.residuals?.fitted instanceof Float64Array,
];

const DRAWABLE: Rule = [
  `${SOLUTION[0]}, a plan, or the evaluation of a path`,
  (value) =>
    SOLUTION[1](value) ||
    ((value as Plan)?.cells ?? (value as PathEvaluation)?.fixes?.miss) instanceof Float64Array,
];

const IMAGE: Rule = [
  "a path or bytes",
  (value) => typeof value === "string" || value instanceof Uint8Array,
];
const EXTENT: Rule = [
  "four numbers",
  (value) => Array.isArray(value) && value.length === 4 && value.every(Number.isFinite),
];

const DIGITS: Rule = [
  `a whole number from 0 to ${MOST_DIGITS}`,
  (value) => WHOLE[1](value) && value as number <= MOST_DIGITS,
];

/** That a solution has the part which this option of `localize` adds. */
function solvedWith(option: "readings" | "adjustment"): Rule {
  return [
    `a result of localize with { ${option}: true }`,
    (value) => !!(value as Solution)?.[option],
  ];
}

async function write(path: string, make: () => Content | Promise<Content>): Promise<void> {
  check("path", path, TEXT);
  checkOutputs([path], []);
  await writeFiles([{ path, content: await make() }]);
}

/**
 * Writes a solution as `.csv`, `.json`, `.jsonl`, `.mat`, `.xyz` or `.dxf`, unless `outputFormat`
 * names another format than the extension. With the `frame` that came with geographic anchors it
 * writes latitudes and longitudes, and `.geojson` and `.gpx` too. With `depth` it writes −z as
 * `depth`. `digits` are the decimals of lengths in CSV. A track has no `.mat`, `.xyz` or `.dxf`.
 *
 * @example
 * ```ts
 * import { generate, localize, writePositions } from "sfsdp";
 *
 * const path = await Deno.makeTempFile({ suffix: ".json" });
 * const { ranges, anchors } = generate({ sensors: 10, sigma: 0.01 });
 * await writePositions(path, await localize(ranges, { anchors }));
 * await Deno.remove(path);
 * ```
 */
export function writePositions(
  path: string,
  solution: Solution | Track,
  options: { frame?: GeoFrame; depth?: boolean; digits?: number; outputFormat?: TextFormat } = {},
): Promise<void> {
  return write(path, () => {
    check("solution", solution, SOLUTION);
    checkOptions(options, {
      frame: OBJECT,
      depth: BOOLEAN,
      digits: DIGITS,
      outputFormat: among(TEXT_FORMATS),
    });
    const holding = { isGeographic: !!options.frame, isTrack: "time" in solution };
    const kind = positionsFormat(path, holding, options.outputFormat);
    return format.formatPositions(solution, kind, options);
  });
}

/**
 * Writes a CSV of how each range fits, or each reading of a track.
 *
 * @example
 * ```ts
 * import { generate, localize, writeResiduals } from "sfsdp";
 *
 * const path = await Deno.makeTempFile({ suffix: ".csv" });
 * const { ranges, anchors } = generate({ sensors: 10, sigma: 0.01 });
 * await writeResiduals(path, await localize(ranges, { anchors }));
 * await Deno.remove(path);
 * ```
 */
export function writeResiduals(
  path: string,
  solution: Solution | Track,
  options: { digits?: number } = {},
): Promise<void> {
  return write(path, () => {
    check("solution", solution, SOLUTION);
    checkOptions(options, { digits: DIGITS });
    return format.formatResiduals(solution, options.digits);
  });
}

/**
 * Writes a CSV that accounts for each reading, from a solution that has its `readings`.
 *
 * @example
 * ```ts
 * import { localize, readRanges, writeReadings } from "sfsdp";
 *
 * const path = await Deno.makeTempFile({ suffix: ".csv" });
 * const { ranges } = await readRanges("examples/distances.csv", { listing: true });
 * await writeReadings(path, await localize(ranges, { readings: true }), { digits: 3 });
 * await Deno.remove(path);
 * ```
 */
export function writeReadings(
  path: string,
  solution: Solution,
  options: { digits?: number } = {},
): Promise<void> {
  return write(path, () => {
    check("solution", solution, solvedWith("readings"));
    checkOptions(options, { digits: DIGITS });
    return format.formatReadings(solution.readings!, options.digits);
  });
}

/**
 * Writes the adjustment in full as `.html` or `.txt`, from a solution that has its `adjustment`.
 * `frame` and `depth` are as for {@link writePositions}.
 *
 * @example
 * ```ts
 * import { generate, localize, writeAdjustment } from "sfsdp";
 *
 * const path = await Deno.makeTempFile({ suffix: ".html" });
 * const { ranges, anchors } = generate({ sensors: 10, sigma: 0.01 });
 * const solution = await localize(ranges, { anchors, adjustment: true, derive: [["s1", "s2"]] });
 * await writeAdjustment(path, solution, { unit: "km", title: "North field" });
 * await Deno.remove(path);
 * ```
 */
export function writeAdjustment(
  path: string,
  solution: Solution,
  options: { frame?: GeoFrame; depth?: boolean; unit?: string; title?: string } = {},
): Promise<void> {
  return write(path, async () => {
    check("solution", solution, solvedWith("adjustment"));
    checkOptions(options, { frame: OBJECT, depth: BOOLEAN, unit: TEXT, title: TEXT });
    const { adjustmentFormat } = await import("../adjustment/mod.ts"),
      medium = adjustmentFormat(path);
    return medium.whole([medium.chapter(solution, options)], options.title);
  });
}

/**
 * Draws a solution or a track as `.svg` or `.html`. A `truth` must be in the solution's frame. Of a
 * plan it draws the heat map, and of a path's evaluation the miss over time. `frame` and `depth` are
 * as for {@link writePositions}. A `floorPlan` is the path or the bytes of a PNG, JPEG or SVG, and
 * needs its `extent`: the x and y of its lower left and upper right corners.
 *
 * @example
 * ```ts
 * import { generate, localize, writePlot } from "sfsdp";
 *
 * const path = await Deno.makeTempFile({ suffix: ".svg" });
 * const { ranges, anchors } = generate({ sensors: 10, sigma: 0.01 });
 * await writePlot(path, await localize(ranges, { anchors }), { unit: "km" });
 * await Deno.remove(path);
 * ```
 */
export function writePlot(
  path: string,
  solution: Solution | Track | Plan | PathEvaluation,
  options: {
    truth?: PointsInput;
    unit?: string;
    title?: string;
    frame?: GeoFrame;
    depth?: boolean;
    floorPlan?: string | Uint8Array;
    extent?: readonly number[];
  } = {},
): Promise<void> {
  return write(path, async () => {
    check("solution", solution, DRAWABLE);
    checkOptions(options, {
      truth: OBJECT,
      unit: TEXT,
      title: TEXT,
      frame: OBJECT,
      depth: BOOLEAN,
      floorPlan: IMAGE,
      extent: EXTENT,
    });
    const { floorPlan: image, extent, frame } = options;
    if (image !== undefined || extent) {
      check("floorPlan", image, IMAGE);
      check("extent", extent, EXTENT);
    }
    if (typeof image === "string") checkOutputs([path], [image]);
    const floorPlan = extent &&
      await (await import("../io/read/floor_plan/mod.ts")).readFloorPlan(image!, extent, frame);
    const truth = toOptionalPoints("truth", options.truth);
    if (truth) check("truth.dim", truth.dim, among([(solution as Solution).dim]));
    const { plot, plotFormat } = await import("../plot/mod.ts");
    return [await plot(solution, plotFormat(path), { ...options, truth, floorPlan })];
  });
}

/**
 * Writes the `site` of a result as JSON. `frame` and `depth` are as for {@link writePositions}.
 *
 * @example
 * ```ts
 * import { generate, localize, writeSite } from "sfsdp";
 *
 * const path = await Deno.makeTempFile({ suffix: ".json" });
 * const { ranges, anchors } = generate({ sensors: 10, sigma: 0.01 });
 * const { site } = await localize(ranges, { anchors, saveSite: true });
 * await writeSite(path, site!);
 * await Deno.remove(path);
 * ```
 */
export function writeSite(
  path: string,
  site: Site,
  options: { frame?: GeoFrame; depth?: boolean } = {},
): Promise<void> {
  return write(path, async () => {
    check("site", site, OBJECT);
    checkOptions(options, { frame: OBJECT, depth: BOOLEAN });
    return (await import("../io/site/mod.ts")).formatSite(checkedSite(site)!, options);
  });
}

/**
 * Writes distances as CSV.
 *
 * @example
 * ```ts
 * import { writeRanges } from "sfsdp";
 *
 * const path = await Deno.makeTempFile({ suffix: ".csv" });
 * await writeRanges(path, [["a", "b", 5], ["b", "c", 3]]);
 * await Deno.remove(path);
 * ```
 */
export function writeRanges(path: string, ranges: RangesInput): Promise<void> {
  return write(path, () => format.formatRanges(toRanges(ranges)));
}

/**
 * Writes named points as CSV, with their `sigma` if they have one.
 *
 * @example
 * ```ts
 * import { writePoints } from "sfsdp";
 *
 * const path = await Deno.makeTempFile({ suffix: ".csv" });
 * await writePoints(path, { a: [0, 0], b: [3, 4] });
 * await Deno.remove(path);
 * ```
 */
export function writePoints(path: string, points: PointsInput): Promise<void> {
  return write(path, () => format.formatPoints(toPoints("points", points)));
}

/**
 * Writes a problem for the Matlab SFSDP package. The truth must hold every node.
 *
 * @example
 * ```ts
 * import { generate, writeMat } from "sfsdp";
 *
 * const path = await Deno.makeTempFile({ suffix: ".mat" });
 * await writeMat(path, generate({ sensors: 100, layout: "corners" }));
 * await Deno.remove(path);
 * ```
 */
export function writeMat(
  path: string,
  problem: { ranges: RangesInput; anchors: PointsInput; truth: PointsInput },
): Promise<void> {
  return write(path, async () => {
    check("problem", problem, OBJECT);
    return (await import("../io/mat/mod.ts")).formatMatProblem({
      ranges: toRanges(problem.ranges),
      anchors: toPoints("anchors", problem.anchors),
      truth: toPoints("truth", problem.truth),
    });
  });
}

/**
 * Writes a semidefinite program: `.dat-s` for SDPA and CSDP, `.mat` for SeDuMi.
 *
 * @example
 * ```ts
 * import { generate, localize, writeSdp } from "sfsdp";
 *
 * const path = await Deno.makeTempFile({ suffix: ".dat-s" });
 * const { ranges, anchors } = generate({ sensors: 10, sigma: 0.01 });
 * await localize(ranges, { anchors, method: "sfsdp", onRelaxation: (sdp) => writeSdp(path, sdp) });
 * await Deno.remove(path);
 * ```
 */
export function writeSdp(path: string, problem: SdpInput): Promise<void> {
  return write(path, () => format.formatRelaxation(toSdpProblem(problem), path));
}
