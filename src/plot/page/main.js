// @ts-check
/** @import { Place } from "./gestures.js" */
import { boxAround } from "../draw/camera.js";
import { sheetOf } from "../draw/sheet.js";
import { STATUSES } from "../draw/styles.js";
import { counted } from "../draw/text.js";
import { moveBeside, nodeAt, showDetails } from "./details.js";
import { byId, PIXELS_A_POINT, readScene } from "./dom.js";
import { listenToControls, listenToPointers } from "./gestures.js";
import { MapNavigator } from "./navigator.js";
import { MARGIN, paintHighlights, paintMap, paintPaths } from "./paint.js";
import { listenToSearch } from "./search.js";
import { listenToTimeline } from "./timeline.js";

/** A larger network shows only its nodes while it moves, and its lines once it has rested. */
const MOST_DRAWN_IN_MOTION = 5000;
const REST_MILLISECONDS = 150;
/** A search zooms in until about this many nodes are in view. */
const NEIGHBOURHOOD = 30;

const scene = readScene();
const heavy = scene.ids.length + (scene.ranges.length + scene.outliers.length) / 2 +
    (scene.paths?.fixes.length ?? 0) > MOST_DRAWN_IN_MOTION;
const map = /** @type {HTMLCanvasElement} */ (byId("map"));
const overlay = /** @type {HTMLCanvasElement} */ (byId("highlight"));
const bounds = boxAround([scene.coordinates, scene.truth, scene.paths?.coordinates], scene.dim);
const mapView = new MapNavigator(bounds, scene.dim, moved);

let sheet = sheetOf(scene, scene.coordinates, mapView.camera);
let selected = -1;
let hovered = -1;
let nextFrame = 0;
let restTimer = 0;
/** @type {string[]} */
let pathNotes = [];

function positions() {
  return document.querySelector("#unrefined:checked") && scene.unrefined || scene.coordinates;
}

function shownStyles() {
  const checked = [...document.querySelectorAll("[data-style]:checked")];
  const styles = new Set(checked.map((box) => box.getAttribute("data-style") ?? ""));
  if (positions() !== scene.coordinates) styles.delete("ellipse");
  return styles;
}

function moved() {
  map.ariaBusy = "true";
  hover(null);
  cancelAnimationFrame(nextFrame);
  clearTimeout(restTimer);
  nextFrame = requestAnimationFrame(() => {
    if (!heavy) return drawAll();
    const shown = shownStyles();
    draw(new Set(STATUSES.filter((status) => shown.has(status))));
    drawPaths(true);
    restTimer = Number(setTimeout(drawAll, REST_MILLISECONDS));
  });
}

function drawAll() {
  const notes = draw(shownStyles());
  drawPaths(false);
  showNotes(notes);
  map.ariaBusy = "false";
}

/** @param {boolean} hurried */
function drawPaths(hurried) {
  if (!scene.paths) return;
  const canvas = /** @type {HTMLCanvasElement} */ (byId("paths"));
  pathNotes = paintPaths(canvas, sheet, shownStyles(), hurried);
}

function timeChanged() {
  // The first time is set before the map has a size.
  if (mapView.camera.width === 0) return;
  hover(null);
  showDetails(byId("selection"), scene, positions(), selected);
  showNotes(draw(shownStyles()));
}

/** @param {string[]} notes */
function showNotes(notes) {
  const stage = positions() === scene.coordinates ? "" : ", before refinement";
  const count = `${counted(sheet.visible.length, "node")} in view${stage}.`;
  byId("notes").textContent = [count, ...notes, ...pathNotes].join(" ");
}

/** @param {Set<string>} styles */
function draw(styles) {
  sheet = sheetOf(scene, positions(), mapView.camera);
  highlight();
  return paintMap(map, sheet, bounds, styles);
}

function highlight() {
  paintHighlights(overlay, sheet, [selected, hovered].filter((node) => node >= 0));
}

/** @param {Place | null} place */
function hover(place) {
  const node = place ? nodeAt(sheet, place, shownStyles()) : -1;
  if (node !== hovered) {
    hovered = node;
    showDetails(byId("tooltip"), scene, positions(), node);
    highlight();
  }
  if (place) moveBeside(byId("tooltip"), sheet, place);
}

/** @param {number} node */
function select(node) {
  selected = node;
  showDetails(byId("selection"), scene, positions(), node);
  highlight();
}

/** @param {number} node */
function visit(node) {
  select(node);
  const [x, y, z = 0] = positions().subarray(node * scene.dim, (node + 1) * scene.dim);
  if (Number.isFinite(x)) mapView.visit([x, y, z], Math.sqrt(scene.ids.length / NEIGHBOURHOOD));
}

listenToPointers(map, mapView, {
  hover,
  click: (place) => select(nodeAt(sheet, place, shownStyles())),
});
listenToControls(map, mapView);
listenToSearch(scene.ids, visit);
if (scene.paths?.fixes.length) listenToTimeline(scene, scene.paths, timeChanged);
for (const box of document.querySelectorAll("[type=checkbox]")) {
  box.addEventListener("change", () => {
    select(selected);
    moved();
  });
}
new ResizeObserver(() =>
  mapView.resize(
    Math.max(map.clientWidth / PIXELS_A_POINT - MARGIN.left - MARGIN.right, 1),
    Math.max(map.clientHeight / PIXELS_A_POINT - MARGIN.top - MARGIN.bottom, 1),
  )
).observe(map);
