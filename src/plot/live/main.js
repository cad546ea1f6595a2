// @ts-check
/** @import { Box } from "../draw/camera.js" */
/** @import { LiveState } from "./board.ts" */
import { counted } from "../draw/text.js";
import { byId, setText } from "../page/dom.js";
import { unpacked } from "../page/unpack.js";
import { Viewer } from "../page/viewer.js";
import { lapseText, showTables } from "./tables.js";

/** In milliseconds: with no event for so long the run is lost, and between two tries to reach it. */
const LOST_AFTER = 3000, BETWEEN_TRIES = 1000;
/** As a share of the box: the room that it gets to spare, or the map would shift at each step. */
const SPARE_ROOM = 0.05;
/** A frame that is this many times the size of the box shrinks to it again. */
const MOST_OVERSIZE = 1.3;

/** @type {Viewer | undefined} */
let viewer;
/** @type {{ at: number, isOver: boolean } | undefined} Of the last event. */
let last;

/** @param {LiveState} state */
function show(state) {
  const { headline, isLive, isOver, troubles, box } = state, scene = unpacked(state.scene);
  last = { at: performance.now(), isOver };
  const count = isLive && troubles.length > 0
    ? `, with ${counted(troubles.length, "trouble")}`
    : "";
  tell(headline + count, isLive);
  byId("connection").classList.toggle("troubled", troubles.length > 0);
  const own = viewer ??= new Viewer(scene, box, true);
  own.show(scene);
  frame(own, box);
  showTables(state, (id) => own.visitId(id));
}

/**
 * @param {string} text
 * @param {boolean} isLive
 */
function tell(text, isLive) {
  setText(byId("connection"), text);
  document.body.classList.toggle("away", !isLive);
}

/**
 * Until the user moves the map, it keeps all of the box in view, and not much else.
 *
 * @param {Viewer} viewer
 * @param {Box} box
 */
function frame({ view }, { low, high }) {
  const old = view.box, spans = high.map((value, axis) => value - low[axis]);
  const isInside = low.every((value, axis) =>
    value >= old.low[axis] && high[axis] <= old.high[axis]
  );
  const oldSpan = Math.max(...old.high.map((value, axis) => value - old.low[axis]));
  if (isInside && oldSpan < MOST_OVERSIZE * Math.max(...spans)) return;
  view.box = {
    low: low.map((value, axis) => value - SPARE_ROOM * spans[axis]),
    high: high.map((value, axis) => value + SPARE_ROOM * spans[axis]),
  };
  if (view.isAtHome && view.camera.width > 0) view.show();
}

function connect() {
  const events = new EventSource("events");
  events.onmessage = ({ data }) => show(JSON.parse(data));
  events.onerror = () => {
    // A browser gives up after some kinds of failure.
    events.close();
    setTimeout(connect, BETWEEN_TRIES);
    if (!last?.isOver) tell("The run cannot be reached; trying again", false);
    last = last?.isOver ? last : undefined;
  };
}

// A run that is suspended keeps its connection open.
setInterval(() => {
  const silence = last && !last.isOver ? performance.now() - last.at : 0;
  if (silence > LOST_AFTER) tell(`No word from the run for ${lapseText(silence / 1000)}`, false);
}, LOST_AFTER / 10);
connect();
