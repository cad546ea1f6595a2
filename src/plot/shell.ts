/** What our pages have in common. */

import { createHash } from "node:crypto";
import { type Markup, markup, trusted } from "../markup.ts";
import type { FloorPlan } from "../options.ts";
import { backdropOf, dataUrl } from "./backdrop.ts";

/** Its policy lets no script run but the one, if any, and nothing be fetched but what `more` allows. */
export function head(title: string, script: string, style: string, more = ""): Markup {
  const hash = createHash("sha256").update(script).digest("base64");
  const scripts = script && markup`script-src 'sha256-${hash}'; `;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; \
${scripts}style-src 'unsafe-inline'; img-src data:${trusted(more)}">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${trusted(style)}</style>
</head>`;
}

/** The map and its buttons. `above` and `below` are each page's own. */
export function mapPane(floorPlan: FloorPlan | undefined, above?: Markup, below?: Markup): Markup {
  const views = ["Top", "Front", "Side"]
    .map((name) => markup`<button data-view="${name.toLowerCase()}" hidden>${name}</button>`);
  const size = backdropOf(floorPlan);
  const floor = size && markup`<div id="floor"><img id="floor-plan" alt="Floor plan" hidden \
width="${size.width}" height="${size.height}" src="${dataUrl(floorPlan!)}"></div>`;
  return markup`<main>
${above}
<nav>
<button id="zoom-in" aria-label="Zoom in">+</button>
<button id="zoom-out" aria-label="Zoom out">−</button>
<button id="reset">Reset</button>
${views}
<span id="help" class="hint"></span>
</nav>
<div id="stage">
${floor}
<canvas id="paths"></canvas>
<canvas id="map" tabindex="0" role="img" aria-label="Map"></canvas>
<canvas id="highlight"></canvas>
<div id="tooltip" class="details" hidden></div>
<noscript>The map needs JavaScript.</noscript>
</div>
${below}
<p id="notes"></p>
</main>`;
}

/** The search, and the details of what was found or clicked. */
export const FINDER: Markup =
  markup`<input id="search" type="search" placeholder="Find by id" aria-label="Find by id" \
autocomplete="off" autocapitalize="none" spellcheck="false">
<div id="matches"></div>
<p id="no-match" class="hint" aria-live="polite"></p>
<div id="selection" class="details" hidden><header><strong></strong>
<button id="follow" hidden>Follow</button><button id="close" aria-label="Close">×</button></header></div>`;

/** A box that shows or hides what the picture calls `style`. */
export function toggle(style: string, label: Markup | string, isOn = true): Markup {
  return markup`<label><input type="checkbox" data-style="${style}" autocomplete="off"${
    isOn && " checked"
  }>
${label}</label>`;
}

export function commonToggles(floorPlan?: FloorPlan): Markup {
  return markup`${toggle("magnified", "magnify the ellipses", false)}
${floorPlan && toggle("backdrop", "floor plan")}`;
}
