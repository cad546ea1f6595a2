import { asIfGuarded, percentDecoded } from "../../cell.ts";
import { atomTable } from "./atoms.ts";
import { type Input, quoted } from "../input.ts";
import { LIMITS } from "../limits.ts";
import type { Lines } from "../bytes/lines.ts";
import type { Row, RowSource } from "../rows/table.ts";
import { xyzColumns } from "./xyz_columns.ts";

/** The first frame of an XYZ file: a count, a comment that may declare columns, then the points. */
export async function xyzRows(lines: Lines, input: Input): Promise<RowSource> {
  const count = Number((await lines.next())!.text);
  const comment = (await lines.next())?.text ?? "";
  const isOurs = comment.startsWith("sfsdp ");
  if (count > LIMITS.nodes) {
    throw input.refusal(
      `${count} points are more than the limit of ${LIMITS.nodes}; split them`,
      1,
    );
  }
  const { labels, position, width, form } = xyzColumns(comment, input);
  const axes = isOurs && /\bdim=2\b/.test(comment) ? position.slice(0, 2) : position;
  const names = labels.map((): string[] => []);
  const rows: Row[] = [];
  while (rows.length < count) {
    const found = await lines.next();
    // Our ids may hold quotation marks, which then mean nothing.
    const cells = cellsOf(found?.text ?? "", width !== undefined && !isOurs);
    if (cells.length <= position.at(-1)! || cells.length !== (width ?? cells.length)) {
      throw input.refusal(
        `expected point ${rows.length + 1} of ${count} as ${quoted(form)} but found ` +
          `${found ? quoted(found.text) : "the end"}; correct it, or the count on line 1`,
        found?.line ?? rows.length + 3,
      );
    }
    labels.forEach((column, k) => names[k].push(cells[column]));
    rows.push({
      cells: [String(rows.length + 1), ...axes.map((k) => cells[k])],
      line: found!.line,
    });
  }
  await noteMoreFrames(lines, input, count);
  const ids = names.find((column) => new Set(column).size === count) ?? names.at(0);
  ids?.forEach((id, k) => rows[k].cells[0] = asIfGuarded(isOurs ? percentDecoded(id) : id));
  if (!ids) input.note("id", `it has no labels, so its points are named 1 to ${count}`);
  return atomTable(rows, input);
}

function cellsOf(text: string, mayBeQuoted: boolean): string[] {
  if (!mayBeQuoted) return text.match(/\S+/g) ?? [];
  return [...text.matchAll(/"([^"]*)"(?!\S)|\S+/g)].map(([cell, inside]) => inside ?? cell);
}

async function noteMoreFrames(lines: Lines, input: Input, count: number): Promise<void> {
  let after = await lines.next();
  while (after?.text.trim() === "") after = await lines.next();
  if (!after) return;
  if (/^\s*\d+\s*$/.test(after.text)) return input.note("frames", "read only its first frame");
  const message = `${quoted(after.text)} follows the ${count} points that line 1 announces`;
  throw input.refusal(`${message}; correct the count`, after.line);
}
