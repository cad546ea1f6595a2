/** Works out which form a table of distances has. */

import { InputError } from "../../errors.ts";
import { quoted } from "./input.ts";
import { extent, knownLayout, type Layout, plainLayout } from "./layout.ts";
import { isLogHeader } from "./log_columns.ts";
import type { MatrixShape } from "./matrix_shape.ts";
import { isNumeric } from "./numbers.ts";
import { isPointHeader } from "./point_columns.ts";
import { namedColumns, positionalColumns, type RangeColumns } from "./range_columns.ts";
import { isRangeHeader, OWN_HEADERS } from "./range_names.ts";
import type { Request } from "./recording.ts";
import type { Table } from "./table.ts";
import type { Wide } from "./wide_columns.ts";

export type List = { layout: Layout; columns: RangeColumns };
export type Form = { list: List } | { wide: Wide } | { matrix: MatrixShape };

/** Spares other files the loading of the reader for anchors and ranges in one table. */
export function mayBeOneTable({ head, text }: Table, { format, columns }: Request): boolean {
  if (format.shape) return format.shape === "one-table";
  if (columns || OWN_HEADERS.has(head[0].cells.join())) return false;
  return [...head, ...text?.comments ?? []].some(({ cells }) =>
    !cells.some(isNumeric) && isPointHeader(cells)
  );
}

export async function formOf(table: Table, request: Request): Promise<Form> {
  const { format, wantsLog } = request;
  if (format.shape === "one-table") {
    throw table.input.refusal("a live log cannot give its own anchors in a table; use --anchors");
  }
  const list = await namedList(table, request);
  if (list) return { list };
  if (format.shape === "list") return { list: positionalList(table) };
  if (!format.shape) refusePoints(table);
  const { wideTable, isPlainlyWide, isRectangle, outdoesMatrix } = await import(
    "./wide_columns.ts"
  );
  const wide = format.shape === "matrix" ? undefined : wideTable(table, format.shape === "wide");
  if (format.shape === "wide") {
    if (wide) return { wide };
    const remedy = "head each column of distances with its anchor's id";
    throw table.input.refusal(`found no header of a wide table; ${remedy}`, table.head[0].line);
  }
  let matrix: MatrixShape | undefined;
  try {
    matrix = (await import("./matrix_shape.ts")).matrixShape(table, format);
    if (!matrix && !(wide && wantsLog && isPlainlyWide(wide))) {
      return { list: positionalList(table) };
    }
  } catch (error) {
    if (!(error instanceof InputError && wide && (wantsLog || isPlainlyWide(wide)))) throw error;
  }
  if (!matrix) return { wide: wide! };
  if (wide && outdoesMatrix(wide, matrix)) return { wide };
  const isTimed = wide?.time === matrix.first - 1;
  if (wide && wantsLog && (isTimed || isRectangle(matrix))) return { wide };
  if (isTimed && isRectangle(matrix)) (await import("./rounds.ts")).noteTrack(table.input);
  return { matrix };
}

async function namedList(table: Table, request: Request): Promise<List | undefined> {
  const { format: { shape }, columns, wantsLog } = request;
  if (columns) {
    const { layout, chosen } = (await import("./chosen_columns.ts")).chooseColumns(table, columns);
    return { layout, columns: namedColumns(table, layout, chosen, wantsLog) };
  }
  const [header, ...body] = table.head;
  const own = OWN_HEADERS.get(header.cells.join());
  if (own && !shape && body[0] && extent(body[0]) === header.cells.length) {
    return { layout: { header, body, width: header.cells.length }, columns: own };
  }
  if (shape && shape !== "list") return undefined;
  const layout = knownLayout(table, isRangeHeader) ?? knownLayout(table, isLogHeader);
  return layout && { layout, columns: namedColumns(table, layout, {}, wantsLog) };
}

function positionalList(table: Table): List {
  const layout = plainLayout(table);
  return { layout, columns: positionalColumns(table, layout) };
}

function refusePoints({ head, input }: Table): void {
  // The same names down the side make it a matrix of the nodes x, y and z.
  const isLabel = (name: string) => head.some((row) => row.cells[0] === name);
  const header = head.find(({ cells }) => isPointHeader(cells) && !cells.slice(1).some(isLabel));
  if (!header) return;
  throw input.refusal(
    `${quoted(header.cells.join(","))} heads coordinates, not distances; ` +
      "give this file to --anchors or --truth, or use --format matrix if it is one",
    header.line,
  );
}
