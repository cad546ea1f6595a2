import { type Markup, markup } from "../markup.ts";
import { momentsOf } from "./draw/moment.js";
import { counted } from "./draw/text.js";
import type { Paths } from "./scene.ts";

/** In steps a second. */
const SPEEDS = [1, 10, 100, 1000, 10_000];
/** The page opens with the lowest speed that plays the whole track in this time. */
const LONGEST_PLAY_SECONDS = 120;
/** Keeps the slider its length while the time beside it changes. In characters. */
const WIDEST_STAMP = 36;

/**
 * The controls that page/timeline.js brings to life. With `autocomplete`, Back would restore them
 * and not the map.
 */
export function timeline(paths: Paths): Markup {
  const steps = momentsOf(paths).length;
  const chosen = SPEEDS.find((speed) => steps / speed <= LONGEST_PLAY_SECONDS) ?? SPEEDS.at(-1);
  const speeds = SPEEDS.map((speed) =>
    markup`<option value="${speed}"${speed === chosen && " selected"}>\
${counted(speed, "step")}/s</option>`
  );
  const longest = paths.stamps.reduce((most, stamp) => Math.max(most, stamp.length), 0);
  return markup`<div id="timeline">
<button id="play">Play</button>
<button id="earlier" aria-label="Earlier fix">‹</button>
<button id="later" aria-label="Later fix">›</button>
<input id="time" type="range" min="0" max="${
    steps - 1
  }" value="0" aria-label="Time" autocomplete="off">
<span id="stamp" style="width: ${Math.min(longest, WIDEST_STAMP) + 1}ch"></span>
<select id="speed" aria-label="Speed" autocomplete="off">${speeds}</select>
</div>`;
}
