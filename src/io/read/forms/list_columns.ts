import { quoted, quotedLine } from "../input.ts";
import { columnOf, countsUp, type Layout } from "../rows/layout.ts";
import { logEnds } from "./log_columns.ts";
import { isAnchor, isOfTimes, isSurelyTime, isTag, mayHoldIds, timeColumn } from "./log_names.ts";
import { type Name, parseName } from "../cells/names.ts";
import { isMissing } from "../cells/numbers.ts";
import { noteNotSigma } from "./measurement_names.ts";
import { candidates, mentioningDistance } from "./range_names.ts";
import type { Request } from "../readings/recording.ts";
import type { Quantity } from "../readings/store.ts";
import type { Table } from "../rows/table.ts";

/** Which column holds what. There is a distance or at least one bound; with no `from`, one tag. */
export type RangeColumns = { from?: number; to: number } & Partial<Record<Quantity, number>>;
export type Role = keyof RangeColumns;
/** What --columns settled; null means that the file has no such column. */
export type Chosen = Partial<Record<Role, number | null>>;

export const QUANTITIES = ["distance", "sigma", "lower", "upper"] as const;
const COLUMNS_REMEDY = "name them with --columns from=NAME,to=NAME,distance=NAME";

const OTHER_QUANTITY = /^(rssi?|snr|time|timestamp|tof|toa|tdoa|rtt|angle|bearing|azimuth)$/;
const NOT_A_LENGTH = /^([pnuµμm]?s|sec|dbm?|ticks?|deg|%|[cmk]?m(²|2|\^2))$/i;

/** Works out the columns from the header's names, around those that the user chose. */
export function namedColumns(
  table: Table,
  layout: Layout,
  chosen: Chosen,
  wantsLog: boolean,
): RangeColumns {
  const taken = Object.values(chosen);
  const names = (layout.header?.cells ?? []).map(parseName);
  const found = candidates(names);
  const columns: Partial<RangeColumns> = {};
  const choseLength = (chosen.distance ?? chosen.lower ?? chosen.upper ?? null) !== null;
  for (const role of QUANTITIES) {
    const free = found[role].filter((column) => !taken.includes(column));
    const isSettled = chosen[role] !== undefined || (choseLength && role !== "sigma");
    const column = isSettled ? chosen[role] ?? undefined : onlyOne(table, layout, role, free);
    if (column !== undefined) columns[role] = column;
  }
  if ((columns.distance ?? columns.lower ?? columns.upper) === undefined) {
    throw unclear(table, layout, "no column is named as a distance");
  }
  const used = [...Object.values(columns), chosen.time ?? -1];
  const isPlain = !wantsLog && !("from" in chosen) && hasTwoIds(layout, names, used);
  let [from, to] = (isPlain ? undefined : loggedEnds(table, names, chosen, found.ends, used)) ??
    endColumns(table, layout, chosen, found.ends, used, names);
  if (wantsLog && from !== undefined && !("from" in chosen || "to" in chosen)) {
    const isReversed = isTag(names[to]) || (isAnchor(names[from]) && !isAnchor(names[to]));
    if (isReversed && !isTag(names[from])) [from, to] = [to, from];
  }
  const time = "time" in chosen ? chosen.time : timeColumn(names, [from, to, ...used]);
  if (typeof time === "number") columns.time = time;
  if (!choseLength && columns.distance !== undefined) {
    noteDistance(table, names, columns.distance, found.guessed);
  }
  if (columns.sigma === undefined && chosen.sigma === undefined) {
    noteNotSigma(table.input, names, [from ?? -1, to, ...Object.values(columns)]);
  }
  return { ...columns, from, to };
}

/** A time or a signal strength is no distance, whatever its column is called. */
export function checkRemark(
  table: Table,
  { header }: Layout,
  column: number,
  request: Request,
): void {
  const name = parseName(header?.cells[column] ?? ""), { text, remark, words } = name;
  const stated = remark ?? (words.length > 1 ? words.at(-1)! : "");
  if (NOT_A_LENGTH.test(stated) || OTHER_QUANTITY.test(words.join(""))) {
    throw table.input.refusal(
      `the column ${quoted(text)} is not a length; ${remedyFor(name, request)}`,
      header!.line,
    );
  }
  if (remark) {
    const reading = `found no known unit in ${quoted(text)}, so its numbers stay as they are`;
    table.input.note("remark", `${reading}; --unit converts them`);
  }
}

function remedyFor(name: Name, { kind, hasSpeed }: Request): string {
  const speed = hasSpeed ? "" : " and --speed";
  if (/rss|db/i.test(name.text) && !kind) return "give --kind rssi if it is in dBm";
  if (!isOfTimes(name)) return "convert it to one, or give its unit with --unit if it is one";
  return kind
    ? "give --speed if it holds travel times"
    : `give --kind arrival${speed} if it holds times of arrival, or --kind distance${speed} if travel times`;
}

/** For a table with no known names: from, to and distance, then a sigma or an upper bound. */
export function positionalColumns(table: Table, layout: Layout): RangeColumns {
  const used = filledColumns(layout);
  if (used.length > 3 && countsUp(columnOf(layout.body, used[0]))) {
    // The first ids of a chain count up too.
    const mayBeChain = used.length === 4 && fourColumns(layout, used);
    if (mayBeChain) throw unclear(table, layout, "the first column may be an index or ids");
    used.shift();
  }
  const [from, to, third] = used;
  let columns: RangeColumns | undefined;
  if (used.length === 3) columns = { from, to, distance: third };
  else if (used.length === 4 && !layout.header) columns = fourColumns(layout, used);
  // Ids with fractions are more likely coordinates, or part of a matrix.
  const isFraction = (cell: string) => /^-?\d*[.,]0*[1-9]\d*$/.test(cell);
  const hasFractions = (column: number) => columnOf(layout.body, column).some(isFraction);
  if (!columns || hasFractions(from) || hasFractions(to)) {
    throw unclear(table, layout, "cannot tell which columns hold the two ids and the distance");
  }
  const isId = (cell: string) =>
    layout.body.some(({ cells }) => cells[from] === cell || cells[to] === cell);
  if (layout.header && isId(layout.header.cells[from]) && isId(layout.header.cells[to])) {
    // Not a header after all, but a row with a bad number, which is to be refused as such.
    layout.body.unshift(layout.header);
    layout.header = undefined;
  }
  const listed = Object.entries(columns).map(([role, column]) => `${role}=${column + 1}`);
  const cause = layout.header ? "the header's names are not known" : "there is no header";
  table.input.note("columns", `${cause}, so read as --columns ${listed.join(",")}`);
  return columns;
}

function fourColumns({ body }: Layout, [from, to, third, fourth]: number[]) {
  const value = (cell = "") => Number(cell.replace(",", "."));
  const pairs = body.filter(({ cells }) => !isMissing(cells[third] ?? ""))
    .map(({ cells }) => [value(cells[third]), value(cells[fourth])]);
  // Whole numbers may be the two halves of a decimal comma, or a count, or a time.
  if (pairs.every(([, b]) => Number.isInteger(b))) return undefined;
  if (pairs.every(([a, b]) => b > 0 && b < a / 2)) {
    return { from, to, distance: third, sigma: fourth };
  }
  if (pairs.every(([a, b]) => a <= b && b <= 5 * a)) {
    return { from, to, lower: third, upper: fourth };
  }
}

function filledColumns({ body, width }: Layout): number[] {
  const all = Array.from({ length: width }, (_, column) => column);
  return all.filter((column) => body.some((row) => row.cells[column]));
}

/** Whether just two columns are left, and the one that a log would pass over may well hold ids. */
function hasTwoIds(layout: Layout, names: Name[], used: number[]): boolean {
  const free = filledColumns(layout).filter((column) => !used.includes(column) && names[column]);
  return free.length === 2 &&
    free.some((column) =>
      mayHoldIds(names[column], free.some((other) => isAnchor(names[other]))) &&
      !countsUp(columnOf(layout.body, column))
    );
}

/** The ends of a log with no tag column, or of one that has more columns than a plain list. */
function loggedEnds(
  table: Table,
  names: Name[],
  chosen: Chosen,
  pairs: [number, number][],
  used: number[],
): [from: number | undefined, to: number] | undefined {
  const to = chosen.to ?? undefined;
  if (chosen.from === null && to !== undefined) return [undefined, to];
  if (chosen.from !== null && (chosen.from !== undefined || pairs.length > 0)) return undefined;
  const free = [...names.keys()].filter((c) => !used.includes(c) && names[c].text !== "");
  const ends = logEnds(names, free.filter((column) => column !== to), to);
  if (!ends || (ends.from !== undefined && free.length === 2 && chosen.from !== null)) return;
  if (chosen.from === null) return [undefined, ends.to];
  const remedy = "--columns from=NAME changes that";
  if (ends.from !== undefined && !isTag(names[ends.from])) {
    table.input.note("ends", `took ${quoted(names[ends.from].text)} for the tag; ${remedy}`);
  } else if (ends.passedOver.length > 0) {
    table.input.note("ends", `found no column of tags, so all rows are of one; ${remedy}`);
  }
  return [ends.from, ends.to];
}

function endColumns(
  table: Table,
  layout: Layout,
  chosen: Chosen,
  pairs: [number, number][],
  others: number[],
  names: Name[],
): [number, number] {
  const { from = null, to = null } = chosen;
  if (from !== null && to !== null) return [from, to];
  const isFree = (column: number) => !others.includes(column) && column !== (from ?? to);
  const named = pairs.map((pair) => pair.filter(isFree))
    .filter((pair) => pair.length === ((from ?? to) === null ? 2 : 1));
  const label = (column: number) => quoted(layout.header?.cells[column] ?? `${column + 1}`);
  const unnamed = () => {
    const filled = filledColumns(layout).filter(isFree);
    const headed = filled.filter((column) => layout.header?.cells[column] !== "");
    return filled.length === 2 && (from ?? to) === null ? filled : headed;
  };
  let free = [...named[0] ?? unnamed()];
  if (free.length > ((from ?? to) === null ? 2 : 1)) {
    const time = free.length === 3 ? timeColumn(names) : undefined;
    free = free.filter((c) => c !== time && !(names[c] && isSurelyTime(names[c])));
  }
  const ends = [from ?? free.shift(), to ?? free.shift()];
  if (free.length > 0 || ends.includes(undefined)) {
    throw unclear(table, layout, "cannot tell which two columns hold the ids");
  }
  if (named.length !== 1) {
    const taken = (ends as number[]).map(label).join(" and ");
    table.input.note("ends", `took ${taken} for the ids; --columns from=NAME,to=NAME changes that`);
  }
  return ends as [number, number];
}

function onlyOne(table: Table, { header }: Layout, role: Role, columns: number[]) {
  if (columns.length < 2) return columns.at(0);
  const listed = columns.slice(0, 5).map((column) => quoted(header!.cells[column])).join(" and ");
  throw table.input.refusal(
    `${listed} could each be the ${role}; choose with --columns ${role}=${columns[0] + 1} ` +
      "(a column's number or name), or with --format matrix if each is a node",
    header!.line,
  );
}

function noteDistance(table: Table, names: Name[], column: number, guessed: boolean): void {
  if (!guessed && mentioningDistance(names).every((other) => other === column)) return;
  const taken = `took ${quoted(names[column].text)} for the distance`;
  table.input.note("distance", `${taken}; --columns distance=NAME changes that`);
}

function unclear(table: Table, { header, body }: Layout, cause: string): Error {
  const row = header ?? body[0];
  const shown = row ? ` in ${quotedLine(row.cells, table.text?.delimiter)}` : "";
  return table.input.refusal(
    `${cause}${shown}; ${COLUMNS_REMEDY} (or numbers from 1), or use --format matrix ` +
      "if it holds only numbers, with any ids in its first row and column",
    row?.line,
  );
}
