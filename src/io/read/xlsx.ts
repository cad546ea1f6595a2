import type { Chunks } from "./chunks.ts";
import { type Input, quoted } from "./input.ts";
import { LIMITS, mebibytes } from "./limits.ts";
import type { Row, Rows, Subject } from "./table.ts";
import { readWhole } from "./whole.ts";
import { type Lookups, sheetRows, TextRuns } from "./xlsx_sheet.ts";
import { ZipXml } from "./zip_xml.ts";

interface Sheet {
  name: string;
  path: string;
}

const HEADER_WITHIN_ROWS = 30;

/**
 * The rows of one sheet: one with a known header, else one with a fitting name, else the first
 * that holds anything.
 */
export async function workbookRows(chunks: Chunks, input: Input, subject: Subject): Promise<Rows> {
  const zip = await ZipXml.open(await readWhole(chunks, input, "a workbook"), input);
  if (!zip.entries.has("xl/workbook.xml")) {
    throw input.refusal(
      "this zip archive is no .xlsx workbook; unpack it, or save it as .xlsx or CSV",
    );
  }
  input.place = "row";
  const lookups = { strings: await sharedStrings(zip, input), isDate: await dateStyles(zip) };
  const rated: { sheet: Sheet; rating: number }[] = [];
  for (const sheet of await visibleSheets(zip)) {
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

async function visibleSheets(zip: ZipXml): Promise<Sheet[]> {
  const paths = new Map<string, string>();
  await zip.parse("xl/_rels/workbook.xml.rels", {
    open(name, attributes) {
      const { Id, Target = "" } = name === "Relationship" ? attributes() : {};
      const path = Target.startsWith("/") ? Target.slice(1) : `xl/${Target}`;
      if (Id && paths.size < zip.entries.size) paths.set(Id, path);
    },
  });
  const sheets = new Map<string, Sheet>();
  await zip.parse("xl/workbook.xml", {
    open(name, attributes) {
      if (name !== "sheet") return;
      const found = attributes();
      const path = paths.get(Object.entries(found).find(([key]) => key.endsWith(":id"))?.[1] ?? "");
      if (path && !/hidden/i.test(found.state ?? "")) {
        sheets.set(path, { name: found.name ?? "", path });
      }
    },
  });
  return [...sheets.values()];
}

async function sharedStrings(zip: ZipXml, input: Input): Promise<string[]> {
  for (const path of ["xl/sharedStrings.xml", "xl/styles.xml"]) {
    if ((zip.entries.get(path)?.uncompressedSize ?? 0) <= LIMITS.documentBytes) continue;
    const limit = mebibytes(LIMITS.documentBytes);
    throw input.refusal(`its text unpacks to more than the limit of ${limit}; save it as CSV`);
  }
  const strings: string[] = [];
  const runs = new TextRuns();
  await zip.parse("xl/sharedStrings.xml", {
    open: (name) => runs.open(name),
    text: (text) => runs.add(text),
    close: (name) => name === "si" ? void strings.push(runs.take()) : runs.close(name),
  });
  return strings;
}

/** For each cell style, whether it shows a date. The formats 14 to 22 and 45 to 47 always do. */
async function dateStyles(zip: ZipXml): Promise<boolean[]> {
  const dateFormats = new Set([14, 15, 16, 17, 18, 19, 20, 21, 22, 45, 46, 47]);
  const styles: boolean[] = [];
  let inCellStyles = false;
  await zip.parse("xl/styles.xml", {
    open(name, attributes) {
      if (name === "cellXfs") inCellStyles = true;
      if (name === "xf" && inCellStyles) {
        styles.push(dateFormats.has(Number(attributes().numFmtId)));
      }
      if (name !== "numFmt") return;
      const { numFmtId, formatCode = "" } = attributes();
      const code = formatCode.slice(0, 255).replace(/&quot;.*?&quot;|".*?"|\[.*?\]|\\./g, "");
      if (/[dmyh]/i.test(code) && !/[0#]/.test(code)) dateFormats.add(Number(numFmtId) & 0xffff);
    },
    close: (name) => void (inCellStyles &&= name !== "cellXfs"),
  });
  return styles;
}
