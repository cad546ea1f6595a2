// @ts-check
/** @import { Camera } from "./camera.js" */
/** @import { Pen } from "./shapes.js" */
import { clipped } from "./lines.js";

/**
 * A line that keeps one step between any two squares of a grid. Its size follows the ink and not
 * the number of laps, and unlike every nth point it loses no corner and no excursion.
 */
export class ThinLine {
  /** @type {number[][]} Each is x, y, x, y and so on. */
  #strokes = [];
  /** @type {Set<number>} */
  #taken = new Set();
  /** Where the last stroke ends, and where the last step did, kept or not. */
  #endSquare = -1;
  #lastSquare = -1;

  /**
   * @param {Camera} camera
   * @param {number} grain The side of a square.
   */
  constructor(camera, grain) {
    this.camera = camera;
    this.grain = grain;
    this.columns = Math.floor(camera.width / grain) + 1;
    this.squares = this.columns * (Math.floor(camera.height / grain) + 1);
  }

  get steps() {
    return this.#taken.size;
  }

  /**
   * A step from a point to itself is a dot, so that a lone fix shows.
   *
   * @param {Float64Array} points Two page coordinates each.
   * @param {number} from
   * @param {number} to
   */
  add(points, from, to) {
    const x = points[2 * from], y = points[2 * from + 1];
    const step = clipped(this.camera, x, y, points[2 * to] - x, points[2 * to + 1] - y);
    if (!step) return;
    const start = this.#squareAt(step[0], step[1]), end = this.#squareAt(step[2], step[3]);
    if (start === end && start === this.#lastSquare) return;
    this.#lastSquare = end;
    const key = Math.min(start, end) * this.squares + Math.max(start, end);
    if (this.#taken.has(key)) return;
    this.#taken.add(key);
    if (start === this.#endSquare) this.#strokes[this.#strokes.length - 1].push(step[2], step[3]);
    else this.#strokes.push(step);
    this.#endSquare = end;
  }

  /** @param {Pen} pen */
  trace(pen) {
    for (const stroke of this.#strokes) {
      pen.moveTo(stroke[0], stroke[1]);
      for (let k = 2; k < stroke.length; k += 2) pen.lineTo(stroke[k], stroke[k + 1]);
    }
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  #squareAt(x, y) {
    return Math.trunc(y / this.grain) * this.columns + Math.trunc(x / this.grain);
  }
}
