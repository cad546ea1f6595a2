import { quoted, quotedLine } from "../input.ts";
import { columnOf, countsUp, knownLayout, type Layout, startsWithNumber } from "../rows/layout.ts";
import { matching, type Name, parseName } from "../cells/names.ts";
import { isMissing, isNumeric } from "../cells/numbers.ts";
import type { Table } from "../rows/table.ts";

export interface PointColumns {
  /** Undefined if the points are to be numbered. */
  id?: number;
  /** x and y, or latitude and longitude. Empty in a file of heights alone. */
  horizontal: number[];
  /** z, altitude or depth. */
  vertical?: number;
  sigma?: number;
  offset?: number;
  error?: number;
  isGeographic: boolean;
  isDepth?: boolean;
}

/** What the caller wants of a file that offers a choice. */
export interface Wanted {
  geographic: boolean;
  depth: boolean;
  sigma: boolean;
  /** False leaves the ids to the caller. */
  id?: boolean;
}

const MOST_COLUMNS = 1000;
const OF = "(?:pos|position|coord|coords|coordinate|loc|location|anchor|utm|true)?";
const axis = (letter: string) => new RegExp(`^${OF}${letter}${OF}$`);
const X = [axis("x"), axis("(?:easting|east|rechtswert)"), /^e$/];
const Y = [axis("y"), axis("(?:northing|north|hochwert)"), /^n$/];
const HEIGHT = /^(alt|altitude|height|elevation|elev|ele|höhe|ellipsoidalheight)$/;
const Z = [axis("z"), HEIGHT, /^(h|up|u)$/];
const DEPTH = [axis("depth")];
const SIGMA = [/^(sigma|σ)$/];
const OFFSET = [/^offset(dbm?)?$/], ERROR = [/^error$/];
const LAT = [/^(gps)?(lat|latitude)(deg|degrees|dd)?$/];
const LON = [/^(gps)?(lon|lng|long|longitude)(deg|degrees|dd)?$/];
const THING = "(node|anchor|point|pt|station|sensor|tag|beacon|device|atom|mic|punkt)";
const ID = [
  /^id$/,
  new RegExp(`^${THING}(id|name|no|nr|number)?$`),
  /^(name|label|identifier|address|mac)$/,
];

export function isPointHeader(cells: string[]): boolean {
  if (cells.length > MOST_COLUMNS || cells.filter((cell) => /^[a-z]/i.test(cell)).length < 2) {
    return false;
  }
  const names = cells.map(parseName);
  const has = (patterns: RegExp[]) => matching(names, ...patterns).length > 0;
  return (has(X) && has(Y)) || (has(LAT) && has(LON));
}

export function isSigmaName(text: string): boolean {
  return matching([parseName(text)], ...SIGMA).length > 0;
}

/** Takes no other name, since a title or the keys of a JSON document may hold these two. */
export function isBareHeightHeader(cells: string[], mayBeProse = false): boolean {
  return !mayBeProse && cells.length <= 3 && otherThanHeights(cells)?.length === 0;
}

/** Finds a header such as id,z. Any other numbers could be coordinates under unknown names. */
export function heightsLayout(table: Table): Layout | undefined {
  const layout = knownLayout(table, (cells) => otherThanHeights(cells) !== undefined);
  if (!layout) return undefined;
  const { header, body, width } = layout;
  const mayBeCoordinate = (column: number) =>
    columnOf(body, column).some(startsWithNumber) && !countsUp(columnOf(body, column));
  const isWider = body.some(({ cells }) => cells.slice(width).filter(isNumeric).length > 1);
  return isWider || otherThanHeights(header!.cells)!.some(mayBeCoordinate) ? undefined : layout;
}

/** The columns beside an id, a height, a sigma and an offset; undefined without the first two. */
function otherThanHeights(cells: string[]): number[] | undefined {
  if (cells.length > MOST_COLUMNS) return undefined;
  const names = cells.map(parseName);
  const [ids, heights, sigmas] = [ID, [...Z, ...DEPTH], [...SIGMA, ...OFFSET]]
    .map((patterns) => patterns.flatMap((pattern) => matching(names, pattern)));
  if (ids.length === 0 || heights.length === 0) return undefined;
  if (matching(names, ...X, ...Y, ...LAT, ...LON).length > 0) return undefined;
  const known = [...ids, ...heights, ...sigmas];
  return [...names.keys()].filter((column) => !known.includes(column));
}

/** With both kinds of coordinates, x and y win unless the other files are geographic. */
export function namedPointColumns(table: Table, layout: Layout, wanted: Wanted): PointColumns {
  const names = layout.header!.cells.map(parseName);
  const find = (patterns: RegExp[], what = "coordinate") => {
    const columns = matching(names, ...patterns);
    if (columns.length < 2) return columns;
    const both = columns.slice(0, 2).map((column) => quoted(names[column].text)).join(" and ");
    throw table.input.refusal(`${both} name the same ${what}; drop one`, layout.header!.line);
  };
  const plane = [...find(X), ...find(Y)];
  const globe = [...find(LAT), ...find(LON)];
  const isGeographic = globe.length === 2 && (wanted.geographic || plane.length < 2);
  const horizontal = isGeographic ? globe : plane;
  const height = find(isGeographic ? [HEIGHT, ...Z] : Z).at(0);
  // A column of words, such as "shallow", is a remark.
  const depth = height === undefined && (wanted.depth || horizontal.length === 0)
    ? find(DEPTH).find((column) => mayHoldLengths(columnOf(layout.body, column)))
    : undefined;
  const vertical = height ?? depth;
  const axes = vertical === undefined ? horizontal : [...horizontal, vertical];
  if (plane.length === 2 && globe.length === 2) {
    const used = axes.map((column) => quoted(names[column].text)).join(", ");
    table.input.note("axes", `it has two kinds of coordinates; used ${used}`);
  }
  const sigma = wanted.sigma ? find(SIGMA, "thing").at(0) : undefined;
  // Under these names a file may hold remarks, or the signed misses of some check.
  const holding = (patterns: RegExp[], suits: (cells: string[]) => boolean): number | undefined =>
    (wanted.sigma ? find(patterns, "thing") : []).find((column) =>
      suits(columnOf(layout.body, column))
    );
  const offset = holding(OFFSET, mayHoldLengths);
  const error = holding(
    ERROR,
    (cells) => cells.every((cell) => isMissing(cell) || /^[.,]?\d/.test(cell)),
  );
  const lengths = [...axes, ...matching(names, ...SIGMA, ...OFFSET)];
  const id = wanted.id === false ? undefined : idColumn(table, layout, names, lengths);
  return {
    id,
    horizontal,
    vertical,
    sigma,
    offset,
    error,
    isGeographic,
    isDepth: depth !== undefined,
  };
}

function mayHoldLengths(cells: string[]): boolean {
  return cells.some(startsWithNumber) || cells.every(isMissing);
}

function idColumn(table: Table, { body }: Layout, names: Name[], lengths: number[]) {
  const named = matching(names, ...ID);
  const isOther = (column: number) =>
    !lengths.includes(column) && !/^(status|error|units?)$/.test(names[column].key) &&
    body.some((row) => row.cells[column]);
  const others = [...names.keys()].filter(isOther);
  const id = named.at(0) ?? others.find((column) => names[column].key !== "") ?? others.at(0);
  const rivals = others.filter((column) => ID.some((pattern) => pattern.test(names[column].key)));
  if (id === undefined) table.input.note("id", "it has no ids, so its points are named 1, 2, …");
  else if (named.length === 0 ? others.length > 1 : rivals.length > 1) {
    const taken = `took column ${id + 1}, ${quoted(names[id].text)}, for the ids`;
    table.input.note("id", `${taken}; to use another, let only that one be called "id"`);
  }
  return id;
}

/** For a table with no header: an id, unless the first column cannot be one, then x, y and z. */
export function positionalPointColumns(table: Table, layout: Layout): PointColumns {
  const { header, body, width } = layout;
  const used = Array.from({ length: width }, (_, column) => column)
    .filter((column) => body.some((row) => row.cells[column]));
  const cellsOf = (k: number) => columnOf(body, used[k]);
  const hasWords = (k: number) => cellsOf(k).some((cell) => !isNumeric(cell) && !isMissing(cell));
  if (used.length > 3 && countsUp(cellsOf(0)) && (used.length > 4 || hasWords(1))) used.shift();
  const areIds = (cells: string[]) =>
    new Set(cells).size === cells.length && cells.every((cell) => /^\d+$/.test(cell));
  const hasIds = hasWords(0) || used.length === 4 || (used.length === 3 && areIds(cellsOf(0)));
  const axes = used.slice(hasIds ? 1 : 0);
  // Unknown names could be anything, a file of distances for one.
  if (header || axes.length < 2 || axes.length > 3) {
    const { cells, line } = header ?? body[0];
    throw table.input.refusal(
      `found no coordinates in ${quotedLine(cells, table.text?.delimiter)}; ` +
        "head the columns id,x,y[,z] or id,lat,lon[,alt]",
      line,
    );
  }
  const read = [...hasIds ? ["id"] : [], ..."xyz".slice(0, axes.length)].join(",");
  const naming = hasIds ? "" : ", with the points named 1, 2, …";
  table.input.note("columns", `there is no header, so read as ${read}${naming}`);
  return {
    id: hasIds ? used[0] : undefined,
    horizontal: axes.slice(0, 2),
    vertical: axes.at(2),
    isGeographic: false,
  };
}
