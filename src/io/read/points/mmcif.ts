import { asIfGuarded } from "../../cell.ts";
import { Atoms, atomTable } from "./atoms.ts";
import { type Input, quoted } from "../input.ts";
import type { Lines } from "../bytes/lines.ts";
import type { Row, RowSource } from "../rows/table.ts";

const CATEGORY = "_atom_site.";
const MOST_ITEMS = 1000;
/** A quotation mark closes a value only before white space, as in "O5'". */
const TOKEN = /'(.{0,2048}?)'(?!\S)|"(.{0,2048}?)"(?!\S)|#.*|\S+/g;
const KEYWORD = /^(_|loop_$|data_|save_|stop_$)/i;
const AXES = ["cartn_x", "cartn_y", "cartn_z"];
const SITE = ["atom_id", "asym_id", "seq_id"].flatMap((item) => [`label_${item}`, `auth_${item}`])
  .concat("pdbx_pdb_ins_code");

/** The first model in an mmCIF file's `_atom_site` loop, chosen and named as in a PDB file. */
export async function mmcifRows(lines: Lines, input: Input): Promise<RowSource> {
  const items: string[] = [];
  const atoms = new Atoms(input);
  let firstModel: string | undefined;
  for await (const { cells, line } of atomSites(lines, items, input)) {
    const value = (item: string): string | undefined => cells[items.indexOf(item)];
    const position = AXES.map(value).filter((cell) => cell !== undefined);
    if (position.length < 3) break;
    const model = value("pdbx_pdb_model_num");
    if (model !== (firstModel ??= model)) {
      input.note("models", "read only its first model");
      continue;
    }
    const site = /^[.?]$/.test(value("label_alt_id") ?? ".") ? undefined : SITE.map(value).join();
    const id = asIfGuarded(value("id") ?? String(atoms.count + 1));
    atoms.add({ cells: [id, ...position], line }, value("group_pdb") === "HETATM", site);
  }
  if (atoms.count > 0) return atomTable(atoms.kept(), input);
  throw input.refusal(
    "this CIF file has no mmCIF loop of _atom_site.Cartn_x, Cartn_y and Cartn_z; " +
      "convert it to PDB or XYZ",
  );
}

/** Fills `items` with the loop's column names, and yields its rows, which may span lines. */
async function* atomSites(lines: Lines, items: string[], input: Input): AsyncGenerator<Row> {
  let state: "before" | "names" | "values" | "after" = "before";
  let row: Row = { cells: [], line: 0 };
  let isInText = false;
  for (let found; state !== "after" && (found = await lines.next());) {
    let { text } = found;
    // A text field runs between two lines that start with a semicolon, and is one value.
    if (text[0] === ";") {
      isInText = !isInText;
      text = isInText ? "?" : text.slice(1);
    } else if (isInText) continue;
    for (const [token, single, double] of text.matchAll(TOKEN)) {
      if (token[0] === "#") break;
      const word = token.toLowerCase();
      if (state === "before") {
        if (word === "loop_") state = "names";
      } else if (state === "names" && word.startsWith(CATEGORY) && items.length < MOST_ITEMS) {
        items.push(word.slice(CATEGORY.length));
      } else if (items.length === 0) state = "before";
      else if (KEYWORD.test(token)) {
        state = "after";
        break;
      } else {
        state = "values";
        row.line ||= found.line;
        if (row.cells.push(single ?? double ?? token) < items.length) continue;
        yield row;
        row = { cells: [], line: 0 };
      }
    }
  }
  if (row.cells.length === 0) return;
  throw input.refusal(
    `the mmCIF atoms end with ${quoted(row.cells.join(" "))}, which is not ${items.length} ` +
      "values; restore the missing ones, or copy the file again",
    row.line,
  );
}
