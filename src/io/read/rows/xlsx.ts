// Not read-excel-file (9.3.17): on 100,000 rows it took 0.9 s to our 1.3 s, in twice the memory,
// but was still busy after 20 s with a 300 kB file that unpacks to 300 MiB, which we refuse at
// once.
import { type Chunks, readWhole } from "../bytes/chunks.ts";
import { ZipXml } from "../bytes/zip_xml.ts";
import { type Input, quoted } from "../input.ts";
import { LIMITS, mebibytes } from "../limits.ts";
import type { Row, RowSource, Subject } from "./table.ts";
import { findParts, type Parts, type Sheet } from "./xlsx_parts.ts";
import { type Lookups, sheetRows, TextRuns } from "./xlsx_sheet.ts";

const HEADER_WITHIN_ROWS = 30;
/** The built-in formats of dates and times, first to last; East Asian from 27, Thai from 71. */
const DATE_FORMATS = [[14, 22], [27, 36], [45, 47], [50, 58], [71, 81]];

/**
 * The rows of one sheet: one with a known header, else one with a fitting name, else the first
 * that holds anything.
 */
export async function workbookRows(
  chunks: Chunks,
  input: Input,
  subject: Subject,
): Promise<RowSource> {
  const zip = await ZipXml.open(await readWhole(chunks, input, "a workbook"), input);
  const parts = await findParts(zip, input);
  input.place = "row";
  const lookups = {
    strings: await sharedStrings(zip, parts, input),
    isFrom1904: parts.isFrom1904,
    isDate: await dateStyles(zip, parts),
  };
  const rated: { sheet: Sheet; rating: number }[] = [];
  for (const sheet of parts.sheets) {
    const top = await topRows(zip, sheet, lookups, input);
    const rating = (top.some((row) => subject.isHeader(row.cells)) ? 2 : 0) +
      (subject.title.test(sheet.name) ? 1 : 0);
    if (top.length > 0) rated.push({ sheet, rating });
  }
  const [best, second] = rated.sort((a, b) => b.rating - a.rating);
  if (!best) throw input.refusal("its sheets are empty; check that this is the right file");
  if (second && (second.rating >= 2 || best.rating < 2)) {
    const choice = `read the sheet ${quoted(best.sheet.name)}, not ${quoted(second.sheet.name)}`;
    input.note("sheet", `${choice}; to read another, save it as a file of its own`);
  }
  const rows = sheetRows(zip, best.sheet.path, lookups, input);
  return { next: async () => (await rows.next()).value ?? undefined };
}

async function topRows(zip: ZipXml, sheet: Sheet, lookups: Lookups, input: Input): Promise<Row[]> {
  const top: Row[] = [];
  for await (const row of sheetRows(zip, sheet.path, lookups, input)) {
    if (row.cells.length > 0 && top.push(row) === HEADER_WITHIN_ROWS) break;
  }
  return top;
}

async function sharedStrings(zip: ZipXml, parts: Parts, input: Input): Promise<string[]> {
  for (const path of [parts.strings, parts.styles]) {
    if ((zip.sizeOf(path) ?? 0) <= LIMITS.documentBytes) continue;
    const limit = mebibytes(LIMITS.documentBytes);
    throw input.refusal(`its text unpacks to more than the limit of ${limit}; save it as CSV`);
  }
  const strings: string[] = [];
  const runs = new TextRuns();
  await zip.parse(parts.strings, {
    open: (name) => runs.open(name),
    text: (text) => runs.add(text),
    close: (name) => name === "si" ? void strings.push(runs.take()) : runs.close(name),
  });
  return strings;
}

/** For each cell style, whether it shows a date. */
async function dateStyles(zip: ZipXml, parts: Parts): Promise<boolean[]> {
  const dateFormats = new Set<number>();
  for (const [first, last] of DATE_FORMATS) {
    for (let id = first; id <= last; id++) dateFormats.add(id);
  }
  const styles: boolean[] = [];
  let inCellStyles = false;
  await zip.parse(parts.styles, {
    open(name, attributes) {
      if (name === "cellXfs") inCellStyles = true;
      if (name === "xf" && inCellStyles) {
        styles.push(dateFormats.has(Number(attributes().numFmtId)));
      }
      if (name !== "numFmt") return;
      const { numFmtId, formatCode = "" } = attributes();
      const code = formatCode.slice(0, 255).replace(/&quot;.*?&quot;|".*?"|\[.*?\]|\\./g, "")
        .replace(/(?<=s)[.,]0+/i, "");
      // A file may give a built-in number a format of its own.
      if (!/[dmyh]/i.test(code) && /[0#]|general/i.test(code)) dateFormats.delete(Number(numFmtId));
      if (/[dmyhs]/i.test(code) && !/[0#]/.test(code)) dateFormats.add(Number(numFmtId) & 0xffff);
    },
    close: (name) => void (inCellStyles &&= name !== "cellXfs"),
  });
  return styles;
}
