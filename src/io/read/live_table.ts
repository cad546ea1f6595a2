/** A table whose rows arrive one by one, so that its form is judged from the header and one row. */

import { InputError } from "../../errors.ts";
import { guessDelimiter, splitSimply } from "./delimiter.ts";
import type { Input } from "./input.ts";
import { cellOf } from "./json_records.ts";
import { extent, type Layout, startsWithNumber } from "./layout.ts";
import type { Line } from "./lines.ts";
import { isLogHeader } from "./log_columns.ts";
import type { RawLine } from "./log_line.ts";
import { ticksPerSecond } from "./log_names.ts";
import type { Numbers } from "./numbers.ts";
import { formOf, type List } from "./range_form.ts";
import { listLengths, listTicks } from "./range_list.ts";
import { isRangeHeader } from "./range_names.ts";
import { numbersOf } from "./ranges.ts";
import type { Request } from "./recording.ts";
import type { Row, Table } from "./table.ts";
import { WideRows } from "./wide.ts";

/** Undefined for a line that cannot be split. */
type Split = (text: string) => string[] | undefined;

interface RowParser {
  parse(row: Row): RawLine;
  conversions: [times: number, over: number][];
  perSecond: number;
  isRound: boolean;
}

export class LiveTable {
  private constructor(
    private readonly input: Input,
    private readonly split: Split,
    private readonly layout: Layout,
    readonly rows: RowParser,
  ) {}

  /** The table that the last of these lines is the first row of. Throws if there is none. */
  static async of(lines: Line[], input: Input, request: Request): Promise<LiveTable> {
    const { format, columns } = request;
    const { head, split, delimiter } = headOf(lines, request);
    const text = delimiter === undefined ? undefined : { delimiter, comments: [] };
    const table: Table = { head, input, text, next: () => Promise.resolve(undefined) };
    const form = await formOf(table, request);
    const numbers = numbersOf(table, request);
    if ("matrix" in form) throw input.refusal("this is a matrix, which has no times");
    if ("list" in form) {
      if (delimiter === " " && !form.list.layout.header && !format.delimiter && !columns) {
        // A line of a device's banner, such as "firmware version 2", has that form too.
        throw input.refusal("with no header, spaces need --format spaces or --columns");
      }
      const rows = listRows(table, form.list, numbers, request);
      return new LiveTable(input, split, form.list.layout, rows);
    }
    const { layout, names, time } = form.wide;
    const rows = new WideRows(input, form.wide, numbers, request.unit);
    return new LiveTable(input, split, layout, {
      parse: (row) => rows.parse(row),
      conversions: rows.lengths.conversions,
      perSecond: ticksPerSecond(names[time ?? -1]),
      isRound: true,
    });
  }

  get headerLine(): number | undefined {
    return this.layout.header?.line;
  }

  /** Undefined for the header, which a device prints again when it restarts. */
  parse({ text, line }: Line): RawLine | undefined {
    const { header, width } = this.layout;
    const cells = this.split(text);
    if (!cells) throw this.input.refusal("its quotes or brackets do not pair up", line);
    if (header?.cells.every((name, k) => name === cells[k])) return undefined;
    const row = { cells, line };
    // A line that lost its start would put its cells in the wrong columns.
    if (extent(row) > width || cells.length < extent(header ?? this.layout.body[0])) {
      throw this.input.refusal(`it has ${cells.length} cells, not ${width}`, line);
    }
    return this.rows.parse(row);
  }
}

/** A JSON record brings its own header. */
function headOf(
  lines: Line[],
  { format }: Request,
): { head: Row[]; split: Split; delimiter?: string } {
  const last = lines.at(-1)!;
  const keys = Object.keys(recordOf(last.text) ?? {});
  if (keys.length > 0) {
    const split: Split = (text) => {
      const record = recordOf(text);
      return record && keys.map((key) => cellOf(record[key]));
    };
    return { split, head: [keys, split(last.text)!].map((cells) => ({ cells, line: last.line })) };
  }
  const texts = lines.map(({ text }) => text.replace(/^(#+|%+|\/\/)\s*/, ""));
  const delimiter = format.delimiter ??
    guessDelimiter(texts, (cells, prose) => isRangeHeader(cells, prose) || isLogHeader(cells));
  const split: Split = (text) => splitSimply(text, delimiter);
  const head = lines.map(({ line }, k) => ({ cells: split(texts[k]) ?? [], line }));
  return { head, split, delimiter };
}

function recordOf(text: string): Record<string, unknown> | undefined {
  try {
    return /^\s*\{/.test(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

export function mayBeRow(text: string): boolean {
  return text.split(/[\s,;|":]+/).some(startsWithNumber);
}

function listRows(table: Table, list: List, numbers: Numbers, { unit }: Request): RowParser {
  const { from, to, distance, sigma, time } = list.columns;
  if (distance === undefined) throw new InputError("a live log needs distances, not bounds");
  const lengths = listLengths(table, list, numbers, unit);
  const parse = (row: Row): RawLine => {
    const { cells, line } = row;
    const [tag, station] = [cells[from ?? -1], cells[to]];
    if (!station || tag === "") throw table.input.refusal("an id is missing", line);
    const spread = sigma === undefined ? NaN : lengths.read(row, sigma, "sigma");
    const reading = { station, distance: lengths.read(row, distance, "distance") };
    const readings = [spread > 0 ? { ...reading, sigma: spread } : reading];
    return { tag, stamp: time === undefined ? undefined : cells[time], readings };
  };
  return { parse, conversions: lengths.conversions, perSecond: listTicks(list), isRound: false };
}
