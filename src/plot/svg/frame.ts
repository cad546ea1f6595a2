import { pathRound } from "d3-path";
import { type Markup, markup } from "../../markup.ts";
import { axesOf, type Axis } from "../draw/axes.js";
import type { Camera } from "../draw/camera.js";
import { northArrow } from "../draw/ground.js";
import { INK } from "../draw/styles.js";
import { textWidth } from "../draw/text.js";
import type { Spelling } from "../scene.ts";

const TICK_GAP = 50;

/** The room that the upward axis needs to the left of a panel. */
export function leftMargin(camera: Camera, spelling: Spelling): number {
  return marginFor(axesOf(camera, spelling, TICK_GAP).upward);
}

export function marginFor(upward: Axis): number {
  return widestLabel(upward) + 22;
}

/** A panel's border, ticks and axis titles, and any arrow to the north. */
export function frame(camera: Camera, spelling: Spelling): Markup {
  const north = northArrow(spelling, camera), pen = pathRound(2);
  north?.trace(pen);
  const arrow = north && markup`<g class="north"><path d="${pen.toString()}"/>\
<text x="${north.letter[0]}" y="${north.letter[1] + 3}" text-anchor="middle">N</text></g>`;
  return markup`${frameWith(axesOf(camera, spelling, TICK_GAP), camera)}${arrow}`;
}

export function frameWith(
  { across, upward }: { across: Axis; upward: Axis },
  { width, height }: { width: number; height: number },
): Markup {
  const inner = across.ticks.filter(({ at, label }) => at + textWidth(label) / 2 < width + 10);
  const ticks = [
    inner.map(({ at }) => markup`M${at},${height}v3`),
    upward.ticks.map(({ at }) => markup`M0,${at}h-3`),
  ];
  return markup`<path fill="none" stroke="${INK}" stroke-width="0.5" \
d="M0,0H${width}V${height}H0Z${ticks}"/>
<g class="across" text-anchor="middle">
${inner.map(({ at, label }) => markup`<text x="${at}" y="${height + 12}">${label}</text>`)}
<text x="${width / 2}" y="${height + 24}">${across.title}</text>
</g>
<g class="upward" text-anchor="end">
${upward.ticks.map(({ at, label }) => markup`<text x="-5" y="${at + 2.8}">${label}</text>`)}
<text transform="translate(${-widestLabel(upward) - 11} ${height / 2}) rotate(-90)" \
text-anchor="middle">${upward.title}</text>
</g>`;
}

function widestLabel({ ticks }: Axis): number {
  return Math.max(0, ...ticks.map(({ label }) => textWidth(label)));
}
