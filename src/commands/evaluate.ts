import { InputError } from "../errors.ts";
import { counted, printable } from "../io/cell.ts";
import { flattened, isLevel } from "../io/depth.ts";
import { cleanId } from "../io/read/cells/ids.ts";
import { Input } from "../io/read/input.ts";
import { type PointsFile, readPoints } from "../io/read/mod.ts";
import { eachPart } from "../io/read/rows/open_table.ts";
import { eachRow } from "../io/read/rows/table.ts";
import { load } from "../library/whole_files.ts";
import type { Dim, Points } from "../network/types.ts";
import { evaluate, type Evaluation, isKnown } from "../study/evaluate.ts";
import { checkOneStandardInput, inputPaths } from "./problem.ts";
import { asJson, figure, labelled, note, print, warn } from "./terminal.ts";

interface Flags {
  truth?: string;
  anchors?: string;
  align?: boolean;
  json?: boolean;
}

const READING = { partial: true, sigma: false };

export async function run(path: string, flags: Flags): Promise<void> {
  if (flags.truth === undefined) throw new InputError("give the true positions with --truth FILE");
  checkOneStandardInput(inputPaths(path, flags));
  // The positions are read twice, which a pipe would not allow.
  const { bytes } = await load(path);
  const isFile = path !== "-" && Deno.statSync(path).isFile;
  const positions = await readPoints(isFile ? path : bytes, { ...READING, depth: true });
  const depth = positions.points.dim === 3;
  const truth = await readPoints(flags.truth, { ...READING, frame: positions.frame, depth });
  note([...positions.notes, ...truth.notes]);
  const [found, expected] = onSharedAxes(positions, truth);
  const anchors = flags.anchors === undefined
    ? await markedAnchors(bytes)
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
async function markedAnchors(bytes: Uint8Array): Promise<Set<string>> {
  const isHeader = (cells: string[]) => cells.includes("id") && cells.includes("status");
  const anchors = new Set<string>();
  await eachPart(
    bytes,
    new Input(bytes),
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
