/** A table of walls, each by its two ends. */

import { Lengths } from "../cells/lengths.ts";
import { parseName } from "../cells/names.ts";
import { Numbers } from "../cells/numbers.ts";
import { Input, quoted } from "../input.ts";
import { knownLayout, plainLayout } from "../rows/layout.ts";
import { eachPart } from "../rows/open_table.ts";
import { eachRecord } from "../rows/records.ts";
import type { Table } from "../rows/table.ts";
import { DECIMAL_REMEDY } from "./point_row.ts";

type Wall = [number, number, number, number];

const NAMES = ["x1", "y1", "x2", "y2"];

function columnsIn(cells: string[]): number[] {
  const keys = cells.map((cell) => parseName(cell).key);
  return NAMES.map((name) => keys.indexOf(name));
}

const isHeader = (cells: string[]): boolean => !columnsIn(cells).includes(-1);

export async function readWalls(
  source: string | Uint8Array,
): Promise<{ walls: Wall[]; notes: string[] }> {
  const input = new Input(source), subject = { title: /wall/i, isHeader };
  const [walls] = await eachPart(
    source,
    input,
    {},
    subject,
    async ({ table }) => wallsIn(await table()),
  );
  return { walls, notes: input.notes };
}

async function wallsIn(table: Table): Promise<Wall[]> {
  const { input } = table,
    named = knownLayout(table, isHeader),
    layout = named ?? plainLayout(table);
  if (!named && (layout.header || layout.width !== NAMES.length)) {
    throw input.refusal(
      `cannot tell its columns; head them ${NAMES.join(",")}`,
      layout.header?.line,
    );
  }
  const columns = named ? columnsIn(named.header!.cells) : [...NAMES.keys()], walls: Wall[] = [];
  const numbers = new Numbers(input, table.text?.delimiter, DECIMAL_REMEDY);
  const lengths = new Lengths(input, numbers, layout, columns);
  await eachRecord(table, layout, (row) => {
    const wall = columns.map((column) => lengths.read(row, column, "coordinate")) as Wall;
    if (wall.every(Number.isFinite)) return void walls.push(wall);
    throw input.refusal(
      `the wall ${quoted(row.cells.join(", "))} lacks a number; fill it in`,
      row.line,
    );
  }, { count: () => walls.length });
  return walls;
}
