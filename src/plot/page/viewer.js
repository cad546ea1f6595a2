// @ts-check
/** @import { Box } from "../draw/camera.js" */
/** @import { Scene } from "../scene.ts" */
/** @import { Place } from "./gestures.js" */
import { ChosenDetails, Details } from "./details.js";
import { byId, PIXELS_A_POINT, setText } from "./dom.js";
import { listenToControls, listenToPointers } from "./gestures.js";
import { MapNavigator } from "./navigator.js";
import { MARGIN } from "./paint.js";
import { Picture } from "./picture.js";
import { listenToSearch } from "./search.js";

/** A visit zooms in until about this many nodes are in view. */
const NEIGHBOURHOOD = 30;

/** The map of both pages: pointing, choosing, finding and following. */
export class Viewer {
  /** The chosen node, or -1. */
  chosen = -1;
  /** @type {((point: number) => void) | undefined} Moves a track's tags to the time of a fix. */
  seek;
  #hovered = -1;
  #tooltip = new Details(byId("tooltip"));
  #details = new ChosenDetails((point) => this.visitPoint(point));

  /**
   * @param {Scene} scene
   * @param {Box} box
   * @param {boolean} isLive Whether other scenes will follow.
   */
  constructor(scene, box, isLive = false) {
    const map = /** @type {HTMLCanvasElement} */ (byId("map"));
    this.view = new MapNavigator(box, () => this.#moved());
    this.picture = new Picture(scene, this.view, isLive);
    this.#suit(scene);
    listenToPointers(map, this.view, {
      hover: (place) => this.#hover(place),
      click: (place) => this.#click(place),
    });
    listenToControls(map, this.view);
    listenToSearch(() => this.picture.scene.ids, (id) => this.visitId(id));
    byId("close").onclick = () => this.choose(-1);
    byId("follow").onclick = () =>
      this.view.isFollowing ? this.view.pan(0, 0) : this.#visit(this.chosen);
    for (const box of document.querySelectorAll("[type=checkbox]")) {
      box.addEventListener("change", () => {
        this.#showDetails();
        this.#moved();
      });
    }
    new ResizeObserver(() =>
      this.view.resize(
        Math.max(map.clientWidth / PIXELS_A_POINT - MARGIN.left - MARGIN.right, 1),
        Math.max(map.clientHeight / PIXELS_A_POINT - MARGIN.top - MARGIN.bottom, 1),
      )
    ).observe(map);
  }

  /** @param {Scene} scene Takes the place of the last. The chosen node keeps its id. */
  show(scene) {
    const { ids } = this.picture.scene;
    [this.chosen, this.#hovered] = [this.chosen, this.#hovered].map((node) =>
      scene.ids.indexOf(ids[node])
    );
    this.picture.scene = scene;
    this.#suit(scene);
    this.#showDetails();
    if (!this.#follow()) this.picture.redraw();
  }

  /** After the tags of the scene have moved. */
  timeChanged() {
    this.#hover(null);
    this.#showDetails();
    if (!this.#follow()) this.picture.redrawTags();
  }

  /** @param {number} node */
  choose(node) {
    this.chosen = node;
    this.view.isFollowing = false;
    this.#showDetails();
    // On a phone the sidebar is a few lines high.
    if (node >= 0) {
      byId("selection").scrollIntoView({
        block: matchMedia("(max-width: 760px)").matches ? "start" : "nearest",
      });
    }
  }

  /** @param {string} id */
  visitId(id) {
    this.#visit(this.picture.scene.ids.indexOf(id));
  }

  /** @param {number} point One that readings join. */
  visitPoint(point) {
    const { paths } = this.picture.scene;
    if (paths?.stamps[point]) this.seek?.(point);
    this.#visit(paths?.nodeOf[point] ?? point);
  }

  /** @param {number} node Is centred, with any other place in view. A tag is followed. */
  #visit(node) {
    const { scene: { ids, paths, alternative }, places } = this.picture;
    this.choose(node);
    const place = this.#placeIn(places, node),
      other = alternative && this.#placeIn(alternative, node);
    const gap = place && other ? Math.hypot(...place.map((value, axis) => value - other[axis])) : 0;
    if (place) this.view.visit(place, Math.sqrt(ids.length / NEIGHBOURHOOD), gap);
    this.view.isFollowing = node >= (paths?.firstTag ?? Infinity);
    this.#showFollowing();
  }

  /** Whether the view has gone after the chosen tag. */
  #follow() {
    const place = this.view.isFollowing && this.#placeIn(this.picture.places, this.chosen);
    const hasMoved = !!place &&
      place.some((value, axis) => value !== this.view.camera.centre[axis]);
    if (place && hasMoved) this.view.visit(place);
    return hasMoved;
  }

  /**
   * @param {Float64Array} places
   * @param {number} node
   */
  #placeIn(places, node) {
    const { dim } = this.picture.scene,
      [x, y, z = 0] = places.subarray(node * dim, (node + 1) * dim);
    return node >= 0 && Number.isFinite(x) ? [x, y, z] : undefined;
  }

  /** @param {Scene} scene */
  #suit({ dim, isLevel, origin, backdrop }) {
    const isPlan = dim === 2 || isLevel || !!origin || !!backdrop || this.picture.isLive;
    Object.assign(this.view, { dim, isPlan });
    for (const button of document.querySelectorAll("[data-view]")) {
      button.toggleAttribute("hidden", dim === 2);
    }
    const solid = isPlan ? "pan, Shift-drag to rotate" : "rotate, Shift-drag to pan";
    const drag = dim === 2 ? "pan" : solid;
    setText(byId("help"), `Drag to ${drag}, scroll to zoom, click for details.`);
  }

  #moved() {
    this.#hover(null);
    this.#showFollowing();
    this.picture.redraw();
  }

  /** @param {Place} place */
  #click(place) {
    const node = this.picture.nodeAt(place), { paths } = this.picture.scene;
    const fix = node < 0 && this.seek ? this.picture.fixAt(place) : -1;
    this.choose(paths && fix >= 0 ? paths.nodeOf[fix] : node);
    if (fix >= 0) this.seek?.(fix);
  }

  /** @param {Place | null} place */
  #hover(place) {
    const node = place ? this.picture.nodeAt(place) : -1;
    if (node !== this.#hovered) {
      this.#hovered = node;
      this.#showHovered();
    }
    if (place) this.#tooltip.moveBeside(this.picture.sheet, place);
  }

  #showHovered() {
    this.#tooltip.show(this.picture.scene, this.#hovered, this.picture.stage);
    this.picture.highlight([this.chosen, this.#hovered]);
  }

  #showDetails() {
    this.#details.show(this.picture.scene, this.chosen, this.picture.stage);
    this.#showFollowing();
    this.#showHovered();
  }

  #showFollowing() {
    byId("follow").hidden = this.chosen < (this.picture.scene.paths?.firstTag ?? Infinity);
    byId("follow").ariaPressed = `${this.view.isFollowing}`;
  }
}
