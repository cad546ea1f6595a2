import { Atoms, atomTable } from "./atoms.ts";
import { type Input, quoted } from "../input.ts";
import type { Lines } from "../bytes/lines.ts";
import { isNumeric } from "../cells/numbers.ts";
import type { Row, RowSource } from "../rows/table.ts";

const HYBRID_36 = /^([A-Z][A-Z\d]{4}|[a-z][a-z\d]{4})$/;

/** The ATOM records of a PDB file's first model or frame, named by their serial numbers. */
export async function pdbRows(lines: Lines, input: Input): Promise<RowSource> {
  const atoms = new Atoms(input);
  let hasEnded = false;
  for (let found = await lines.next(); found; found = await lines.next()) {
    const { text, line } = found;
    hasEnded ||= atoms.count > 0 && /^(MODEL|ENDMDL|END\b)/.test(text);
    if (!/^(ATOM {2}|ATOM \d|HETATM)/.test(text)) continue;
    if (hasEnded) {
      input.note("models", "read only its first model");
      break;
    }
    // Column 17 marks one of several locations of the atom that columns 13-16 and 22-27 name.
    const site = text[16] === " " ? undefined : text.slice(12, 16) + text.slice(21, 27);
    atoms.add(atomRow(text, line, input), text[0] === "H", site);
  }
  const rows = atoms.kept();
  // Other schemes, such as hexadecimal, can look like hybrid-36 in places, and stay as written.
  if (rows.every(({ cells }) => /^\d+$/.test(cells[0]) || HYBRID_36.test(cells[0]))) {
    for (const { cells } of rows) cells[0] = decimalSerial(cells[0]);
  }
  return atomTable(rows, input);
}

function atomRow(text: string, line: number, input: Input): Row {
  const coordinates = [30, 38, 46].map((start) => text.slice(start, start + 8).trim());
  if (text.length >= 54 && coordinates.every(isNumeric)) {
    // Some programs let a sixth digit into the blank after ATOM.
    return { cells: [text.slice(text[0] === "A" ? 5 : 6, 11).trim(), ...coordinates], line };
  }
  const message = `${quoted(text)} has no x, y and z in columns 31 to 54; restore its alignment`;
  throw input.refusal(message, line);
}

/** After 99999, hybrid-36 counts from A0000 to ZZZZZ and then from a0000 to zzzzz. */
function decimalSerial(serial: string): string {
  if (!HYBRID_36.test(serial)) return serial;
  const before = 100_000 + (serial[0] >= "a" ? 26 * 36 ** 4 : 0);
  return String(before + parseInt(serial, 36) - parseInt("A0000", 36));
}
