/** A plan's error over its floor, with the walls and the anchors. */

import { pathRound } from "d3-path";
import { type Markup, markup } from "../../markup.ts";
import type { Plan } from "../../result/studies.ts";
import { backdropOf } from "../backdrop.ts";
import type { PlotOptions } from "../build_scene.ts";
import { boxAround, type Camera, project, VIEWS } from "../draw/camera.js";
import { backdropNote, withBackdrop } from "../draw/ground.js";
import { MARKERS } from "../draw/shapes.js";
import { FONT_SIZE, INK } from "../draw/styles.js";
import { measure, shortIds, textWidth } from "../draw/text.js";
import { spellingOf } from "../places.ts";
import type { Drawing } from "./drawing.ts";
import { frame, leftMargin } from "./frame.ts";
import { floorImage, HALO } from "./ink.ts";
import { arrange } from "./layout.ts";
import { legend } from "./legend.ts";

/** From small errors to large, ever darker, so that print in grey keeps their order. */
const COLOURS = [
  "#fffbd1",
  "#fee79a",
  "#fdc863",
  "#f99d3b",
  "#e96f2b",
  "#c5432f",
  "#93213a",
  "#561143",
];
const UNCOVERED = "#c9d1d9", NEW_ANCHOR = "#0072b2";
/** Round steps, from fine to coarse, whose multiples by powers of ten may part the colours. */
const LADDERS = [
  [10, 11, 12, 13, 14, 15, 16, 18, 20, 22, 24, 26, 28, 30, 33, 36, 40, 45, 50, 55, 60, 70, 80, 90],
  [10, 12, 15, 20, 25, 30, 40, 50, 60, 80],
  [10, 15, 20, 30, 50, 70],
  [10, 20, 50],
  [10],
];
/** In points: cells smaller than this are drawn several as one, in the colour of the worst. */
const LEAST_SQUARE = 0.8;
const LEAST_WIDTH = 300, MOST_LABELS = 80, RADIUS = 3.2;

export function heatMap(plan: Plan, options: PlotOptions): Drawing {
  const { title, floorPlan } = options, spelling = spellingOf(2, options), { unit } = spelling;
  const { area, walls, anchors, covered, median, p95, warnings } = plan;
  const places = anchors.coordinates.filter((_, at) => at % anchors.dim < 2);
  const own = boxAround([Float64Array.from(area.flat()), places], 2),
    backdrop = backdropOf(floorPlan);
  const box = withBackdrop(own, backdrop);
  const margins = { left: 44, right: 10, top: 8, bottom: 30 };
  const left = leftMargin(arrange(box, [VIEWS.top], [1], margins).panels[0].camera, spelling);
  const layout = arrange(box, [VIEWS.top], [1], { ...margins, left }),
    [{ camera, x, y }] = layout.panels;
  const limits = limitsOf(plan), layers = cellLayers(plan, limits, camera);
  const line = (corners: number[]): string =>
    Array.from(project(corners, 2, camera), (value) => value.toFixed(2)).join(" ");
  const lines = `M${line(area.flat())}Z${walls.map((wall) => `M${line(wall)}`).join("")}`;
  const width = Math.max(layout.width, LEAST_WIDTH);
  const note = `Predicted error of one round, in ${unit || "input units"}. ` +
    `${Math.floor(1000 * covered) / 10}% of the cells are covered` +
    (median === null
      ? "."
      : `; the median is ${measure(median, unit)}, and 95% are within ${measure(p95!, unit)}.`);
  const key = legend(
    keysTo(plan, limits, layers),
    [note, backdropNote(own, backdrop) ?? []].flat(),
    width - 16,
  );
  const content = markup`<g class="panel" transform="translate(${
    x + (width - layout.width) / 2
  } ${y})">
<svg width="${camera.width}" height="${camera.height}">
<g class="cells" shape-rendering="crispEdges">
${
    layers.map((squares, k) =>
      squares && markup`<path fill="${COLOURS[colourOf(k, limits)] ?? UNCOVERED}" d="${squares}"/>`
    )
  }
</g>
${floorPlan && markup`<g style="mix-blend-mode: multiply">${floorImage(floorPlan, camera)}</g>`}
<path class="walls" fill="none" stroke="${INK}" stroke-width="1.1" stroke-linecap="round" d="${lines}"/>
${anchorMarks(plan, project(places, 2, camera), camera)}
</svg>
${frame(camera, spelling)}
</g>
<g class="legend" transform="translate(8 ${layout.height + 2})">
${key.content}
</g>`;
  return {
    width,
    height: layout.height + key.height + 8,
    content,
    name: "Predicted error",
    title,
    warnings,
  };
}

/** The upper limit of each class of errors but the last, which has the few beyond. */
export function limitsOf({ error, p95 }: Plan): number[] {
  const least = error.reduce((a, b) => b < a ? b : a, Infinity);
  if (!(least > 0 && p95)) return [];
  const powers = Array.from(
    { length: Math.ceil(Math.log10(p95 / least)) + 2 },
    (_, k) => Math.floor(Math.log10(least)) + k - 1,
  );
  const choices = LADDERS.map((ladder) => {
    const all = powers.flatMap((power) => ladder.map((step) => Number(`${step}e${power}`)));
    return all.filter((limit, k) => limit > least && !(all[k - 1] >= p95));
  });
  return (choices.find(({ length }) => length < COLOURS.length) ?? choices.at(-1)!).slice(
    0,
    COLOURS.length - 1,
  );
}

/** Few classes spread over the lighter colours. The class after the last is that of no cover. */
function colourOf(k: number, limits: number[]): number {
  const stride = Math.min(2, (COLOURS.length - 1) / limits.length);
  return k > limits.length ? -1 : Math.round(k * stride);
}

/** For each class, the runs of its cells as a path. */
function cellLayers(
  { cells, error, step, area }: Plan,
  limits: number[],
  camera: Camera,
): string[] {
  const { low } = boxAround([Float64Array.from(area.flat())], 2);
  const side = step * Math.ceil(LEAST_SQUARE / (step * camera.scale)), rows: number[][] = [];
  error.forEach((own, k) => {
    const [column, row] = [0, 1].map((axis) =>
      Math.floor((cells[2 * k + axis] - low[axis]) / side)
    );
    const level = own >= 0 ? limits.filter((limit) => own > limit).length : limits.length + 1;
    (rows[row] ??= [])[column] = Math.max(level, rows[row][column] ?? 0);
  });
  const layers = Array<string>(limits.length + 2).fill("");
  rows.forEach((levels, row) => {
    let first = 0;
    levels.forEach((level, column) => {
      if (levels[column - 1] !== level) first = column;
      if (levels[column + 1] === level) return;
      const corners = [first, row, column + 1, row + 1].map((k, at) => low[at % 2] + k * side);
      const [a, b, c, d] = Array.from(project(corners, 2, camera), (value) => value.toFixed(2));
      layers[level] += `M${a},${b}H${c}V${d}H${a}Z`;
    });
  });
  return layers;
}

function anchorMark(x: number, y: number, fill: string): Markup {
  const pen = pathRound(2);
  MARKERS.anchor(pen, x, y, RADIUS);
  return markup`<path class="anchor" fill="${fill}" stroke="#ffffff" stroke-width="0.6" d="${pen.toString()}"/>`;
}

/** A label stands on the side of its anchor that faces away from the middle, unless that is taken. */
function anchorMarks(
  { anchors: { ids }, added }: Plan,
  points: Float64Array,
  { width, height }: Camera,
): Markup[] {
  const isNew = new Set(added), taken: number[][] = [], names = shortIds(ids, 16);
  return ids.map((id, k) => {
    const x = points[2 * k],
      y = points[2 * k + 1],
      text = names[k],
      half = textWidth(text) / 2;
    const across = Math.max(half + 1, Math.min(width - half - 1, x));
    const sides = [y - RADIUS - 3, y + RADIUS + FONT_SIZE];
    const isFree = (down: number): boolean =>
      taken.every(([a, b, own]) =>
        Math.abs(a - across) > half + own || Math.abs(b - down) > FONT_SIZE
      );
    const down = (y < height / 2 ? sides : sides.reverse()).find(isFree);
    if (down !== undefined) taken.push([across, down, half]);
    const label = ids.length <= MOST_LABELS && down !== undefined &&
      markup`<text class="id" x="${across}" y="${down}" text-anchor="middle"${HALO}>${text}</text>`;
    return markup`${anchorMark(x, y, isNew.has(id) ? NEW_ANCHOR : "#000000")}${label}`;
  });
}

function keysTo({ anchors, added }: Plan, limits: number[], layers: string[]) {
  const labels = [
    ...limits.map((limit) => `to ${limit}`),
    `over ${limits.at(-1)}`,
    "fewer than 3 anchors",
  ];
  const classes = labels.map((label, k) => ({
    label,
    sample: markup`<rect width="16" height="10" fill="${
      COLOURS[colourOf(k, limits)] ?? UNCOVERED
    }" \
stroke="#999999" stroke-width="0.3"/>`,
  }));
  return [
    ...classes.filter((_, k) => layers[k]),
    ...anchors.ids.length > added.length
      ? [{ label: "anchor", sample: anchorMark(8, 5.5, "#000000") }]
      : [],
    ...added.length > 0 ? [{ label: "new anchor", sample: anchorMark(8, 5.5, NEW_ANCHOR) }] : [],
  ];
}
