import { InputError } from "../errors.ts";
import { type Markup, markup, scriptJson, trusted } from "../markup.ts";
import type { Solution, Track } from "../result.ts";
import type { PlotOptions } from "./build_scene.ts";
import {
  defaultTitle,
  keyLabel,
  poorFitNote,
  sharedColoursNote,
  standingStatuses,
  summary,
  tagKeys,
} from "./captions.ts";
import { boundsOf } from "./draw/bounds.js";
import { backdropNote } from "./draw/ground.js";
import { STATUSES, type StyleName } from "./draw/styles.js";
import { grouped } from "./draw/text.js";
import { histogram } from "./histogram.ts";
import { pack } from "./pack.ts";
import { MOST_READINGS } from "./readings.ts";
import { resultScene } from "./result_scene.ts";
import type { Scene } from "./scene.ts";
import { PAGE_SCRIPT } from "./script.ts";
import { commonToggles, FINDER, head, mapPane, toggle } from "./shell.ts";
import { swatch } from "./svg/ink.ts";
import { timeline } from "./timeline.ts";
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
  const scene = resultScene(solution, options), { paths } = scene;
  const title = options.title || defaultTitle(scene);
  return markup`${head(title, PAGE_SCRIPT, style)}
<body>
${mapPane(options.floorPlan, undefined, paths?.fixes.length ? timeline(paths) : undefined)}
${sidebar(solution, scene, { ...options, title })}
<script type="application/json" id="scene">${scriptJson(pack(scene))}</script>
<script type="module">${trusted(PAGE_SCRIPT)}</script>
</body>
</html>
`.text;
}

function sidebar(solution: Solution, scene: Scene, { title, floorPlan }: PlotOptions): Markup {
  const { readings, words, backdrop } = scene;
  const warnings = [
    poorFitNote(solution, scene),
    backdrop && backdropNote(boundsOf(scene), backdrop),
    ...solution.report.warnings,
  ].flatMap((warning) => warning ? [markup`<li>${warning}</li>`] : []);
  const facts = summary(solution, scene)
    .map(([name, value]) => markup`<dt>${name}</dt><dd>${value}</dd>`);
  const countOf = (status: string): number =>
    solution.status.filter((own) => own === status).length;
  const toggles = stylesIn(scene).map((own) =>
    toggle(own, markup`${icon(own)} ${keyLabel(scene, own)}`)
  );
  return markup`<aside>
<h1>${title}</h1>
${FINDER}
${warnings.length > 0 && markup`<h2>Warnings</h2><ul id="warnings">${warnings}</ul>`}
${list("ambiguous", "Ambiguous", countOf("ambiguous"))}
${list("unlocated", "Unlocated, and not drawn", countOf("unlocated"))}
${list("outliers", "Rejected as outliers", readings.outliers, "figures")}
${scene.paths && tagList(scene)}
<h2>Show</h2>
${toggles}
${commonToggles(floorPlan)}
${
    scene.unrefined &&
    markup`<label><input type="checkbox" id="unrefined" autocomplete="off"> before refinement</label>`
  }
${
    readings.total > MOST_READINGS &&
    markup`<p class="hint">Of so many ${words.reading}s, only outliers are kept here.</p>`
  }
<h2>Residuals</h2>
${histogram(solution, scene)}
<h2>Summary</h2>
<dl id="summary">${facts}</dl>
</aside>`;
}

/** The page's script fills it. */
function list(id: string, heading: string, count: number, style = ""): Markup | false {
  return count > 0 &&
    markup`<h2>${heading} (${grouped(count)})</h2><div id="${id}" class="${style}"></div>`;
}

function tagList(scene: Scene): Markup {
  const items = tagKeys(scene)
    .map(({ style, colour, label }) => markup`<li>${icon(style, colour)} ${label}</li>`);
  return markup`<h2>Tags</h2>
<ul id="colours">${items}</ul>
<p class="hint">${sharedColoursNote(scene)}</p>`;
}

function icon(style: StyleName, colour?: string): Markup {
  return markup`<svg viewBox="0 0 16 10" aria-hidden="true">${swatch(style, colour)}</svg>`;
}

function stylesIn(scene: Scene): StyleName[] {
  const { paths, readings: { ends, outliers } } = scene;
  const isAmbiguous = (fix: number) => paths?.status[fix] === STATUSES.indexOf("ambiguous");
  const styles = [
    ...STATUSES.filter((_, status) => standingStatuses(scene).includes(status)),
    scene.alternative !== null && "alternative",
    paths !== undefined && "path",
    paths !== undefined && paths.fixes.some(isAmbiguous) && "ambiguous-band",
    scene.typicalError > 0 && "ellipse",
    scene.truth !== null && "truth",
    outliers > 0 && "outlier",
    outliers > 0 && paths !== undefined && "outlier-fix",
    ends.length > 2 * outliers && !paths && "range",
  ] as const;
  return styles.filter((style) => style !== false && style !== "unlocated");
}
