// @ts-check
/** @import { Scene, Stage } from "../scene.ts" */
/** @import { Place } from "./gestures.js" */
/** @import { MapNavigator } from "./navigator.js" */
import { project } from "../draw/camera.js";
import { sheetOf } from "../draw/sheet.js";
import { originNote } from "../draw/spelling.js";
import { STATUSES } from "../draw/styles.js";
import { counted, grouped } from "../draw/text.js";
import { byId, setText } from "./dom.js";
import { paintHighlights, paintMap, paintPaths, placeBackdrop } from "./paint.js";

/** A larger network shows only its nodes while it moves, and its lines once it has rested. */
const MOST_DRAWN_IN_MOTION = 10_000;
const REST_MILLISECONDS = 150;
/** What has no place before refinement. */
const ONLY_REFINED = ["ellipse", "alternative"];

/** Keeps the canvases and the notes under them up to date. */
export class Picture {
  /** @type {number[]} The nodes that are picked out. */
  #highlighted = [];
  /** @type {string[]} */
  #pathNotes = [];
  #nextFrame = 0;
  #restTimer = 0;

  /**
   * @param {Scene} scene
   * @param {MapNavigator} view
   * @param {boolean} isLive A live map never rests, so it is always drawn whole.
   */
  constructor(scene, view, isLive) {
    this.isLive = isLive;
    this.scene = scene;
    this.view = view;
    this.sheet = sheetOf(scene, scene.coordinates, { ...view.camera });
  }

  /** @returns {Stage} */
  get stage() {
    return document.querySelector("#unrefined:checked") ? "unrefined" : "coordinates";
  }

  get places() {
    return this.scene[this.stage] ?? this.scene.coordinates;
  }

  /** @param {string} style One with no box to clear is shown. */
  isShown = (style) =>
    !document.querySelector(`[data-style="${style}"]:not(:checked)`) &&
    !(ONLY_REFINED.includes(style) && this.stage !== "coordinates");

  /** At the next frame. */
  redraw() {
    const { ids, readings, paths } = this.scene;
    const isHeavy = ids.length + (paths?.fixes.length ?? readings.total) > MOST_DRAWN_IN_MOTION;
    byId("map").ariaBusy = "true";
    cancelAnimationFrame(this.#nextFrame);
    clearTimeout(this.#restTimer);
    this.#nextFrame = requestAnimationFrame(() => {
      const isFirst = this.sheet.camera.width === 0;
      if (!isHeavy || isFirst || this.isLive) return this.#drawAll();
      this.#draw((style) => STATUSES.some((status) => status === style) && this.isShown(style));
      if (paths) paintPaths(this.sheet, this.isShown, true);
      this.#restTimer = Number(setTimeout(() => this.#drawAll(), REST_MILLISECONDS));
    });
  }

  /** At once, where only a track's tags have moved. */
  redrawTags() {
    this.#showNotes(this.#draw(this.isShown));
  }

  /** @param {number[]} nodes */
  highlight(nodes = this.#highlighted) {
    this.#highlighted = nodes;
    if (this.sheet.scene === this.scene) {
      paintHighlights(
        this.sheet,
        nodes.filter((node) => node >= 0),
      );
    }
  }

  /**
   * The nearest shown node within reach, or -1.
   *
   * @param {Place} place
   */
  nodeAt(place) {
    const { scene: { paths, status }, points, visible } = this.sheet,
      shown = STATUSES.map(this.isShown);
    const firstTag = paths?.firstTag ?? Infinity;
    return nearestTo(
      place,
      points,
      visible.filter((node) => node >= firstTag || shown[status[node]]),
    );
  }

  /**
   * The nearest fix of any path within reach, or -1.
   *
   * @param {Place} place
   */
  fixAt(place) {
    const { scene: { paths, dim }, camera } = this.sheet;
    return paths && this.isShown("path")
      ? nearestTo(place, project(paths.coordinates, dim, camera), paths.fixes)
      : -1;
  }

  #drawAll() {
    if (this.view.camera.width === 0) return;
    const notes = this.#draw(this.isShown);
    if (this.scene.paths) this.#pathNotes = paintPaths(this.sheet, this.isShown, false);
    this.#showNotes(notes);
    byId("map").ariaBusy = "false";
  }

  /** @param {(style: string) => boolean} isShown */
  #draw(isShown) {
    const { camera, box } = this.view;
    // The first time is set before the map has a size.
    if (camera.width === 0) return [];
    this.sheet = sheetOf(this.scene, this.places, camera);
    this.highlight();
    placeBackdrop(this.sheet, box, this.isShown);
    return paintMap(this.sheet, box, isShown);
  }

  /** @param {string[]} notes */
  #showNotes(notes) {
    const { scene, visible } = this.sheet, { paths, ids, words } = scene;
    const count = paths
      ? `${grouped(visible.filter((node) => node >= paths.firstTag).length)} of ${
        counted(ids.length - paths.firstTag, "tag")
      }`
      : counted(visible.length, words.node);
    const stage = this.stage === "coordinates" ? "" : ", before refinement";
    setText(
      byId("notes"),
      [`${count} in view${stage}.`, ...notes, ...this.#pathNotes, originNote(scene) ?? []].flat()
        .join(" "),
    );
  }
}

/**
 * @param {Place} place
 * @param {Float64Array} points Two page coordinates each.
 * @param {Int32Array} among
 */
function nearestTo({ x, y, reach }, points, among) {
  let nearest = -1, least = reach ** 2;
  for (const k of among) {
    const square = (points[2 * k] - x) ** 2 + (points[2 * k + 1] - y) ** 2;
    if (square < least) [nearest, least] = [k, square];
  }
  return nearest;
}
