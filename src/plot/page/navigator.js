// @ts-check
/** @import { Box, Camera, View } from "../draw/camera.js" */
import { middle, spanAlong, VIEWS } from "../draw/camera.js";

/** Turn and tilt in radians: the tilt is 0 from the side and π/2 from above. */
const ANGLES = {
  top: [0, Math.PI / 2],
  front: [0, 0],
  side: [Math.PI / 2, 0],
  oblique: [Math.PI / 6, Math.PI / 7],
};
const RADIANS_A_POINT = 0.01;
const FIT_PADDING = 24;
/** Of the panel's shorter side: how far from the middle a visit may leave what it must show. */
const VISITED_SHARE = 0.45;

/** Moves the camera. Lengths are in points on the panel. */
export class MapNavigator {
  /** @type {Camera} */
  camera = { ...VIEWS.top, centre: [0, 0, 0], scale: 1, width: 0, height: 0 };
  #turn = 0;
  #tilt = 0;
  /** The scale that shows everything. */
  #fitted = 1;

  dim = 2;
  /** Whether it opens from above, and a drag pans. */
  isPlan = true;
  /** Whether it shows everything, as it did when it opened. */
  isAtHome = true;
  /** Whether it is to stay on the chosen tag. A pan ends that. */
  isFollowing = false;

  /**
   * @param {Box} box All that there is to show.
   * @param {() => void} onChange
   */
  constructor(box, onChange) {
    this.box = box;
    this.onChange = onChange;
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  resize(width, height) {
    const first = this.camera.width === 0;
    const zoom = this.camera.scale / this.#fitted;
    Object.assign(this.camera, { width, height });
    if (first || this.isAtHome) return this.show();
    this.#fit();
    this.#update({ scale: zoom * this.#fitted });
  }

  /** @param {keyof typeof ANGLES} name Shows the whole network from there. */
  show(name = this.#home) {
    [this.#turn, this.#tilt] = ANGLES[name];
    Object.assign(this.camera, name === "oblique" ? this.#turned() : VIEWS[name]);
    this.#fit();
    this.isFollowing = false;
    this.#update({ centre: middle(this.box), scale: this.#fitted }, name === this.#home);
  }

  get #home() {
    return this.isPlan ? "top" : "oblique";
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    this.isFollowing = false;
    this.#shift(dx, dy);
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  #shift(dx, dy) {
    const { centre, right, up, scale } = this.camera;
    this.#update({
      centre: centre.map((value, k) => value + (dy * up[k] - dx * right[k]) / scale),
    });
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  rotate(dx, dy) {
    this.#turn -= dx * RADIANS_A_POINT;
    this.#tilt = Math.max(-Math.PI / 2, Math.min(this.#tilt + dy * RADIANS_A_POINT, Math.PI / 2));
    this.#update(this.#turned());
  }

  /** @param {number} factor Zooms about the point (x, y), which stays where it is. */
  zoom(factor, x = this.camera.width / 2, y = this.camera.height / 2) {
    const { scale, centre, width, height } = this.camera;
    // Closer than this, the coordinates have no more digits.
    const closest = Math.min(1e7 * this.#fitted, 1e14 / Math.max(...centre.map(Math.abs)));
    this.camera.scale = Math.max(this.#fitted / 10, Math.min(scale * factor, closest));
    const growth = this.isFollowing ? 0 : this.camera.scale / scale - 1;
    this.#shift((width / 2 - x) * growth, (height / 2 - y) * growth);
  }

  /**
   * @param {number[]} centre
   * @param {number} zoom The least, over the scale that shows everything.
   * @param {number} radius What is this near to the centre must be in view.
   */
  visit(centre, zoom = 0, radius = 0) {
    const { scale, width, height } = this.camera,
      most = VISITED_SHARE * Math.min(width, height) / radius;
    this.#update({ centre, scale: Math.min(most, Math.max(scale, zoom * this.#fitted)) });
  }

  #fit() {
    const { right, up, width, height } = this.camera;
    const inner = [width, height].map((side) => Math.max(side - 2 * FIT_PADDING, side / 2));
    const scale = Math.min(
      inner[0] / spanAlong(this.box, right),
      inner[1] / spanAlong(this.box, up),
    );
    // A line seen end on has no extent.
    if (Number.isFinite(scale)) this.#fitted = scale;
  }

  /** @returns {View} */
  #turned() {
    const [cos, sin, lean] = [Math.cos(this.#turn), Math.sin(this.#turn), Math.sin(this.#tilt)];
    return { right: [cos, sin, 0], up: [-sin * lean, cos * lean, Math.cos(this.#tilt)] };
  }

  /** @param {Partial<Camera>} change */
  #update(change, isAtHome = false) {
    this.isAtHome = isAtHome;
    this.camera = { ...this.camera, ...change };
    this.onChange();
  }
}
