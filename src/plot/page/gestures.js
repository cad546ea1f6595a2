// @ts-check
/** @import { MapNavigator } from "./navigator.js" */
import { byId, PIXELS_A_POINT } from "./dom.js";
import { MARGIN } from "./paint.js";

/** @typedef {{ x: number, y: number, reach: number }} Place In points on the panel. */

/** How far from a node a pointer may be. A press that travels a third of that is still a click. */
const REACH = { mouse: 9, finger: 18 };
const ZOOM_STEP = 2;
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [30, 0], ArrowRight: [-30, 0], ArrowUp: [0, 30], ArrowDown: [0, -30] };

/**
 * Mouse, pen and touch: drag, pinch, wheel, hover and click.
 *
 * @param {HTMLCanvasElement} canvas
 * @param {MapNavigator} view
 * @param {{ hover: (place: Place | null) => void, click: (place: Place) => void }} on
 */
export function listenToPointers(canvas, view, on) {
  /** @type {Map<number, Place>} */
  const pressed = new Map();
  let travel = 0;
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    // A canvas leaves a selection alone, and a table would stay paused under it.
    getSelection()?.removeAllRanges();
    if (pressed.size === 0) travel = 0;
    pressed.set(event.pointerId, pointerAt(event));
  };
  canvas.onpointermove = (event) => {
    const from = pressed.get(event.pointerId), to = pointerAt(event);
    if (!from) return on.hover(to);
    if (pressed.size === 1 && travel <= to.reach / 3 && distanceBetween(from, to) <= to.reach / 3) {
      return;
    }
    pressed.set(event.pointerId, to);
    travel += distanceBetween(from, to);
    const other = [...pressed.values()].find((place) => place !== to);
    if (other) pinch(view, other, from, to);
    else drag(view, to.x - from.x, to.y - from.y, event.shiftKey || event.buttons > 1);
  };
  canvas.onpointerup = (event) => {
    const place = pointerAt(event);
    if (pressed.delete(event.pointerId) && travel <= place.reach / 3) on.click(place);
  };
  canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  canvas.onpointerleave = () => on.hover(null);
  canvas.oncontextmenu = () => view.dim === 2;
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    // A touchpad's pinch comes as a slow wheel with Ctrl.
    const rate = event.deltaMode > 0 ? 0.1 : event.ctrlKey ? 0.015 : 0.003;
    const { x, y } = pointerAt(event);
    view.zoom(2 ** (-event.deltaY * rate), x, y);
  }, { passive: false });
}

/**
 * The buttons above the map, and the keys that do the same.
 *
 * @param {HTMLCanvasElement} canvas
 * @param {MapNavigator} view
 */
export function listenToControls(canvas, view) {
  byId("zoom-in").onclick = () => view.zoom(ZOOM_STEP);
  byId("zoom-out").onclick = () => view.zoom(1 / ZOOM_STEP);
  byId("reset").onclick = () => view.show();
  for (const name of /** @type {const} */ (["top", "front", "side"])) {
    document.querySelector(`[data-view=${name}]`)?.addEventListener("click", () => view.show(name));
  }
  canvas.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) drag(view, ...ARROWS[event.key], event.shiftKey);
    else if (event.key === "+" || event.key === "=") view.zoom(ZOOM_STEP);
    else if (event.key === "-") view.zoom(1 / ZOOM_STEP);
    else if (event.key === "0") view.show();
    else return;
    event.preventDefault();
  };
}

/**
 * @param {MapNavigator} view
 * @param {number} dx
 * @param {number} dy
 * @param {boolean} isShifted Does the other of panning and turning.
 */
function drag(view, dx, dy, isShifted) {
  if (view.dim === 2 || isShifted !== view.isPlan) view.pan(dx, dy);
  else view.rotate(dx, dy);
}

/**
 * @param {MapNavigator} view
 * @param {Place} still The finger that did not move.
 * @param {Place} from
 * @param {Place} to
 */
function pinch(view, still, from, to) {
  view.pan((to.x - from.x) / 2, (to.y - from.y) / 2);
  const factor = (distanceBetween(still, to) + 1) / (distanceBetween(still, from) + 1);
  view.zoom(factor, (still.x + to.x) / 2, (still.y + to.y) / 2);
}

/**
 * @param {Place} a
 * @param {Place} b
 */
function distanceBetween(a, b) {
  return Math.hypot(a.x - b.x, a.y - b.y);
}

/** @param {MouseEvent & { pointerType?: string }} event */
function pointerAt({ offsetX, offsetY, pointerType }) {
  return {
    x: offsetX / PIXELS_A_POINT - MARGIN.left,
    y: offsetY / PIXELS_A_POINT - MARGIN.top,
    reach: pointerType === "touch" ? REACH.finger : REACH.mouse,
  };
}
