import { InputError } from "../errors.ts";
import { counted, printable } from "../io/cell.ts";
import { flattened, isLevel } from "../io/depth.ts";
import { cleanId } from "../io/read/cells/ids.ts";
import { Input } from "../io/read/input.ts";
import { type PointsFile, readPoints } from "../io/read/mod.ts";
import { eachPart } from "../io/read/rows/open_table.ts";
import { eachRow } from "../io/read/rows/table.ts";
import { checkOutputs } from "../io/write/atomic.ts";
import { infoOf } from "../io/write/target.ts";
import { load } from "../library/whole_files.ts";
import type { Dim, Points } from "../network/types.ts";
import { plotFormat } from "../plot/mod.ts";
import type { Evaluation } from "../result/studies.ts";
import { evaluate, isKnown } from "../study/evaluate.ts";
import { type PathFlags, readPaths, scorePath } from "./evaluate_path.ts";
import { checkOneStandardInput, inputPaths } from "./problem.ts";
import { asJson, figure, labelled, note, print, warn } from "./terminal.ts";

interface Flags extends PathFlags {
  truth?: string;
  anchors?: string;
}

const READING = { partial: true, sigma: false };

export async function run(path: string, flags: Flags): Promise<void> {
  if (flags.truth === undefined) throw new InputError("give the true positions with --truth FILE");
  checkOneStandardInput(inputPaths(path, flags));
  if (flags.plot !== undefined) {
    plotFormat(flags.plot);
    checkOutputs([flags.plot], inputPaths(path, flags));
  }
  const [given, reference] = [await rereadable(path), await rereadable(flags.truth)];
  const paths = await readPaths(given, reference);
  if (paths) {
    const { dim } = paths[0].path;
    const anchors = flags.anchors === undefined
      ? undefined
      : await listedAnchors(flags.anchors, dim);
    return await scorePath(paths, flags, anchors?.size);
  }
  if (flags.lag !== undefined || flags.plot !== undefined) {
    throw new InputError("--lag and --plot are for paths; give two files that have a time column");
  }
  const positions = await readPoints(given, { ...READING, depth: true });
  const depth = positions.points.dim === 3;
  const truth = await readPoints(reference, { ...READING, frame: positions.frame, depth });
  note([...positions.notes, ...truth.notes]);
  const [found, expected] = onSharedAxes(positions, truth);
  const anchors = flags.anchors === undefined
    ? await markedAnchors(given)
    : await listedAnchors(flags.anchors, found.dim);
  const score = evaluate(found, expected, anchors, flags.align);
  if (truth.frame && !positions.frame && !score.aligned) {
    throw new InputError(
      "the truth has lat,lon but the positions have x,y; use --align to compare shapes",
    );
  }
  if (score.missing) {
    warn([`the RMSD leaves out ${counted(score.missing, "node")} with no position`]);
  }
  await print(flags.json ? asJson(score) : asText(score));
}

/** A file is read several times, which a pipe would not allow. */
async function rereadable(path: string): Promise<string | Uint8Array> {
  return path !== "-" && infoOf(path)?.isFile ? path : (await load(path)).bytes;
}

/** Depths are left out where the other file has no third axis, or neither leaves its level. */
function onSharedAxes(...files: [PointsFile, PointsFile]): Points[] {
  const isFlat = files.some(({ points }) => points.dim === 2) ||
    files.every(({ points, depth }) => depth && isLevel(points));
  return files.map(({ points, depth }) => depth && isFlat ? flattened(points) : points);
}

async function listedAnchors(path: string, dim: Dim): Promise<Set<string>> {
  const { points } = await readPoints(path, { ...READING, mayBeEmpty: true, depth: dim === 3 });
  return new Set(points.ids.filter((_, k) => isKnown(points, k)));
}

/** The ids whose status is "anchor", in a file as `localize` writes it. */
async function markedAnchors(source: string | Uint8Array): Promise<Set<string>> {
  const isHeader = (cells: string[]) => cells.includes("id") && cells.includes("status");
  const anchors = new Set<string>();
  await eachPart(
    source,
    new Input(source),
    {},
    { title: /node|feature/, isHeader },
    async (opening) => {
      const table = await opening.table();
      const header = table.head.find(({ cells }) => isHeader(cells))?.cells;
      if (!header) return;
      const id = header.indexOf("id"), status = header.indexOf("status");
      await eachRow(table, table.head, ({ cells }) => {
        if (cells[status] === "anchor") anchors.add(cleanId(cells[id]));
      });
    },
  );
  return anchors;
}

function asText({ scored, aligned, rmsd, scaled, median, worst }: Evaluation): string {
  const rows: [string, string][] = [
    ["Nodes scored", String(scored)],
    ["Alignment", aligned ? "best rotation, reflection and shift" : "none"],
    ["RMSD", figure(rmsd)],
  ];
  if (scaled !== undefined) rows.push(["RMSD, scaled too", figure(scaled)]);
  rows.push(["Median error", figure(median)]);
  const nodes = labelled(worst.map(({ id, error }) => [printable(id), figure(error)]));
  return `${labelled(rows)}\n\nWorst nodes\n${nodes}`;
}
