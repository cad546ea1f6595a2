/** Parts tables by the values of one column, so that each group can be read as a file of its own. */

import { lookalikes, somePairs } from "../../network/lookalikes.ts";
import type { Source } from "./bytes/source.ts";
import { cleanId } from "./cells/ids.ts";
import { columnNamed, layoutWith } from "./forms/chosen_columns.ts";
import { Input, quoted } from "./input.ts";
import { RANGES, type ReadRangesOptions, requestOf } from "./ranges.ts";
import { eachPart } from "./rows/open_table.ts";
import { eachRecord } from "./rows/records.ts";
import type { Excerpt, Row, Table } from "./rows/table.ts";

export interface Groups {
  /** As the first header spells it. */
  column: string;
  /** By value, in order of first appearance: its rows of each file. */
  groups: Map<string, Excerpt[]>;
  notes: string[];
}

/** What heads a column that is given by number, in a table with no header. */
const UNNAMED = "group";

/** `by` is the column's name, or its number from 1. */
export async function splitIntoGroups(
  sources: Source[],
  by: string,
  options: ReadRangesOptions,
): Promise<Groups> {
  const { format } = requestOf(options, false), groups = new Map<string, Excerpt[]>();
  const notes: string[] = [];
  let name: string | undefined;
  for (const source of new Set(sources)) {
    const input = new Input(source), own = new Map<string, Excerpt["tables"]>();
    await eachPart(source, input, format, RANGES, async (opening) => {
      const table = await opening.table(), found = await split(table, by, !!options.columns);
      name ??= found.name;
      for (const [value, rows] of found.rows) {
        listFor(own, value).push({ rows, delimiter: table.text?.delimiter });
      }
    });
    if (own.size === 0) {
      throw input.refusal("it holds no readings; check that this is the right file");
    }
    for (const [value, tables] of own) {
      listFor(groups, value).push({ path: input.path, place: input.place, tables });
    }
    notes.push(...input.notes);
  }
  const alike = lookalikes([...groups.keys()]);
  if (alike.length > 0) {
    notes.push(
      `${somePairs(alike, quoted)} are separate groups; if they are one, spell them alike`,
    );
  }
  return { column: name ?? UNNAMED, groups, notes };
}

function listFor<T>(lists: Map<string, T[]>, key: string, start = (): T[] => []): T[] {
  return lists.get(key) ?? lists.set(key, start()).get(key)!;
}

/** With `keepsNumbers` the column is only emptied, since --columns may count the others. */
async function split(
  table: Table,
  by: string,
  keepsNumbers: boolean,
): Promise<{ name?: string; rows: Map<string, Row[]> }> {
  const layout = layoutWith(table, [by]), column = columnNamed(table, layout, by, "--by");
  const name = layout.header?.cells[column] || undefined, rows = new Map<string, Row[]>();
  const without = ({ cells, line }: Row): Row => ({
    cells: cells.toSpliced(column, 1, ...keepsNumbers ? [""] : []),
    line,
  });
  const [first] = layout.body;
  const isUnits = first && !first.cells[column] && !first.cells.some((cell) => /\d/.test(cell));
  const top = [layout.header, isUnits ? layout.body.shift() : undefined].filter((row) => !!row);
  let count = 0;
  await eachRecord(table, layout, (row) => {
    const value = cleanId(row.cells[column] ?? "");
    if (value === "") {
      const what = name ? quoted(name) : `value in column ${column + 1}`;
      throw table.input.refusal(`the row has no ${what}; fill it in on every row`, row.line);
    }
    listFor(rows, value, () => top.map(without)).push(without(row));
    count++;
  }, { count: () => count });
  return { name, rows };
}
