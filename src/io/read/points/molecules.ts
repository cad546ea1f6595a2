import type { Input } from "../input.ts";
import type { Line, Lines } from "../bytes/lines.ts";
import { isPointHeader } from "./point_columns.ts";
import type { RowSource } from "../rows/table.ts";

/** These settle it on the first line, so that a misaligned atom is refused as one. */
const PDB_OPENING = /^(HEADER {4}|TITLE {5}|COMPND |REMARK |CRYST1 |MODEL {2}|ATOM {2}|HETATM)/;
const PDB_RECORD = new RegExp(
  "^(HEADER|OBSLTE|TITLE|SPLIT|CAVEAT|COMPND|SOURCE|KEYWDS|EXPDTA|NUMMDL|MDLTYP|AUTHOR|REVDAT|" +
    "SPRSDE|JRNL|REMARK|DBREF|SEQADV|SEQRES|MODRES|HET|FORMUL|HELIX|SHEET|TURN|SSBOND|LINK|" +
    "CISPEP|SITE|CRYST1|ORIGX|SCALE|MTRIX|TVECT|MODEL|USER|TER|END|CONECT|MASTER)",
);
const PDB_ATOM = /^(ATOM [ \d]|HETATM).{24}([ \d-]{4}\.\d{3}){3}/;
/** How far to look for an atom: in all, and in lines that are no PDB records. */
const MOST_CHARACTERS = 2 ** 23;
const MOST_OTHER_LINES = 50;

/** Tells XYZ, PDB and mmCIF from a table by their first lines, and reads them. */
export async function moleculeRows(lines: Lines, input: Input): Promise<RowSource | undefined> {
  const seen: Line[] = [];
  const kind = await kindOf(lines, seen);
  lines.putBack(seen);
  if (kind === "xyz") return (await import("./xyz.ts")).xyzRows(lines, input);
  if (kind === "pdb") return (await import("./pdb.ts")).pdbRows(lines, input);
  if (kind === "cif") return (await import("./mmcif.ts")).mmcifRows(lines, input);
}

async function kindOf(lines: Lines, seen: Line[]): Promise<"xyz" | "pdb" | "cif" | undefined> {
  let [characters, others, hasBlock] = [0, 0, false];
  while (characters < MOST_CHARACTERS && others < MOST_OTHER_LINES) {
    const found = await lines.next();
    if (!found) break;
    const { text } = found;
    if (seen.push(found) === 1) {
      if (/^\s*\d+\s*$/.test(text)) return "xyz";
      if (PDB_OPENING.test(text) && !isPointHeader(text.split(/\s+/))) return "pdb";
    }
    if (hasBlock && /^\s*(loop_(\s|$)|_\w+[._]\w)/i.test(text)) return "cif";
    if (PDB_ATOM.test(text)) return "pdb";
    // A table may have fixed columns and ids such as ATOM.
    if (!PDB_RECORD.test(text) && isPointHeader(text.trim().split(/\s+/))) break;
    hasBlock ||= /^\s*data_\S*\s*$/i.test(text);
    characters += text.length;
    if (!PDB_RECORD.test(text)) others++;
  }
}
