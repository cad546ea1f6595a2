// @ts-check
/** @import { LiveState } from "./board.ts" */
import { pointOf } from "../draw/readings.js";
import { errorText, placeOf } from "../draw/spelling.js";
import { tagColour } from "../draw/styles.js";
import { capitalized, grouped, shortIds } from "../draw/text.js";
import { byId, setText } from "../page/dom.js";
import { Listing } from "../page/listing.js";

/** How many rows of each table are open at first. */
const FIRST_ROWS = { troubles: 4, stations: 30, tags: 100, summary: Infinity, warnings: 20 };
const TABLES = Object.fromEntries(
  Object.entries(FIRST_ROWS).map(([id, first]) => [id, new Listing(byId(id), first)]),
);

/**
 * @param {LiveState} state
 * @param {(id: string) => void} visit
 */
export function showTables({ scene, vitals, troubles, warnings, facts }, visit) {
  const { ids, axes, unit, words, remarks, paths } = scene, firstTag = paths?.firstTag ?? 0;
  const names = shortIds(ids, 12);
  /** @type {(node: number, cells: string[]) => import("../page/listing.js").Row} */
  const rowOf = (node, cells) => ({
    cells: [names[node], ...cells],
    go: () => visit(ids[node]),
    isMarked: !!remarks[node] || vitals[node].state === "ambiguous",
  });
  TABLES.troubles.show({
    count: troubles.length,
    rowAt(k) {
      const { id, text, since } = troubles[k];
      return { cells: [text, since], go: id === undefined ? undefined : () => visit(id) };
    },
  });
  setText(byId("stations-heading"), `${capitalized(words.station)}s (${grouped(firstTag)})`);
  TABLES.stations.show({
    count: firstTag,
    headings: ["Id", "Heard", "Miss", "State"],
    rowAt(node) {
      const { silence, miss = "", state } = vitals[node];
      return rowOf(node, [
        silence === null ? "never" : silence < 1 ? "now" : `${lapseText(silence)} ago`,
        miss,
        state,
      ]);
    },
  });
  setText(byId("tags-heading"), `Tags (${grouped(ids.length - firstTag)})`);
  TABLES.tags.show({
    count: ids.length - firstTag,
    headings: ["Id", axes.join(", "), "Error", "Status"],
    rowAt(tag) {
      const node = firstTag + tag,
        { points, point } = pointOf(scene, node),
        { state, silence } = vitals[node];
      const place = placeOf(scene, points, point).join(", "),
        error = errorText(points.error[point], unit);
      const status = state === "silent" ? `silent ${lapseText(silence)}` : state;
      return { ...rowOf(node, [place, error, status]), colour: tagColour(tag) };
    },
  });
  const source = ids.length > firstTag + 1 ? ` for ${names[firstTag]}` : "";
  TABLES.summary.show({
    count: facts.length,
    headings: [`Estimates${source}`, ""],
    rowAt: (k) => ({ cells: facts[k] }),
  });
  TABLES.warnings.show({
    count: warnings.length,
    headings: ["Warnings"],
    rowAt: (k) => ({ cells: [warnings[k]] }),
  });
}

/** @param {number} seconds */
export function lapseText(seconds) {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}
