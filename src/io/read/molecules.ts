import { asIfGuarded } from "../cell.ts";
import { type Input, quoted, Tally } from "./input.ts";
import { LIMITS } from "./limits.ts";
import type { Lines } from "./lines.ts";
import { isNumeric } from "./numbers.ts";
import type { Row, Rows } from "./table.ts";

/**
 * The first frame of an XYZ file: a count, a comment, then `label x y z`. Labels are ids if they
 * all differ; where they repeat, as elements do, the points are numbered.
 */
export async function xyzRows(lines: Lines, input: Input): Promise<Rows> {
  const count = Number((await lines.next())!.text);
  const comment = (await lines.next())?.text ?? "";
  const isOurs = comment.startsWith("sfsdp ");
  if (count > LIMITS.nodes) {
    throw input.refusal(
      `${count} points are more than the limit of ${LIMITS.nodes}; split them`,
      1,
    );
  }
  const rows: Row[] = [];
  while (rows.length < count) {
    const found = await lines.next();
    const cells = found?.text.trim().split(/\s+/, 4) ?? [];
    if (cells.length < 4) {
      throw input.refusal(
        `expected point ${rows.length + 1} of ${count} as "label x y z" but found ` +
          `${found ? quoted(found.text) : "the end"}; correct it, or the count on line 1`,
        found?.line ?? rows.length + 3,
      );
    }
    cells[0] = asIfGuarded(isOurs ? percentDecoded(cells[0]) : cells[0]);
    if (isOurs && /\bdim=2\b/.test(comment)) cells.pop();
    rows.push({ cells, line: found!.line });
  }
  await noteMoreFrames(lines, input, count);
  numberIfRepeated(rows, input);
  return tableOf(rows);
}

async function noteMoreFrames(lines: Lines, input: Input, count: number): Promise<void> {
  let after = await lines.next();
  while (after?.text.trim() === "") after = await lines.next();
  if (!after) return;
  if (/^\s*\d+\s*$/.test(after.text)) return input.note("frames", "read only its first frame");
  const message = `${quoted(after.text)} follows the ${count} points that line 1 announces`;
  throw input.refusal(`${message}; correct the count`, after.line);
}

function percentDecoded(label: string): string {
  try {
    return decodeURIComponent(label);
  } catch {
    return label;
  }
}

/** The ATOM records of a PDB file's first model, named by their serial numbers. */
export async function pdbRows(lines: Lines, input: Input): Promise<Rows> {
  const atoms: Row[] = [];
  const others: Row[] = [];
  const alternates = new Tally();
  const placed = new Set<string>();
  for (let found = await lines.next(); found; found = await lines.next()) {
    const { text, line } = found;
    if (text.startsWith("MODEL") && atoms.length + others.length > 0) {
      input.note("models", "read only its first model");
      break;
    }
    if (!/^(ATOM {2}|ATOM \d|HETATM)/.test(text)) continue;
    if (atoms.length + others.length + alternates.count === LIMITS.nodes) {
      throw input.refusal(
        `there are more atoms than the limit of ${LIMITS.nodes}; split them`,
        line,
      );
    }
    // Column 17 marks one of several locations of the atom that columns 13-16 and 22-27 name.
    const atom = text.slice(12, 16) + text.slice(21, 27);
    if (text[16] !== " " && placed.has(atom)) alternates.add(line);
    else (text[0] === "A" ? atoms : others).push(atomRow(text, line, input));
    if (text[16] !== " ") placed.add(atom);
  }
  alternates.report(input, "skipped", "atom", "at an alternate location");
  if (atoms.length > 0 && others.length > 0) {
    input.note(
      "hetero",
      `left out its HETATM records (${others.length}), such as water and ligands`,
    );
  }
  const rows = atoms.length > 0 ? atoms : others;
  numberIfRepeated(rows, input);
  return tableOf(rows);
}

function atomRow(text: string, line: number, input: Input): Row {
  const coordinates = [30, 38, 46].map((start) => text.slice(start, start + 8).trim());
  if (text.length >= 54 && coordinates.every(isNumeric)) {
    return { cells: [text.slice(5, 11).replace("M", "").trim(), ...coordinates], line };
  }
  const message = `${quoted(text)} has no x, y and z in columns 31 to 54; restore its alignment`;
  throw input.refusal(message, line);
}

function numberIfRepeated(rows: Row[], input: Input): void {
  if (new Set(rows.map((row) => row.cells[0])).size === rows.length) return;
  rows.forEach((row, k) => row.cells[0] = String(k + 1));
  input.note("id", `its labels repeat, so its points are named 1 to ${rows.length}`);
}

function tableOf(rows: Row[]): Rows {
  const all = [[{ cells: ["id", "x", "y", "z"], line: 0 }], rows].flat().values();
  return { next: () => Promise.resolve(all.next().value) };
}
