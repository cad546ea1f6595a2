import { type Markup, markup } from "../../markup.ts";
import type { Solution, Track } from "../../result.ts";
import type { PlotOptions } from "../build_scene.ts";
import {
  defaultTitle,
  finalRmsd,
  keyLabel,
  modelNote,
  poorFitNote,
  sharedColoursNote,
  tagKeys,
  thinNote,
  unlocatedNote,
} from "../captions.ts";
import { boundsOf } from "../draw/bounds.js";
import { type Box, type Camera, spanAlong, type View, VIEWS } from "../draw/camera.js";
import { ellipseLayer, magnificationAt, magnificationText } from "../draw/ellipses.js";
import { backdropNote, withBackdrop } from "../draw/ground.js";
import { labelsOf } from "../draw/labels.js";
import { ghostLayer, outlierLayer, rangeLayer, truthLayer } from "../draw/lines.js";
import { pathLayers, tagLayers } from "../draw/paths.js";
import { crowdsOf, sheetOf } from "../draw/sheet.js";
import { originNote, placeOf, unitAlong } from "../draw/spelling.js";
import { STATUSES, type StyleName, STYLES } from "../draw/styles.js";
import { measure } from "../draw/text.js";
import { resultScene } from "../result_scene.ts";
import type { Scene } from "../scene.ts";
import { asFile } from "./drawing.ts";
import { frame, leftMargin } from "./frame.ts";
import { crowdPath, floorImage, HALO, layerPath } from "./ink.ts";
import { arrange, type Layout } from "./layout.ts";
import { legend } from "./legend.ts";

/** One view of the positions from before or after refinement. */
interface Subject {
  view: View;
  coordinates: Float64Array;
  heading?: string;
}

interface Panel {
  content: Markup;
  drawn: { style: StyleName; note?: string }[];
}

/** Leaves the legend room under a narrow network. */
const LEAST_WIDTH = 300;
/** Beyond this, the ranges are a grey mesh that adds nothing to a figure. */
const MOST_NODES_WITH_RANGES = 200;
const KEYED_BY_TAG: StyleName[] = ["path", "ambiguous-path"];

/** A static figure, measured in points, with its text kept as text. */
export function figure(solution: Solution | Track, options: PlotOptions): string {
  const scene = resultScene(solution, options);
  const subjects = subjectsOf(scene, solution);
  const layout = layOut(scene, subjects);
  // Beside a path or a room, an ellipse is read as a size.
  const magnification = scene.paths || scene.backdrop ? 1 : magnificationAt(scene, layout.scale);
  const panels = layout.panels.map((place, k) =>
    panel(scene, subjects[k], place, magnification, floorImage(options.floorPlan, place.camera))
  );

  const width = Math.max(layout.width, LEAST_WIDTH);
  const drawn = panels.flatMap((panel) => panel.drawn);
  const notes = notesOn(solution, scene, drawn, magnification);
  const key = legend(keysTo(scene, drawn, magnification), notes, width - 16);
  const content = markup`<g transform="translate(${(width - layout.width) / 2} 0)">
${panels.map((panel) => panel.content)}
</g>
<g class="legend" transform="translate(8 ${layout.height + 2})">
${key.content}
</g>`;
  const height = layout.height + key.height + 8, { warnings } = solution.report;
  return asFile({
    width,
    height,
    content,
    name: defaultTitle(scene),
    title: options.title,
    warnings,
  });
}

function subjectsOf(scene: Scene, { report }: Solution): Subject[] {
  const { coordinates, unrefined, truth, unit } = scene;
  const score = (rmsd?: number) => rmsd === undefined ? "" : `: RMSD ${measure(rmsd, unit)}`;
  const final = score(finalRmsd(report));
  const stages = truth && unrefined
    ? [
      { coordinates: unrefined, heading: `Before refinement${score(report.rmsd?.sdp)}` },
      { coordinates, heading: `After refinement${final}` },
    ]
    : [{ coordinates, heading: final && `Positions${final}` }];
  const views = scene.dim === 2 || scene.isLevel
    ? [VIEWS.top]
    : [VIEWS.top, VIEWS.front, VIEWS.side];
  return views.flatMap((view) => stages.map((stage) => ({ view, ...stage })));
}

/** The margin depends on the tick labels and those on the scale, so the layout is made twice. */
function layOut(scene: Scene, subjects: Subject[]): Layout {
  const box = withBackdrop(boundsOf(scene, subjects[0].coordinates), scene.backdrop);
  const views = subjects.map(({ view }) => view);
  const columns = columnChoices(views, box);
  const margins = { left: 44, right: 10, top: subjects[0].heading ? 17 : 8, bottom: 30 };
  const draft = arrange(box, views, columns, margins);
  const left = Math.max(...draft.panels.map(({ camera }) => leftMargin(camera, scene)));
  return arrange(box, views, columns, { ...margins, left });
}

/** Before and after go side by side, unless the network is long and low. */
function columnChoices(views: View[], box: Box): number[] {
  if (views[0] !== views[1]) return views.map((_, k) => k + 1);
  const long = spanAlong(box, views[0].right) > 3 * spanAlong(box, views[0].up);
  return long ? [2, 1] : [2];
}

function panel(
  scene: Scene,
  { coordinates, heading }: Subject,
  { camera, x, y }: { camera: Camera; x: number; y: number },
  magnification: number | null,
  floor?: Markup,
): Panel {
  const sheet = sheetOf(scene, coordinates, camera);
  const final = coordinates === scene.coordinates;
  const ranges = scene.ids.length <= MOST_NODES_WITH_RANGES ? rangeLayer(sheet) : null;
  const layers = [
    ...pathLayers(sheet),
    ranges?.note ? null : ranges,
    final ? ellipseLayer(sheet, magnification) : null,
    truthLayer(sheet),
    final ? ghostLayer(sheet, sheet.visible) : null,
    final ? outlierLayer(sheet) : null,
  ].filter((layer) => layer !== null);
  const crowds = crowdsOf(sheet);
  const under = crowds.filter((crowd) => crowd.dense);
  const over = crowds.filter((c) => !c.dense);
  const tags = tagLayers(sheet);
  // The inner svg element clips what reaches outside the frame.
  const content = markup`<g class="panel" transform="translate(${x} ${y})">
<svg width="${camera.width}" height="${camera.height}">
${floor}
${under.map((crowd) => crowdPath(sheet, crowd))}
${layers.map(layerPath)}
${[...over.map((crowd) => crowdPath(sheet, crowd)), ...tags.map(layerPath)]}
${
    labelsOf(sheet).map(({ text, x, y }) =>
      markup`<text class="id" x="${x}" y="${y}"${HALO}>${text}</text>`
    )
  }
</svg>
${frame(camera, scene)}
${heading && markup`<text x="${camera.width / 2}" y="-5" text-anchor="middle">${heading}</text>`}
</g>`;
  return { content, drawn: [...crowds, ...layers, ...tags] };
}

function keysTo(scene: Scene, drawn: Panel["drawn"], magnification: number | null) {
  const styles = (Object.keys(STYLES) as StyleName[])
    .filter((style) => !KEYED_BY_TAG.includes(style))
    .filter((style) => drawn.some((layer) => layer.style === style));
  const keys = styles.map((style) => {
    const size = style === "ellipse" && magnification
      ? `, ${magnificationText(magnification)}`
      : "";
    return { style, label: keyLabel(scene, style) + size };
  });
  return [...tagKeys(scene), ...keys];
}

/** A plan does not show the height. */
function levelNote(scene: Scene): string | undefined {
  if (!scene.isLevel) return undefined;
  const points = scene.paths ?? scene;
  const point = points.status.findIndex((status) => /^(located|ambiguous)$/.test(STATUSES[status]));
  const height = placeOf(scene, points, point)[2] + unitAlong(scene, 2);
  return `All but the ${scene.words.station}s are at ${scene.axes[2]} ${height}.`;
}

function notesOn(
  solution: Solution,
  scene: Scene,
  drawn: Panel["drawn"],
  magnification: number | null,
): string[] {
  const notes = [
    poorFitNote(solution, scene),
    modelNote(solution, scene),
    originNote(scene),
    levelNote(scene),
    scene.backdrop && backdropNote(boundsOf(scene), scene.backdrop),
    unlocatedNote(solution),
    thinNote(scene),
    sharedColoursNote(scene),
    ...new Set(drawn.map((layer) => layer.note)),
    !magnification && scene.typicalError > 0 && "Predicted errors are too small to draw.",
    scene.truth && (magnification ?? 1) > 1 && "Only the ellipses are magnified.",
  ];
  return notes.filter((note) => typeof note === "string");
}
