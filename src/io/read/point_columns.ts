import { quoted } from "./input.ts";
import { columnOf, countsUp, type Layout } from "./layout.ts";
import { matching, type Name, parseName } from "./names.ts";
import { isMissing, isNumeric } from "./numbers.ts";
import type { Table } from "./table.ts";

export interface PointColumns {
  /** Undefined if the points are to be numbered. */
  id?: number;
  /** x, y and perhaps z; or latitude, longitude and perhaps altitude. */
  axes: number[];
  isGeographic: boolean;
}

const OF = "(?:pos|position|coord|coords|coordinate|loc|location|anchor|utm|true)?";
const axis = (letter: string) => new RegExp(`^${OF}${letter}${OF}$`);
const X = [axis("x"), axis("(?:easting|east|rechtswert)"), /^e$/];
const Y = [axis("y"), axis("(?:northing|north|hochwert)"), /^n$/];
const HEIGHT = /^(alt|altitude|height|elevation|elev|ele|höhe|ellipsoidalheight)$/;
const Z = [axis("z"), HEIGHT, /^(h|up|u)$/];
const LAT = [/^(gps)?(lat|latitude)(deg|degrees|dd)?$/];
const LON = [/^(gps)?(lon|lng|long|longitude)(deg|degrees|dd)?$/];
const THING = "(node|anchor|point|pt|station|sensor|tag|beacon|device|atom|mic|punkt)";
const ID = [
  /^id$/,
  new RegExp(`^${THING}(id|name|no|nr|number)?$`),
  /^(name|label|identifier|address|mac)$/,
];

export function isPointHeader(cells: string[]): boolean {
  if (cells.length > 1000 || cells.filter((cell) => /^[a-z]/i.test(cell)).length < 2) return false;
  const names = cells.map(parseName);
  const has = (patterns: RegExp[]) => matching(names, ...patterns).length > 0;
  return (has(X) && has(Y)) || (has(LAT) && has(LON));
}

/** With both kinds of coordinates, x and y win unless the other files are geographic. */
export function namedPointColumns(table: Table, layout: Layout, preferGeographic: boolean) {
  const names = layout.header!.cells.map(parseName);
  const find = (patterns: RegExp[]) => {
    const columns = matching(names, ...patterns);
    if (columns.length < 2) return columns;
    const both = columns.slice(0, 2).map((column) => quoted(names[column].text)).join(" and ");
    throw table.input.refusal(`${both} name the same coordinate; drop one`, layout.header!.line);
  };
  const plane = [...find(X), ...find(Y)];
  const globe = [...find(LAT), ...find(LON)];
  const isGeographic = globe.length === 2 && (preferGeographic || plane.length < 2);
  const axes = isGeographic ? [...globe, ...find([HEIGHT, ...Z])] : [...plane, ...find(Z)];
  if (plane.length === 2 && globe.length === 2) {
    const used = axes.map((column) => quoted(names[column].text)).join(", ");
    table.input.note("axes", `it has two kinds of coordinates; used ${used}`);
  }
  return { id: idColumn(table, layout, names, axes), axes, isGeographic };
}

function idColumn(table: Table, { body }: Layout, names: Name[], axes: number[]) {
  const named = matching(names, ...ID);
  const isOther = (column: number) =>
    !axes.includes(column) && !/^(status|error|units?)$/.test(names[column].key) &&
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
      `found no coordinates in ${quoted(cells.join(table.text?.delimiter ?? ","))}; ` +
        "head the columns id,x,y[,z] or id,lat,lon[,alt]",
      line,
    );
  }
  const read = [...hasIds ? ["id"] : [], ..."xyz".slice(0, axes.length)].join(",");
  const naming = hasIds ? "" : ", with the points named 1, 2, …";
  table.input.note("columns", `there is no header, so read as ${read}${naming}`);
  return { id: hasIds ? used[0] : undefined, axes, isGeographic: false };
}
