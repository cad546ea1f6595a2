/** One table, in which each row is an anchor's place and its range to an unknown point. */

import { solidOrFlat } from "../../depth.ts";
import { parseName } from "../cells/names.ts";
import { isMissing, isNumeric, type Numbers } from "../cells/numbers.ts";
import { Input, quoted, Tally } from "../input.ts";
import { isPointHeader, namedPointColumns, type PointColumns } from "../points/point_columns.ts";
import { readPointList } from "../points/point_list.ts";
import type { Recording, Request } from "../readings/recording.ts";
import { columnOf, knownLayout, type Layout } from "../rows/layout.ts";
import { isBlank, type Row, type Table } from "../rows/table.ts";
import { type Claims, numbersOf, Sure } from "./form.ts";
import { readList } from "./list.ts";
import { namedColumns } from "./list_columns.ts";
import { logEnds } from "./log_columns.ts";
import { isAnchor, isAside, isTag, isThing, timeColumn } from "./log_names.ts";
import { candidates, mentioningDistance } from "./range_names.ts";

/** How many rows tell whether x and y are ids. */
const MOST_JUDGED = 5000;

interface OneTable {
  layout: Layout;
  place: PointColumns;
  tag?: number;
}

export const claims: Claims = async (opening, request) => {
  const table = await opening.table(), found = oneTable(table), { input } = table;
  if (!request.format.shapes && (!found || input.live || await isList(table, found, request))) {
    return;
  }
  const readAll = (): Promise<Recording> => {
    if (input.live) {
      throw input.refusal("a live log cannot give its own anchors in a table; use --anchors");
    }
    if (found) return read(table, found, numbersOf(table, request), request);
    const remedy = "head the columns x,y[,z],distance or lat,lon[,alt],distance";
    throw input.refusal(`found no anchors with ranges; ${remedy}`, table.head[0].line);
  };
  return { sureness: Sure.CERTAIN, read: readAll };
};

function isOneTableHeader(cells: string[]): boolean {
  if (cells.length < 3 || !isPointHeader(cells)) return false;
  const names = cells.map(parseName);
  const { ends, distance, guessed } = candidates(names);
  const isNamed = !guessed || mentioningDistance(names).length === 1 ||
    names[distance[0]]?.key === "radius";
  return ends.length === 0 && distance.length > 0 && isNamed;
}

function oneTable(table: Table): OneTable | undefined {
  const layout = knownLayout(table, isOneTableHeader);
  if (!layout) return undefined;
  const names = layout.header!.cells.map(parseName);
  const wanted = { geographic: false, depth: true, sigma: false };
  // Its notes on ids would not hold here.
  const quiet = { ...table, input: new Input(table.input.name) };
  const place = namedPointColumns(quiet, layout, wanted);
  const { distance, sigma } = candidates(names);
  const time = timeColumn(names);
  const used = [...place.horizontal, place.vertical, ...distance, ...sigma, time];
  const free = [...names.keys()].filter((c) => !used.includes(c) && !isAside(names[c]));
  if (logEnds(names, free)?.from !== undefined) return undefined;
  const tag = free.find((column) => isTag(names[column]));
  const others = free.filter((column) =>
    column !== tag && columnOf(layout.body, column).some(Boolean)
  );
  const holdsWords = (column: number): boolean =>
    columnOf(layout.body, column).every((cell) => cell !== "" && !isNumeric(cell));
  const id = others.find((column) => isAnchor(names[column])) ??
    others.find((column) => isThing(names[column])) ??
    others.find((column) => column === 0 && holdsWords(column));
  return { layout, place: { ...place, id }, tag };
}

/** Whether the coordinates are ids, or the places of something other than the anchors. */
async function isList(table: Table, found: OneTable, { hasAnchors }: Request): Promise<boolean> {
  const { layout, place: { id, horizontal, isGeographic }, tag } = found;
  const rows = (): string[][] =>
    layout.body.filter(({ cells }) => cells.some(isNumeric))
      .map(({ cells }) => [...horizontal, id ?? -1].map((column) => cells[column] ?? ""))
      .filter(([x, y]) => !isMissing(x) && !isMissing(y));
  const isMatrix =
    layout.body.some(({ cells }) => cells[0] === layout.header!.cells[horizontal[0]]) &&
    horizontal[0] > 0;
  if (isMatrix) return true;
  if (id !== undefined) {
    if (hasAnchors) return true;
    const places = new Map<string, string>();
    const moved = rows().find(([x, y, id]) => {
      const place = [x, y].map((cell) =>
        Number(cell.replace(",", ".")) || cell.replace(/[0.,]/g, "")
      ).join();
      return id !== "" && (places.get(id) ?? places.set(id, place).get(id)) !== place;
    });
    if (moved) {
      const cause = `${quoted(moved[2])} has several places`;
      table.input.note("places", `${cause}, so the coordinates were not taken for the anchors'`);
    }
    return moved !== undefined || (places.size > 1 && new Set(places.values()).size === 1);
  }
  if (!isGeographic && tag === undefined) {
    const cells = rows().flatMap(([x, y]) => [x, y]);
    const words = cells.filter((cell) => !isNumeric(cell.replace(/(?<=\d) ?([mck]?m|ft|in)$/, "")));
    if (4 * words.length > cells.length) return true;
    const areWhole = cells.every((cell) => /^\d+([.,]0)?$/.test(cell));
    if (hasAnchors && (areWhole || words.length > 0)) return true;
    const isWhole = await readAhead(table, layout);
    if (isNetwork(rows(), isWhole || !areWhole)) {
      const remedy = "if they are the anchors' coordinates, use --format one-table";
      table.input.note("ends", `took x and y for ids, since they make a network; ${remedy}`);
      return true;
    }
  }
  // With anchors from elsewhere, unnamed ones could not be matched to them.
  return hasAnchors === true && !isGeographic && isLinked(rows());
}

function isLinked(rows: string[][]): boolean {
  return rows.every(([x, y]) => x !== y) &&
    new Set(rows.flatMap(([x, y]) => [x, y])).size <= rows.length;
}

/** Lengthens the head. Returns whether it now holds the whole table. */
async function readAhead(table: Table, { body }: Layout): Promise<boolean> {
  for (let count = 0; count < MOST_JUDGED; count++) {
    const row = await table.next();
    if (!row) return true;
    if (isBlank(row)) continue;
    table.head.push(row);
    body.push(row);
  }
  return false;
}

/** Whether the pairs, without the nodes that dangle, are enough to be rigid in a plane. */
function isNetwork(rows: string[][], areAll: boolean): boolean {
  const pairs = rows.filter(([x, y]) => x !== y);
  const neighbours = new Map<string, Set<string>>();
  const of = (id: string): Set<string> =>
    neighbours.get(id) ?? neighbours.set(id, new Set()).get(id)!;
  for (const [x, y] of pairs) {
    of(x).add(y);
    of(y).add(x);
  }
  // A list may give each node's distance to itself, as a melted matrix does.
  const selves = rows.length - pairs.length;
  const isMelted = selves === neighbours.size && pairs.length >= selves * (selves - 1) / 2;
  if (100 * selves > rows.length && !isMelted) return false;
  if (!areAll) return true;
  const core = [...neighbours.values()].filter(({ size }) => size > 1);
  const edges = core.flatMap((ids) => [...ids].filter((id) => of(id).size > 1)).length / 2;
  return core.length >= 3 && 2 * core.length > neighbours.size && edges >= 2 * core.length - 3;
}

async function read(
  table: Table,
  { layout, place, tag }: OneTable,
  numbers: Numbers,
  request: Request,
): Promise<Recording> {
  const { input } = table;
  const { header, width } = layout;
  const { horizontal, vertical, isGeographic } = place;
  if (request.hasAnchors && place.id === undefined) {
    const remedy = "drop --anchors, or use --format list if its first columns are ids";
    throw input.refusal(`this table gives its own anchors; ${remedy}`, header!.line);
  }
  const axes = vertical === undefined ? horizontal : [...horizontal, vertical];
  const id = place.id ?? width;
  const columns = namedColumns(table, layout, { from: tag ?? null, to: id }, request.wantsLog);
  columns.from = tag;
  // A row of units is needed for the coordinates too.
  const units = layout.body.slice(0, 1).filter(({ cells }) =>
    !cells.some((cell) => /\d/.test(cell))
  );
  const anchors = new Map<string, Row>();
  const unplaced = new Tally();
  const heading = axes.map((column) => header!.cells[column]).join();
  const names = request.anchorNames ??= new Map();
  const admit = ({ cells, line }: Row): boolean => {
    const at = axes.map((column) => cells[column] ?? "");
    const isPlaced = !at.slice(0, 2).some(isMissing);
    if (!isPlaced && !cells[id]) {
      unplaced.add(line);
      return false;
    }
    const key = [heading, ...at].join("\n");
    cells[id] ||= names.get(key) ?? names.set(key, `anchor${names.size + 1}`).get(key)!;
    const row = { cells: Array.from(cells, (cell) => cell ?? ""), line };
    if (isPlaced && !anchors.has(`${cells[id]}\n${key}`)) anchors.set(`${cells[id]}\n${key}`, row);
    return true;
  };
  const recording = await readList(table, { layout, columns }, numbers, request, admit);
  unplaced.report(input, "skipped", "row", "with no coordinates");
  if (anchors.size === 0) throw input.refusal("no row has coordinates; fill them in");

  const body = [...units, ...anchors.values()];
  const { points: listed } = await readPointList(
    { ...table, next: () => Promise.resolve(undefined) },
    { header, body, width: Math.max(width, id + 1) },
    { ...place, id },
    { partial: true, numbers },
  );
  const known = new Set(listed.ids);
  const lost = recording.ranges.to.find((node) => !known.has(recording.ranges.ids[node]));
  if (lost !== undefined && !known.has(recording.ranges.ids[recording.ranges.from[0]])) {
    input.note(
      "unplaced",
      `${quoted(recording.ranges.ids[lost])} lacks a coordinate, so is no anchor`,
    );
  }
  const points = place.isDepth ? solidOrFlat(listed, request.depth) : listed;
  const depth = place.isDepth && points.dim === 3;
  if (!isGeographic) return { ...recording, anchors: points, survey: { depth } };
  const local = await (await import("../points/geographic.ts")).toLocalFrame(
    points,
    input,
    request.frame,
  );
  request.frame = local.frame;
  return { ...recording, anchors: local.points, survey: { depth, frame: local.frame } };
}
