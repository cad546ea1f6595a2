import { InputError } from "../errors.ts";
import { counted, printable } from "../io/cell.ts";
import { turnedOver } from "../io/depth.ts";
import { readPoints } from "../io/read/mod.ts";
import { readWalls } from "../io/read/points/walls.ts";
import { checkOutputs, type Content, writeFiles } from "../io/write/atomic.ts";
import { formatCells, formatPoints } from "../io/write/csv.ts";
import { toOutline } from "../library/plan.ts";
import { capProcess } from "../memory.ts";
import type { Corner } from "../plan/floor.ts";
import { plan, type PlanOptions } from "../plan/mod.ts";
import { plot, plotFormat } from "../plot/mod.ts";
import type { Plan } from "../result/studies.ts";
import { checkFloorPlan, type FloorPlanFlags, readFloorPlanOf } from "./floor_plan.ts";
import { asZ, readKnown, readSiteOf, TERMINAL } from "./known.ts";
import { checkOneStandardInput } from "./problem.ts";
import { ProgressDisplay } from "./progress.ts";
import { givenAmong } from "./results.ts";
import { figure, note, type Verbosity, warn } from "./terminal.ts";

const PASSED_ON = [
  "sigma",
  "kind",
  "pathLoss",
  "reach",
  "step",
  "add",
  "target",
  "maxMemory",
] as const;

interface Flags
  extends
    Verbosity,
    FloorPlanFlags,
    Pick<PlanOptions, typeof PASSED_ON[number] | "height" | "mountHeight"> {
  area?: string;
  walls?: string;
  anchors?: string;
  site?: string;
  output?: string;
  plot?: string;
  digits?: number;
}

export async function run(flags: Flags): Promise<void> {
  const { area, output = "-" } = flags;
  if (area === undefined) {
    throw new InputError("give the floor with --area X0,Y0,X1,Y1, or --area FILE");
  }
  capProcess(flags.maxMemory);
  const inputs = [area, flags.walls, flags.anchors, flags.site, flags.floorPlan].filter((path) =>
    path !== undefined
  );
  checkOneStandardInput(inputs);
  checkOutputs([output, flags.plot].filter((path) => path !== undefined), inputs);
  const format = flags.plot === undefined ? undefined : plotFormat(flags.plot);
  checkFloorPlan(flags, flags.plot);
  const floorPlan = await readFloorPlanOf(flags);
  const known = await readKnown(await readSiteOf(flags, TERMINAL), flags.anchors, {
    height: flags.height,
  }, TERMINAL);
  if (known.frame) throw inDegrees(flags.site ?? flags.anchors!);
  const { walls, notes = [] } = flags.walls === undefined ? {} : await readWalls(flags.walls);
  note(notes);

  const display = new ProgressDisplay(flags);
  const found = await plan({
    ...givenAmong(flags, PASSED_ON),
    ...known.options,
    area: await outlineOf(area),
    walls,
    height: asZ(flags.height, known),
    mountHeight: asZ(flags.mountHeight, known),
    onProgress: display.update,
  }).finally(() => display.clear());

  const isPlacing = (flags.add ?? flags.target) !== undefined;
  const content = isPlacing ? anchorsTable(found, known.depth) : formatCells(found, flags.digits);
  const picture = format
    ? [{ path: flags.plot!, content: [await plot(found, format, { floorPlan })] }]
    : [];
  await writeFiles([...picture, { path: output, content }]);
  warn(found.warnings);
  if (!flags.quiet) console.error(summaryOf(found, isPlacing));
}

function inDegrees(path: string): InputError {
  return new InputError(
    `${printable(path)} has lat,lon, and a plan needs x,y; give it in a local grid`,
  );
}

async function outlineOf(area: string): Promise<Corner[]> {
  if (/^[-+.\de\s]*(,[-+.\de\s]*)+$/i.test(area)) {
    const numbers = area.split(",").map((text) => text.trim() ? Number(text) : NaN);
    if (numbers.length === 4 && numbers.every(Number.isFinite)) return toOutline(numbers);
    throw new InputError(`--area is ${printable(area)}; give four numbers, X0,Y0,X1,Y1, or a file`);
  }
  const { points: { ids, dim, coordinates }, frame, notes } = await readPoints(area, {
    sigma: false,
  });
  if (frame) throw inDegrees(area);
  note(notes.filter((text) => !text.includes("has no ids")));
  return ids.map((_, k) => [coordinates[dim * k], coordinates[dim * k + 1]]);
}

function anchorsTable({ anchors }: Plan, depth?: boolean): Content {
  const axes = ["x", "y", depth ? "depth" : "z"];
  return formatPoints(depth ? turnedOver(anchors) : anchors, ["sigma", "offset", "error"], axes);
}

function summaryOf(
  { anchors, added, heard, step, covered, median, p95 }: Plan,
  isPlacing: boolean,
): string {
  const count = counted(anchors.ids.length, "anchor") +
    (isPlacing ? `, ${added.length} of them new` : "");
  const cover = `${Math.floor(1000 * covered) / 10}% of ${
    counted(heard.length, "cell")
  } of ${step} covered`;
  const errors = median === null
    ? []
    : [`median error ${figure(median)}, 95th percentile ${figure(p95!)}`];
  return [count, cover, ...errors].join("; ");
}
