// @ts-check
/** @import { Scene } from "../scene.ts" */
import { boundsOf } from "../draw/bounds.js";
import { withBackdrop } from "../draw/ground.js";
import { STATUSES } from "../draw/styles.js";
import { byId } from "./dom.js";
import { outlierRows, statusRows } from "./facts.js";
import { Listing } from "./listing.js";
import { listenToTimeline } from "./timeline.js";
import { unpacked } from "./unpack.js";
import { Viewer } from "./viewer.js";

const FIRST_LISTED = 10;

/** @type {Scene} */
const scene = unpacked(JSON.parse(byId("scene").textContent ?? ""));
const viewer = new Viewer(scene, withBackdrop(boundsOf(scene), scene.backdrop));
if (scene.paths?.fixes.length) listenToTimeline(viewer, scene, scene.paths);

/** @type {(point: number) => void} */
const visit = (point) => viewer.visitPoint(point);
for (const name of /** @type {const} */ (["outliers", "ambiguous", "unlocated"])) {
  const box = document.getElementById(name);
  if (!box) continue;
  const rows = name === "outliers"
    ? outlierRows(scene, visit)
    : statusRows(scene, STATUSES.indexOf(name), visit);
  new Listing(box, FIRST_LISTED).show(rows);
}
