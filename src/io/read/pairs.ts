/** The pairs of ids that --derive names. */

import { InputError } from "../../errors.ts";
import { cleanId } from "./cells/ids.ts";
import { Input, quoted } from "./input.ts";
import { eachPart } from "./rows/open_table.ts";
import { eachRow, isBlank, type Row, type Subject } from "./rows/table.ts";

export type Pair = [from: string, to: string];

const ID = String.raw`\s*(?:"((?:[^"]|"")+)"|([^,"\s](?:[^,]*[^,\s])?))\s*`;
const PAIR = new RegExp(`^${ID},${ID}$`);

const PAIRS: Subject = {
  title: /deriv|pair|side/i,
  isHeader: (cells) => !endsAmong(cells).includes(-1),
};

function endsAmong(header: string[]): number[] {
  return ["from", "to"].map((name) => header.findIndex((cell) => cell.toLowerCase() === name));
}

/** From `A,B`, with quotes around an id that has a comma, as in CSV. */
export function pairIn(text: string): Pair {
  const [, ...parts] = PAIR.exec(text) ?? [];
  if (parts.length === 0) {
    throw new InputError(
      `--derive ${quoted(text)} is neither a file nor two ids; give A,B, with quotes around an ` +
        "id that has a comma",
    );
  }
  return [0, 2].map((k) => (parts[k]?.replaceAll('""', '"') ?? parts[k + 1]).normalize()) as Pair;
}

/** From the columns `from` and `to` of a table, or else from its first two. */
export async function readPairs(path: string): Promise<Pair[]> {
  const input = new Input(path), pairs: Pair[] = [];
  await eachPart(path, input, {}, PAIRS, async (opening) => {
    const table = await opening.table(), { head } = table;
    const header = head.findIndex(({ cells }) => PAIRS.isHeader(cells));
    const columns = header < 0 ? [0, 1] : endsAmong(head[header].cells);
    await eachRow(table, head.slice(header + 1), (row: Row) => {
      if (isBlank(row)) return;
      const pair = columns.map((column) => cleanId(row.cells[column] ?? "")) as Pair;
      if (pair.includes("")) throw input.refusal("the row lacks an id; give from,to", row.line);
      pairs.push(pair);
    });
  });
  if (pairs.length === 0) throw input.refusal("it names no pair; give rows of from,to");
  return pairs;
}
