import { asIfGuarded } from "../../cell.ts";
import { featureRecord, isFeature, isLineOfFixes, withCrs } from "../points/geojson.ts";
import { type Input, quoted } from "../input.ts";
import type { Row, RowSource, Subject } from "./table.ts";

export interface JsonRecord {
  value: unknown;
  line: number;
}

type JsonObject = Record<string, unknown>;

/** The header is made from the keys of this many records. */
const KEYED_RECORDS = 1000;
const MOST_KEYS = 1000;
const POSITION = /^(pos|position|coords|coordinates|xyz?|location)$/i;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

const isNested = (value: unknown) => typeof value === "object" && value !== null;

/** Finds the records in a document, in the layouts that pandas, NetworkX and people write. */
export function recordsOf(document: unknown, subject: Subject, input: Input, depth = 0): unknown[] {
  if (Array.isArray(document)) return document;
  if (!isObject(document)) throw input.refusal("the JSON holds no records; give a list of objects");
  if (document.type === "Feature") return [document];
  const keys = Object.keys(document);
  const values = Object.values(document);
  if (Array.isArray(document.columns) && Array.isArray(document.data)) {
    return [[document.columns], document.data].flat();
  }
  if (subject.isHeader(keys)) return values.every(isNested) ? byColumns(document) : [document];
  const lists = keys.filter((key) => {
    const value = document[key];
    return Array.isArray(value) && isNested(value[0]);
  });
  const titled = keys.filter((key) =>
    subject.title.test(key) && isNested(document[key]) &&
    Object.values(document[key]!).every(isNested)
  );
  const titledLists = lists.filter((key) => titled.includes(key));
  const choices = titledLists.length > 0 ? titledLists : lists;
  if (choices.length > 1) {
    const names = choices.slice(0, 5).map(quoted).join(", ");
    throw input.refusal(`the JSON holds several lists (${names}); save the one to read on its own`);
  }
  if (choices.length === 1) {
    return withLabels(document, withCrs(document[choices[0]] as unknown[], document.crs));
  }
  if (titled.length === 1 && depth < 3) {
    return withCrs(recordsOf(document[titled[0]], subject, input, depth + 1), document.crs);
  }
  if (keys.length > 0 && values.every(isNested)) return byIds(document, subject);
  throw input.refusal("found no list of records in the JSON; give a list of objects");
}

/** {"ids": [...], "matrix": [[...]]} */
function withLabels(document: JsonObject, rows: unknown[]): unknown[] {
  const labels = document.ids ?? document.labels ?? document.names ?? document.nodes;
  const isMatrix = Array.isArray(labels) && labels.length === rows.length &&
    !labels.some(isNested) && rows.every((row) => Array.isArray(row) && row.length === rows.length);
  if (!isMatrix) return rows;
  return [["", ...labels], ...rows.map((row, k) => [labels[k], ...row as unknown[]])];
}

/** {"from": [...], "to": [...]}, or with objects keyed by row. */
function byColumns(document: JsonObject): unknown[] {
  const columns = Object.entries(document) as [string, JsonObject][];
  const rows = new Set(columns.flatMap(([, column]) => Object.keys(column)));
  return [...rows].map((row) =>
    Object.fromEntries(columns.map(([key, cells]) => [key, cells[row]]))
  );
}

/** {"A": [0, 0]}, {"A": {"x": 0, "y": 0}} or {"A": {"B": 1.5}} */
function byIds(document: JsonObject, subject: Subject): unknown[] {
  return Object.entries(document).flatMap(([id, value]): unknown[] => {
    if (Array.isArray(value)) return [{ id, position: value }];
    if (isFeature(value)) return [{ id, ...value }];
    const record = flattened(value as JsonObject);
    if (subject.isHeader([...record.keys()])) return [{ id, ...value as JsonObject }];
    return [...record].map(([to, distance]) => ({ from: id, to, distance }));
  });
}

/** Arrays become rows as they are, and objects rows under a header. */
export async function recordRows(
  next: (isAhead?: boolean) => JsonRecord | undefined | Promise<JsonRecord | undefined>,
  input: Input,
): Promise<RowSource> {
  async function nextRecord(isAhead?: boolean): Promise<JsonRecord | undefined> {
    let record;
    do record = await next(isAhead); while (
      isFeature(record?.value) && isLineOfFixes(record.value)
    );
    if (!record || !isFeature(record.value)) return record;
    return { value: await featureRecord(record.value, input, record.line), line: record.line };
  }
  const ahead: JsonRecord[] = [];
  const columns = new Set<string>();
  while (ahead.length < KEYED_RECORDS) {
    const record = await nextRecord(ahead.length > 0);
    if (!record) break;
    ahead.push(record);
    if (isObject(record.value)) {
      for (const key of flattened(record.value).keys()) columns.add(key);
    }
    if (columns.size > MOST_KEYS) {
      throw input.refusal(`its records have over ${MOST_KEYS} keys; save it as CSV`, record.line);
    }
  }
  const keys = [...columns], keyed = ahead.length;
  if (keys.length > 0) ahead.unshift({ value: keys, line: ahead[0].line });

  function rowOf({ value, line }: JsonRecord): Row {
    if (!isObject(value)) return { cells: [value].flat().map(cellOf), line };
    const record = flattened(value);
    for (const key of record.keys()) {
      if (columns.has(key)) continue;
      input.note("key", `left out ${quoted(key)}, which the first ${keyed} records lack`);
    }
    return { cells: keys.map((key) => cellOf(record.get(key))), line };
  }
  return {
    async next(isAhead) {
      const record = ahead.shift() ?? await nextRecord(isAhead);
      return record && rowOf(record);
    },
  };
}

/** Lifts a position to the top. */
function flattened(record: JsonObject): Map<string, unknown> {
  const fields = new Map<string, unknown>();
  for (const [key, value] of Object.entries(record)) {
    if (!isNested(value) || !POSITION.test(key)) fields.set(key, value);
    else if (!Array.isArray(value) || value.length > 3) {
      for (const [axis, coordinate] of Object.entries(value!)) fields.set(axis, coordinate);
    } else value.forEach((coordinate, axis) => fields.set("xyz"[axis], coordinate));
  }
  return fields;
}

function cellOf(value: unknown): string {
  if (isNested(value)) return Array.isArray(value) ? "[…]" : "{…}";
  return asIfGuarded(String(value ?? "").trim());
}
