import { InputError } from "../errors.ts";
import type { Solution, Track } from "../result.ts";
import {
  defaultTitle,
  keyLabel,
  poorFitNote,
  sharedColoursNote,
  standingStatuses,
  summary,
  tagKeys,
  unlocatedNote,
} from "./captions.ts";
import { STATUSES, type StyleName } from "./draw/styles.js";
import { grouped } from "./draw/text.js";
import { histogram } from "./histogram.ts";
import { type Markup, markup, scriptJson, trusted } from "./markup.ts";
import {
  buildScene,
  degrees,
  MOST_RANGES,
  type PageScene,
  type PlotOptions,
  type Scene,
} from "./scene.ts";
import { PAGE_SCRIPT } from "./script.ts";
import { buttons, head, pack } from "./shell.ts";
import { swatch } from "./svg/ink.ts";
import { timeline } from "./timeline.ts";
import { trackScene } from "./track_scene.ts";
import style from "./page/style.css" with { type: "text" };

/** More would pass the longest string that JavaScript allows. */
const MOST_NODES = 2_000_000;

/** One file that needs nothing else. Its policy lets no other script run and nothing be fetched. */
export function page(solution: Solution | Track, options: PlotOptions): string {
  if (solution.ids.length > MOST_NODES) {
    const noun = "time" in solution ? "fixes and stations" : "nodes";
    throw new InputError(
      `an HTML page holds at most ${grouped(MOST_NODES)} ${noun}, not ` +
        `${grouped(solution.ids.length)}: draw an .svg figure instead`,
    );
  }
  const scene: PageScene = "time" in solution
    ? trackScene(solution, options)
    : { ...buildScene(solution, options), degree: degrees(solution) };
  const title = options.title || defaultTitle(scene);
  return markup`${head(title, PAGE_SCRIPT, style)}
<body>
${map(scene)}
${sidebar(solution, scene, title)}
<script type="application/json" id="scene">${scriptJson(pack(scene))}</script>
<script type="module">${trusted(PAGE_SCRIPT)}</script>
</body>
</html>
`.text;
}

function map({ dim, paths }: Scene): Markup {
  const drag = dim === 3 ? "Drag to rotate, Shift-drag to pan" : "Drag to pan";
  return markup`<main>
<nav>
${buttons(dim === 3)}
<span class="hint">${drag}, scroll to zoom, click a node to keep its details.</span>
</nav>
<div id="stage">
${paths && markup`<canvas id="paths"></canvas>`}
<canvas id="map" tabindex="0" role="img" aria-label="Map of the nodes"></canvas>
<canvas id="highlight"></canvas>
<div id="tooltip" class="details" hidden></div>
<noscript>The map needs JavaScript.</noscript>
</div>
${paths && paths.fixes.length > 0 && timeline(paths)}
<p id="notes"></p>
</main>`;
}

function sidebar(solution: Solution, scene: Scene, title: string): Markup {
  const warnings = [poorFitNote(solution), unlocatedNote(solution), ...solution.report.warnings]
    .flatMap((warning) => warning ? [markup`<li>${warning}</li>`] : []);
  const rangesLeftOut = !scene.paths && solution.residuals.from.length > MOST_RANGES;
  const facts = summary(solution, scene)
    .map(([name, value]) => markup`<dt>${name}</dt><dd>${value}</dd>`);
  return markup`<aside>
<h1>${title}</h1>
<input id="search" type="search" placeholder="Find a node by id" aria-label="Find a node by id" \
autocomplete="off" spellcheck="false">
<div id="matches" aria-live="polite"></div>
<div id="selection" class="details" aria-live="polite" hidden></div>
${warnings.length > 0 && markup`<h2>Warnings</h2><ul id="warnings">${warnings}</ul>`}
${scene.paths && tagList(scene)}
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

function tagList(scene: Scene): Markup {
  const items = tagKeys(scene)
    .map(({ style, colour, label }) => markup`<li>${icon(style, colour)} ${label}</li>`);
  return markup`<h2>Tags</h2>
<ul id="tags">${items}</ul>
<p class="hint">${sharedColoursNote(scene)}</p>`;
}

function icon(style: StyleName, colour?: string): Markup {
  return markup`<svg viewBox="0 0 16 10" aria-hidden="true">${swatch(style, colour)}</svg>`;
}

function stylesIn(scene: Scene): StyleName[] {
  const { paths } = scene;
  const isAmbiguous = (fix: number) => paths?.status[fix] === STATUSES.indexOf("ambiguous");
  const styles = [
    ...STATUSES.filter((_, status) => standingStatuses(scene).includes(status)),
    paths !== undefined && "path",
    paths !== undefined && paths.fixes.some(isAmbiguous) && "ambiguous-band",
    scene.typicalError > 0 && "ellipse",
    scene.truth !== null && "truth",
    scene.outliers.length > 0 && "outlier",
    scene.ranges.length > 0 && "range",
  ] as const;
  return styles.filter((style) => style !== false && style !== "unlocated");
}

function toggle(scene: Scene, style: StyleName): Markup {
  return markup`<label><input type="checkbox" data-style="${style}" checked>
${icon(style)} ${keyLabel(scene, style)}</label>`;
}
