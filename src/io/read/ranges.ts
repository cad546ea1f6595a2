import { InputError } from "../../errors.ts";
import type { Ranges } from "../../network/types.ts";
import { type Format, parseFormat } from "./format.ts";
import { Input, quoted } from "./input.ts";
import { extent, knownLayout, type Layout, plainLayout } from "./layout.ts";
import { Numbers } from "./numbers.ts";
import { withTable } from "./open_table.ts";
import { isPointHeader } from "./point_columns.ts";
import { namedColumns, positionalColumns, type RangeColumns } from "./range_columns.ts";
import { RangeList } from "./range_list.ts";
import { isRangeHeader } from "./range_names.ts";
import type { Subject, Table } from "./table.ts";
import { type Unit, UNIT_SYMBOLS, unitNamed } from "./units.ts";

/** Each overrides a guess, and takes what the flag of its name takes. */
export interface ReadRangesOptions {
  format?: string;
  columns?: string;
  unit?: string;
}

const RANGES: Subject = {
  title: /dist|range|edge|link|measure|reading|matrix/i,
  isHeader: isRangeHeader,
};
/** These need no search among the names, which would take longer than a small file's rows. */
const OWN_HEADERS = new Map<string, RangeColumns>([
  ["from,to,distance", { from: 0, to: 1, distance: 2 }],
  ["from,to,distance,sigma", { from: 0, to: 1, distance: 2, sigma: 3 }],
]);
const DECIMAL_REMEDY = "use --format decimal-comma or --format decimal-point";

/**
 * Reads distances from a path, from "-" for standard input, or from bytes. `notes` state every
 * guess that could change the answer. `unit` is that of the result, where it is known.
 */
export async function readRanges(
  source: string | Uint8Array,
  options: ReadRangesOptions = {},
): Promise<{ ranges: Ranges; notes: string[]; unit?: string }> {
  const format = parseFormat(options.format);
  const unit = parseUnit(options.unit);
  if (options.columns && format.shape === "matrix") {
    throw new InputError("--columns is for a list of ranges, not for a matrix; drop it");
  }
  const input = new Input(source);
  const read = (table: Table) => readTable(table, format, options.columns, unit);
  return { ...await withTable(source, input, format, RANGES, read), notes: input.notes };
}

function parseUnit(text?: string): Unit | undefined {
  if (text === undefined) return undefined;
  const unit = unitNamed(text.trim());
  if (unit) return unit;
  throw new InputError(
    `--unit ${quoted(text)} is not known; use one of ${UNIT_SYMBOLS.join(", ")}`,
  );
}

async function readTable(table: Table, format: Format, columns?: string, unit?: Unit) {
  const numbers = new Numbers(
    table.input,
    table.text?.delimiter,
    DECIMAL_REMEDY,
    format.decimalMark,
  );
  const list = (layout: Layout, found: RangeColumns) =>
    new RangeList(table, layout, found, numbers, unit).read();
  if (columns) {
    const { layout, chosen } = (await import("./chosen_columns.ts")).chooseColumns(table, columns);
    return list(layout, namedColumns(table, layout, chosen));
  }
  const [header, ...body] = table.head;
  const own = OWN_HEADERS.get(header.cells.join());
  if (own && !format.shape && body[0] && extent(body[0]) === header.cells.length) {
    return list({ header, body, width: header.cells.length }, own);
  }
  const known = format.shape === "matrix" ? undefined : knownLayout(table, isRangeHeader);
  if (known) return list(known, namedColumns(table, known, {}));
  if (!format.shape) refusePoints(table);
  if (format.shape !== "list") {
    const shape = (await import("./matrix_shape.ts")).matrixShape(table, format);
    if (shape) return (await import("./matrix.ts")).readMatrix(table, shape, numbers, unit);
  }
  const layout = plainLayout(table);
  return list(layout, positionalColumns(table, layout));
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
