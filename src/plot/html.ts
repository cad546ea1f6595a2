import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { InputError } from "../errors.ts";
import type { Solution } from "../result.ts";
import { keyLabel, poorFitNote, summary, unlocatedNote } from "./captions.ts";
import { STATUSES, type StyleName } from "./draw/styles.js";
import { grouped } from "./draw/text.js";
import { histogram } from "./histogram.ts";
import { type Markup, markup, scriptJson, trusted } from "./markup.ts";
import style from "./page/style.css" with { type: "text" };
import { buildScene, MOST_RANGES, type PageScene, type PlotOptions, type Scene } from "./scene.ts";
import { PAGE_SCRIPT } from "./script.ts";
import { swatch } from "./svg/ink.ts";

/** More would pass the longest string that JavaScript allows. */
const MOST_NODES = 2_000_000;

/** One file that needs nothing else. Its policy lets no other script run and nothing be fetched. */
export function page(solution: Solution, options: PlotOptions): string {
  if (solution.ids.length > MOST_NODES) {
    throw new InputError(
      `an HTML page holds at most ${grouped(MOST_NODES)} nodes, not ` +
        `${grouped(solution.ids.length)}: draw an .svg figure instead`,
    );
  }
  const scene: PageScene = { ...buildScene(solution, options), degree: degrees(solution) };
  const title = options.title || "Node positions";
  const hash = createHash("sha256").update(PAGE_SCRIPT).digest("base64");
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; \
script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${trusted(style)}</style>
</head>
<body>
${map(scene)}
${sidebar(solution, scene, title)}
<script type="application/json" id="scene">${scriptJson(pack(scene))}</script>
<script type="module">${trusted(PAGE_SCRIPT)}</script>
</body>
</html>
`.text;
}

function map({ dim }: Scene): Markup {
  const views = ["Top", "Front", "Side"]
    .map((name) => markup`<button data-view="${name.toLowerCase()}">${name}</button>`);
  const drag = dim === 3 ? "Drag to rotate, Shift-drag to pan" : "Drag to pan";
  return markup`<main>
<nav>
<button id="zoom-in" aria-label="Zoom in">+</button>
<button id="zoom-out" aria-label="Zoom out">−</button>
<button id="reset">Reset</button>
${dim === 3 && views}
<span class="hint">${drag}, scroll to zoom, click a node to keep its details.</span>
</nav>
<div id="stage">
<canvas id="map" tabindex="0" role="img" aria-label="Map of the nodes"></canvas>
<canvas id="highlight"></canvas>
<div id="tooltip" class="details" hidden></div>
<noscript>The map needs JavaScript.</noscript>
</div>
<p id="notes"></p>
</main>`;
}

function sidebar(solution: Solution, scene: Scene, title: string): Markup {
  const warnings = [poorFitNote(solution), unlocatedNote(solution), ...solution.report.warnings]
    .flatMap((warning) => warning ? [markup`<li>${warning}</li>`] : []);
  const rangesLeftOut = solution.residuals.from.length > MOST_RANGES;
  const facts = summary(solution, scene)
    .map(([name, value]) => markup`<dt>${name}</dt><dd>${value}</dd>`);
  return markup`<aside>
<h1>${title}</h1>
<input id="search" type="search" placeholder="Find a node by id" aria-label="Find a node by id" \
autocomplete="off" spellcheck="false">
<div id="matches" aria-live="polite"></div>
<div id="selection" class="details" aria-live="polite" hidden></div>
${warnings.length > 0 && markup`<h2>Warnings</h2><ul id="warnings">${warnings}</ul>`}
<h2>Show</h2>
${stylesIn(scene).map((style) => toggle(scene, style))}
${
    scene.unrefined &&
    markup`<label><input type="checkbox" id="unrefined"> before refinement</label>`
  }
${rangesLeftOut && markup`<p class="hint">Of so many ranges, only outliers are kept here.</p>`}
<h2>Residuals</h2>
${histogram(solution.residuals, scene.unit)}
<h2>Summary</h2>
<dl>${facts}</dl>
</aside>`;
}

function stylesIn(scene: Scene): StyleName[] {
  const styles = [
    ...STATUSES.filter((_, status) => scene.status.includes(status)),
    scene.typicalError > 0 && "ellipse",
    scene.truth !== null && "truth",
    scene.outliers.length > 0 && "outlier",
    scene.ranges.length > 0 && "range",
  ] as const;
  return styles.filter((style) => style !== false && style !== "unlocated");
}

function toggle(scene: Scene, style: StyleName): Markup {
  return markup`<label><input type="checkbox" data-style="${style}" checked>
<svg viewBox="0 0 16 10" aria-hidden="true">${swatch(style)}</svg> ${
    keyLabel(scene, style)
  }</label>`;
}

function degrees({ ids, residuals: { from, to } }: Solution): Int32Array {
  const degree = new Int32Array(ids.length);
  for (let k = 0; k < from.length; k++) {
    degree[from[k]]++;
    degree[to[k]]++;
  }
  return degree;
}

/** Typed arrays travel as their bytes, which keeps every digit and every NaN. */
function pack(scene: PageScene): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(scene).map(([name, value]) => {
      if (!ArrayBuffer.isView(value)) return [name, value];
      const base64 = Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString(
        "base64",
      );
      return [name, { type: value.constructor.name, base64 }];
    }),
  );
}
