/**
 * ASCII DXF of release 12, which every CAD program reads and which needs no handles. It has no
 * ellipses, so those are closed polylines.
 */

import { ellipseOf, TO_95 } from "../../linalg/ellipse.ts";
import type { Solution } from "../../result.ts";
import type { Content } from "./atomic.ts";

/** With their colours in AutoCAD's index. */
const LAYERS = {
  ANCHOR: 7,
  LOCATED: 5,
  AMBIGUOUS: 30,
  ALTERNATIVES: 30,
  RANGES: 8,
  OUTLIERS: 1,
  ELLIPSES: 3,
};
const VERTICES = 36;
/** The height of an id, as a share of the nodes' spacing, and at most of the drawing's size. */
const TEXT = { ofSpacing: 0.08, ofSize: 0.02 };
/** A point is shown as a cross in a circle. */
const POINT_STYLE = 34;

type Group = [code: number, value: string | number];

function groups(...all: Group[]): string {
  return all.map(([code, value]) => `${code}\n${value}\n`).join("");
}

/** As the groups from `code` on, which is 10 for an entity's first point and 11 for its second. */
function at([x, y, z = 0]: ArrayLike<number> & Iterable<number>, code = 10): string {
  return `${code}\n${x}\n${code + 10}\n${y}\n${code + 20}\n${z}\n`;
}

function entity(type: string, layer: string): string {
  return `0\n${type}\n8\n${layer}\n`;
}

/**
 * CAD reads `%%d`, `^J` and `\U+0041` as codes, and has no one encoding. So those marks, and all
 * that is not ASCII, are spelt as codes for themselves.
 */
function asText(id: string): string {
  const spelt = (mark: string): string =>
    `\\U+${mark.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
  return id.replace(/%{2,}|%(?=<)/g, (run) => "%%%".repeat(run.length))
    .replace(/[^ -~]|\\/g, spelt).replaceAll("^", "^ ");
}

/** Unlocated nodes have no place, and are left out. */
export function* positionsDxf(solution: Solution): Content {
  const { ids, dim, coordinates, status, alternative, error, residuals } = solution;
  const placeOf = (node: number, all = coordinates) => all.subarray(dim * node, dim * node + dim);
  const placed = [...ids.keys()].filter((node) => status[node] !== "unlocated");
  const [low, high] = [Math.min, Math.max].map((outer) =>
    Array.from(
      { length: dim },
      (_, axis) =>
        placed.reduce(
          (a, node) => outer(a, coordinates[dim * node + axis]),
          coordinates[dim * placed[0] + axis],
        ),
    )
  );
  const size = Math.max(high[0] - low[0], high[1] - low[1]) || 1;
  const height = size * Math.min(TEXT.ofSize, TEXT.ofSpacing / Math.sqrt(placed.length));
  yield* opening(low, high, size, height);

  const { from, to, fitted, outlier } = residuals;
  for (let e = 0; e < from.length; e++) {
    if (Number.isNaN(fitted[e])) continue;
    yield entity("LINE", outlier[e] ? "OUTLIERS" : "RANGES") + at(placeOf(from[e])) +
      at(placeOf(to[e]), 11);
  }
  for (const node of placed) {
    const layer = status[node].toUpperCase(), place = placeOf(node);
    const beside = place.map((value, axis) => axis < 2 ? value + height / 2 : value);
    yield entity("POINT", layer) + at(place);
    yield entity("TEXT", layer) + at(beside) + groups([40, height], [1, asText(ids[node])]);
    if (error[node] > 0) yield ellipse(solution, node);
    if (!alternative || Number.isNaN(alternative[dim * node])) continue;
    const other = placeOf(node, alternative);
    yield entity("CIRCLE", "ALTERNATIVES") + at(other) + groups([40, height / 2]);
    yield entity("LINE", "ALTERNATIVES") + at(place) + at(other, 11);
  }
  yield groups([0, "ENDSEC"], [0, "EOF"]);
}

/** The header, a view of the whole, the layers, and the start of the entities. */
function* opening(low: number[], high: number[], size: number, height: number): Content {
  const table = (name: string, entries: string[]): string =>
    groups([0, "TABLE"], [2, name], [70, entries.length]) +
    entries.map((entry) => groups([0, name]) + entry).join("") + groups([0, "ENDTAB"]);
  yield groups([0, "SECTION"], [2, "HEADER"], [9, "$ACADVER"], [1, "AC1009"]);
  yield groups([9, "$EXTMIN"]) + at(low) + groups([9, "$EXTMAX"]) + at(high);
  yield groups([9, "$PDMODE"], [70, POINT_STYLE], [9, "$PDSIZE"], [40, height / 2], [0, "ENDSEC"]);
  yield groups([0, "SECTION"], [2, "TABLES"]);
  yield table("VPORT", [
    groups([2, "*ACTIVE"], [70, 0], [10, 0], [20, 0], [11, 1], [21, 1]) +
    groups([12, (low[0] + high[0]) / 2], [22, (low[1] + high[1]) / 2]) +
    at([0, 0, 1], 16) + at([0, 0, 0], 17) + groups([40, 1.2 * size], [41, 1], [42, 50]),
  ]);
  yield table("LTYPE", [
    groups([2, "CONTINUOUS"], [70, 0], [3, "Solid"], [72, 65], [73, 0], [40, 0]),
  ]);
  yield table(
    "LAYER",
    Object.entries(LAYERS).map(([name, colour]) =>
      groups([2, name], [70, 0], [62, colour], [6, "CONTINUOUS"])
    ),
  );
  yield groups([0, "ENDSEC"], [0, "SECTION"], [2, "ENTITIES"]);
}

/** The horizontal 95% ellipse at its true size, level with its node. */
function ellipse({ dim, coordinates, covariance }: Solution, node: number): string {
  const { major, minor, bearing } = ellipseOf(covariance, dim, node);
  const [x, y, z = 0] = coordinates.subarray(dim * node, dim * node + dim);
  const [sin, cos] = [Math.sin(bearing), Math.cos(bearing)];
  let text = entity("POLYLINE", "ELLIPSES") + groups([66, 1]) + at([0, 0, z]) + groups([70, 1]);
  for (let k = 0; k < VERTICES; k++) {
    const turn = 2 * Math.PI * k / VERTICES;
    const along = TO_95 * major * Math.cos(turn), across = TO_95 * minor * Math.sin(turn);
    text += entity("VERTEX", "ELLIPSES") +
      at([x + along * sin + across * cos, y + along * cos - across * sin, z]);
  }
  return text + entity("SEQEND", "ELLIPSES");
}
