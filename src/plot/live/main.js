// @ts-check
/** @import { Health, LiveState } from "./board.ts" */
/** @import { PageScene } from "../scene.ts" */
import { boxAround } from "../draw/camera.js";
import { sheetOf } from "../draw/sheet.js";
import { STATUSES, tagColour } from "../draw/styles.js";
import { measure } from "../draw/text.js";
import { byId, element, PIXELS_A_POINT, unpacked } from "../page/dom.js";
import { listenToControls, listenToPointers } from "../page/gestures.js";
import { MapNavigator } from "../page/navigator.js";
import { MARGIN, paintHighlights, paintMap, paintPaths } from "../page/paint.js";

/** An anchor with this share of outliers among its latest readings is blocked. */
const BLOCKED = 0.4;
/** In seconds: a tag with no fix for this long is silent. */
const STALE = 5;
const MOST_ROWS = 200;
const SHOWN = new Set([...STATUSES, "ellipse", "path", "ambiguous-band"]);

/** @type {(id: string) => HTMLCanvasElement} */
const canvasOf = (id) => /** @type {HTMLCanvasElement} */ (byId(id));
const view = new MapNavigator(boxAround([], 2), 2, redraw);
/** @type {LiveState | undefined} */
let state;
/** Until the user moves the map, it grows to keep all in view. */
let isFitted = true;
let frame = 0;

function redraw() {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(() => {
    if (!state?.scene || view.camera.width === 0) return;
    const sheet = sheetOf(state.scene, state.scene.coordinates, view.camera);
    paintPaths(canvasOf("paths"), sheet, SHOWN, false);
    byId("notes").textContent = paintMap(canvasOf("map"), sheet, view.box, SHOWN).join(" ");
    const troubled = state.stations.flatMap((station, node) => troubleOf(station) ? [node] : []);
    paintHighlights(canvasOf("highlight"), sheet, troubled);
  });
}

/** @param {Health} station */
function troubleOf({ isSilent, outliers }) {
  return isSilent ? "silent" : outliers >= BLOCKED ? "blocked" : "";
}

/** @param {PageScene} scene */
function keepInView(scene, isFirst = false) {
  const { low, high } = boxAround([scene.coordinates], scene.dim), old = view.box;
  const isInside = low.every((value, axis) =>
    value >= old.low[axis] && high[axis] <= old.high[axis]
  );
  if (!isFirst && (isInside || !isFitted)) return redraw();
  // With room to spare, or the map would shift at each step.
  const room = low.map((value, axis) => isFirst ? 0 : (high[axis] - value) / 10);
  view.box = {
    low: low.map((value, axis) => value - room[axis]),
    high: high.map((value, axis) => value + room[axis]),
  };
  view.dim = scene.dim;
  for (const button of document.querySelectorAll("[data-view]")) {
    button.toggleAttribute("hidden", scene.dim === 2);
  }
  if (view.camera.width > 0) view.show("top");
}

/**
 * @param {string} id
 * @param {{ cells: (string | Node)[], trouble: string }[]} rows
 */
function fillTable(id, rows) {
  const shown = rows.length > MOST_ROWS
    ? rows.toSorted((a, b) => b.trouble.length - a.trouble.length)
    : rows;
  byId(id).replaceChildren(
    ...shown.slice(0, MOST_ROWS).map(({ cells, trouble }) => {
      const row = element("tr", ...cells.map((cell) => element("td", cell)));
      row.className = trouble && "trouble";
      return row;
    }),
  );
}

/** @param {LiveState} state */
function showTables({ scene, stations, ages, warnings }) {
  fillTable(
    "stations",
    stations.map((station) => {
      const { id, silence, miss } = station, trouble = troubleOf(station);
      const heard = silence === null
        ? "never"
        : silence < 1
        ? "now"
        : `${Math.round(silence)} s ago`;
      return {
        cells: [
          id,
          heard,
          silence === null ? "" : `${Number(miss.toPrecision(2))}`,
          trouble || "good",
        ],
        trouble,
      };
    }),
  );
  fillTable(
    "tags",
    ages.map((age, tag) => {
      const { ids, dim, coordinates, error, status } = /** @type {PageScene} */ (scene),
        node = stations.length + tag;
      const place = Array.from(
        coordinates.subarray(dim * node, dim * (node + 1)),
        (value) => value.toFixed(2),
      );
      const word = age > STALE ? "silent" : STATUSES[status[node]],
        name = element("span", ids[node]);
      name.style.borderColor = tagColour(tag);
      const cells = [
        name,
        place.join(", "),
        error[node] >= 0 ? measure(Number(error[node].toPrecision(2)), "") : "",
        word,
      ];
      return { cells, trouble: word === "located" ? "" : word };
    }),
  );
  byId("warnings").hidden = warnings.length === 0;
  byId("warnings").replaceChildren(...warnings.map((text) => element("li", text)));
}

function connect() {
  const events = new EventSource("events");
  let isFirst = true;
  events.onmessage = ({ data }) => {
    /** @type {LiveState} */
    const next = state = JSON.parse(data);
    byId("connection").textContent = next.ages.length > 0 ? "Live" : "Waiting for readings…";
    if (next.scene) {
      keepInView(unpacked(next.scene), isFirst || view.dim !== next.scene.dim);
      isFirst = false;
    }
    showTables(next);
    document.body.classList.remove("away");
  };
  events.onerror = () => {
    byId("connection").textContent = "The run has ended, or cannot be reached. Trying again…";
    document.body.classList.add("away");
    // A browser gives up after some kinds of failure.
    events.close();
    setTimeout(connect, 1000);
  };
}

listenToPointers(canvasOf("map"), view, { hover() {}, click() {} });
listenToControls(canvasOf("map"), view);
for (const kind of ["pointerdown", "wheel", "keydown"]) {
  document.querySelector("main")?.addEventListener(
    kind,
    ({ target }) => isFitted = target === byId("reset"),
  );
}
new ResizeObserver(() =>
  view.resize(
    Math.max(byId("map").clientWidth / PIXELS_A_POINT - MARGIN.left - MARGIN.right, 1),
    Math.max(byId("map").clientHeight / PIXELS_A_POINT - MARGIN.top - MARGIN.bottom, 1),
  )
).observe(byId("map"));
connect();
