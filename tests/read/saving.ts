// Saves tables as other programs do, and reads them back in a form that is easy to compare.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { crc32, deflateRawSync, gzipSync } from "node:zlib";
import { readPoints, readRanges } from "../../src/io/read/mod.ts";

export const bytesOf = (content) => typeof content === "string" ? Buffer.from(content) : content;

export const textOf = (rows, delimiter = ",", ending = "\n") =>
  rows.map((row) => row.join(delimiter) + ending).join("");

export async function readings(content, options?) {
  const { ranges, notes, warnings } = await readRanges(bytesOf(content), options);
  const { ids, from, to, distance, sigma } = ranges;
  const rows = [...distance].map((
    d,
    k,
  ) => [ids[from[k]], ids[to[k]], d, ...sigma ? [sigma[k]] : []]);
  return { rows, notes, warnings, ranges };
}

export async function places(content, options?) {
  const { points: { ids, dim, coordinates }, notes } = await readPoints(bytesOf(content), options);
  return { rows: ids.map((id, k) => [id, ...coordinates.subarray(k * dim, (k + 1) * dim)]), notes };
}

export const refused = (reading, message) =>
  assert.rejects(reading, { name: "InputError", message });

/** `statedSize` makes every entry lie about its size. */
export function zipOf(files, statedSize?) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const halves = (...values) => Buffer.from(Uint16Array.from(values).buffer);
  const body = [];
  const directory = [];
  let offset = 0;
  for (const [path, text] of Object.entries(files)) {
    const [name, data] = [Buffer.from(path), bytesOf(text)];
    const packed = deflateRawSync(data);
    const sizes = words(crc32(data), packed.length, statedSize ?? data.length);
    const common = Buffer.concat([halves(20, 0, 8, 0, 33), sizes, halves(name.length, 0)]);
    body.push(words(0x04034b50), common, name, packed);
    directory.push(words(0x02014b50), halves(20), common, halves(0, 0, 0), words(0, offset), name);
    offset += 4 + common.length + name.length + packed.length;
  }
  const [count, listing] = [Object.keys(files).length, Buffer.concat(directory)];
  const end = [
    words(0x06054b50),
    halves(0, 0, count, count),
    words(listing.length, offset),
    halves(0),
  ];
  return Buffer.concat([...body, listing, ...end]);
}

/** The parts of a workbook. A cell {date: n} is a number in a date's format. */
export function workbookParts(sheets) {
  const strings = [];
  const cellXml = (cell, column, row) => {
    const place = `r="${String.fromCharCode(65 + column)}${row + 1}"`;
    if (cell === "") return "";
    if (cell.date) return `<c ${place} s="1"><v>${cell.date}</v></c>`;
    if (typeof cell === "number") return `<c ${place}><v>${cell.toPrecision(17)}</v></c>`;
    return `<c ${place} t="s"><v>${strings.push(cell.replaceAll("&", "&amp;")) - 1}</v></c>`;
  };
  const rowXml = (cells, row) =>
    `<row r="${row + 1}">${cells.map((cell, column) => cellXml(cell, column, row)).join("")}</row>`;
  const each = (xml) => Object.keys(sheets).map(xml).join("");
  const parts = {
    "xl/workbook.xml": `<workbook><sheets>${
      each((name, k) => `<sheet name="${name}" r:id="r${k}"/>`)
    }</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${
      each((_, k) => `<Relationship Id="r${k}" Target="worksheets/${k}.xml"/>`)
    }</Relationships>`,
    "xl/styles.xml":
      '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="16"/></cellXfs></styleSheet>',
  };
  Object.values(sheets).forEach((rows, k) => {
    parts[`xl/worksheets/${k}.xml`] = `<worksheet><sheetData>${
      rows.map(rowXml).join("")
    }</sheetData></worksheet>`;
  });
  parts["xl/sharedStrings.xml"] = `<sst>${
    strings.map((s) => `<si><t>${s}</t></si>`).join("")
  }</sst>`;
  return parts;
}

export const workbookOf = (sheets) => zipOf(workbookParts(sheets));

const decimalCommas = (rows) =>
  rows.map((row) =>
    row.map((cell) => typeof cell === "number" ? `${cell}`.replace(".", ",") : cell)
  );
const inQuotes = (rows) => rows.map((row) => row.map((cell) => `"${cell}"`));
const utf16 = (text) => Buffer.from(text, "utf16le");
const recordsOf = ([header, ...rows]) =>
  rows.map((row) => Object.fromEntries(header.map((name, k) => [name, row[k]])));
const indexed = (rows, first) => rows.map((row, k) => [k === 0 ? "" : k - 1 + first, ...row]);

/** Forms that suit any table. Each takes rows whose numbers are numbers. */
export const TEXT_FORMS = {
  "plain": (rows) => textOf(rows),
  "no last line ending": (rows) => textOf(rows).trimEnd(),
  "CR LF": (rows) => textOf(rows, ",", "\r\n"),
  "CR": (rows) => textOf(rows, ",", "\r"),
  "byte-order mark": (rows) => `\ufeff${textOf(rows)}`,
  "UTF-16": (rows) => utf16(`\ufeff${textOf(rows, "\t", "\r\n")}`),
  "UTF-16 big-endian": (rows) => utf16(`\ufeff${textOf(rows)}`).swap16(),
  "UTF-16 with no mark": (rows) => utf16(textOf(rows)),
  "Windows-1252": (rows) => Buffer.from(textOf(rows), "latin1"),
  "decomposed accents": (rows) => textOf(rows).normalize("NFD"),
  "gzip": (rows) => gzipSync(textOf(rows)),
  "gzip in two members": (rows) =>
    Buffer.concat([gzipSync(textOf(rows.slice(0, 2))), gzipSync(textOf(rows.slice(2)))]),
  "gzipped UTF-16": (rows) => gzipSync(utf16(`\ufeff${textOf(rows)}`)),
  "xlsx": (rows) => workbookOf({ Sheet1: rows }),
  "xlsx with title and margin": (rows) =>
    workbookOf({ Empty: [], Data: [["LiveSite survey"], [], ...rows.map((row) => ["", ...row])] }),
  "tabs": (rows) => textOf(rows, "\t"),
  "semicolons": (rows) => textOf(rows, ";"),
  "bars": (rows) => textOf(rows, "|"),
  "padded": (rows) => textOf(rows, " ,  "),
  "sep=": (rows) => `sep=;\r\n${textOf(decimalCommas(rows), ";", "\r\n")}`,
  "decimal commas": (rows) => textOf(decimalCommas(rows), ";"),
  "decimal commas and tabs": (rows) => textOf(decimalCommas(rows), "\t"),
  "quoted": (rows) => textOf(inQuotes(rows)),
  "quoted decimal commas": (rows) => textOf(inQuotes(decimalCommas(rows))),
  "titles": (rows) => `Survey of hall 2, east wing\n\n${textOf(rows)}`,
  "comments": (rows) => `# made by a logger\n${textOf(rows, ",", "\n% next, please\n")}`,
  "empty rows": (rows) => textOf(rows, ",", "\n\n,,\n"),
  "empty columns": (rows) => textOf(rows.map((row) => ["", ...row, "", ""])),
  "exponents": (rows) =>
    textOf(rows.map((row) => row.map((cell) => cell.toExponential?.(18) ?? cell))),
};

/** Forms for tables with one record a row. */
export const LIST_FORMS = {
  ...TEXT_FORMS,
  "runs of spaces": (rows) => textOf(rows.map((row) => ["", ...row]), "   "),
  "spaces and decimal commas": (rows) => textOf(decimalCommas(rows), " "),
  "no header": (rows) => textOf(rows.slice(1)),
  "no header, with spaces": (rows) => textOf(rows.slice(1), " "),
  "no header, with decimal commas": (rows) => textOf(decimalCommas(rows.slice(1)), ";"),
  "header in a comment": (rows) => `# ${textOf(rows, " ")}`,
  "header in capitals": ([header, ...rows]) =>
    textOf([header.map((s) => s.toUpperCase()), ...rows]),
  "header again": (rows) => textOf([...rows.slice(0, 3), rows[0], ...rows.slice(3)]),
  "index": (rows) => textOf(indexed(rows, 0)),
  "index with no header": (rows) => textOf(indexed(rows, 0).slice(1)),
  "row names from R": (rows) => textOf([rows[0], ...indexed(rows, 1).slice(1)], " "),
  "reversed columns": (rows) => textOf(rows.map((row) => row.toReversed())),
  "extra columns": (rows) =>
    textOf(rows.map((row, k) => k ? [-k, ...row, '"a, ""b""\nc"'] : ["rssi", ...row, "remark"])),
  "footer": (rows) => `${textOf(rows)}\nEnd of export\n`,
  "JSON": (rows) => JSON.stringify(recordsOf(rows), null, 2),
  "JSON under a key": (rows) => JSON.stringify({ version: 1, data: recordsOf(rows) }),
  "JSON arrays": (rows) => JSON.stringify(rows),
  "JSON by columns": ([header, ...rows]) =>
    JSON.stringify(Object.fromEntries(header.map((name, k) => [name, rows.map((row) => row[k])]))),
  "JSON Lines": (rows) => recordsOf(rows).map((record) => JSON.stringify(record)).join("\n"),
};
