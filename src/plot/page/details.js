// @ts-check
/** @import { Sheet } from "../draw/sheet.js" */
/** @import { Scene, Stage } from "../scene.ts" */
/** @import { Place } from "./gestures.js" */
import { shortIds } from "../draw/text.js";
import { byId, element, PIXELS_A_POINT, setText } from "./dom.js";
import { factsOf, readingRows } from "./facts.js";
import { Listing } from "./listing.js";
import { MARGIN } from "./paint.js";

const FIRST_READINGS = 12;

/** A box with a node's id and facts. */
export class Details {
  /** @param {HTMLElement} box */
  constructor(box) {
    this.box = box;
    this.name = box.querySelector("strong") ?? box.appendChild(element("strong"));
    this.facts = new Listing(box.appendChild(element("div")), Infinity);
    this.facts.box.classList.add("facts");
  }

  /**
   * @param {Scene} scene
   * @param {number} node With -1 the box is hidden.
   * @param {Stage} stage
   */
  show(scene, node, stage) {
    this.box.hidden = node < 0;
    if (node < 0) return;
    const facts = factsOf(scene, node, stage), id = scene.ids[node];
    setText(this.name, shortIds([id], 200)[0]);
    this.facts.show({ topic: id, count: facts.length, rowAt: (k) => ({ cells: facts[k] }) });
  }

  /**
   * Puts the box beside a place, on the side that has more room.
   *
   * @param {Sheet} sheet
   * @param {Place} place
   */
  moveBeside({ camera }, { x, y }) {
    const { style, offsetWidth, offsetHeight } = this.box;
    const [left, top] = [(x + MARGIN.left) * PIXELS_A_POINT, (y + MARGIN.top) * PIXELS_A_POINT];
    style.left = `${Math.max(0, x < camera.width / 2 ? left + 16 : left - 16 - offsetWidth)}px`;
    style.top = `${Math.max(0, y < camera.height / 2 ? top + 16 : top - 16 - offsetHeight)}px`;
  }
}

/** The details of the chosen node, with its readings. */
export class ChosenDetails extends Details {
  /** @param {(point: number) => void} visit */
  constructor(visit) {
    super(byId("selection"));
    this.visit = visit;
    this.readings = new Listing(this.box.appendChild(element("div")), FIRST_READINGS);
    this.readings.box.classList.add("readings", "figures");
  }

  /**
   * @override
   * @param {Scene} scene
   * @param {number} node
   * @param {Stage} stage
   */
  show(scene, node, stage) {
    super.show(scene, node, stage);
    if (node >= 0) {
      this.readings.show({ ...readingRows(scene, node, this.visit), topic: scene.ids[node] });
    }
  }
}
