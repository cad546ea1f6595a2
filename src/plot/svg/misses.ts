/** How far each tag was from the truth over time, against what its errors allowed. */

import { median } from "../../linalg/vector.ts";
import { type Markup, markup } from "../../markup.ts";
import type { PathEvaluation } from "../../result/studies.ts";
import { groupBy } from "../../runtime/builtins.ts";
import type { PlotOptions } from "../build_scene.ts";
import { type Axis, axisOf, roundDown } from "../draw/axes.js";
import { tagColour } from "../draw/styles.js";
import { grouped, measure, shortIds } from "../draw/text.js";
import type { Drawing } from "./drawing.ts";
import { frameWith, marginFor } from "./frame.ts";
import { legend } from "./legend.ts";

const WIDTH = 504, HEIGHT = 190, TOP = 8, RIGHT = 12, BOTTOM = 32, BAND = "#dfe4ea";
/** Beyond so many tags, the legend does not name them. */
const MOST_KEYED = 8;
/** In a tag's usual steps: a line is not drawn across a longer gap. */
const GAP = 5;
/** In 95th percentiles: a larger miss is drawn at the top, so that the rest can be read. */
const HIGHEST = 4;
/** In points: of the fixes within this width, only the highest and the lowest are drawn. */
const COLUMN = 0.5;

export function missesOverTime(score: PathEvaluation, { unit = "", title }: PlotOptions): Drawing {
  const { fixes: { ids, time, miss, error }, p95, worst } = score;
  const times = time.toSorted(), start = times[0], span = times.at(-1)! - start || 1;
  const allowed = 2 * median(error.filter((own) => own >= 0)) || 0;
  const top = 1.08 * Math.max(Math.min(worst[0].error, HIGHEST * p95), 1.2 * allowed) || 1;
  const upward = axisFor("miss", unit, 0, top, HEIGHT),
    left = marginFor(upward),
    width = WIDTH - left - RIGHT;
  for (const tick of upward.ticks) tick.at = HEIGHT - tick.at;
  // Unix times would leave no room for their labels.
  const isShifted = Math.abs(start) > 10 * span;
  const across = axisFor(
    isShifted ? "time since the first fix" : "time",
    "s",
    isShifted ? 0 : start,
    span,
    width,
  );
  const xOf = (k: number): number => width * (time[k] - start) / span;
  const yOf = (value: number): number => HEIGHT * (1 - Math.min(1, value / top));
  const tags = [...groupBy([...ids.keys()].sort((a, b) => time[a] - time[b]), (k) => ids[k])];
  const runs = tags.map(([, fixes]) => runsOf(fixes, time));
  const bands = runs.flat().filter(([k]) => error[k] >= 0).map((run) => {
    const edge = thinned(run.map((k) => [xOf(k), yOf(2 * error[k] || 0)]));
    return `M${xOf(run[0]).toFixed(1)},${HEIGHT}L${edge}V${HEIGHT}Z`;
  });
  const lines = runs.map((own, tag) =>
    stroke(
      tagColour(tag),
      own.map((run) => `M${thinned(run.map((k) => [xOf(k), yOf(miss[k])]))}h0`).join(""),
    )
  );
  const named = tags.length > MOST_KEYED
    ? []
    : shortIds(tags.map(([id]) => id || "miss"), 24).map((label, tag) => ({
      label,
      sample: stroke(tagColour(tag), "M1,5H15"),
    }));
  const band = {
    label: "twice the stated error",
    sample: markup`<rect width="16" height="10" fill="${BAND}"/>`,
  };
  const key = legend(
    [...named, ...bands.length > 0 ? [band] : []],
    notesOn(score, top, unit, tags.length),
    WIDTH - 16,
  );
  const content = markup`<g class="panel" transform="translate(${left} ${TOP})">
<path class="allowed" fill="${BAND}" d="${bands.join("")}"/>
${lines}
${frameWith({ across, upward }, { width, height: HEIGHT })}
</g>
<g class="legend" transform="translate(8 ${TOP + HEIGHT + BOTTOM})">
${key.content}
</g>`;
  const height = TOP + HEIGHT + BOTTOM + key.height + 6;
  return { width: WIDTH, height, content, name: "Miss over time", title, warnings: [] };
}

function axisFor(name: string, unit: string, start: number, span: number, length: number): Axis {
  return axisOf(name, unit, start + span / 2, length, length / span, roundDown(span / 4));
}

function stroke(colour: string, path: string): Markup {
  return markup`<path class="miss" fill="none" stroke="${colour}" stroke-width="0.7" \
stroke-linecap="round" stroke-linejoin="round" d="${path}"/>`;
}

/** A tag's fixes, cut at its gaps. */
function runsOf(fixes: number[], time: Float64Array): number[][] {
  const waits = fixes.map((k, at) => time[k] - time[fixes[at - 1]]), runs: number[][] = [];
  const usual = median(waits.filter((wait) => wait > 0));
  fixes.forEach((k, at) => waits[at] <= GAP * usual ? runs.at(-1)!.push(k) : runs.push([k]));
  return runs;
}

function thinned(points: number[][]): string {
  const columns = [...groupBy(points, ([x]) => Math.floor(x / COLUMN)).values()];
  return columns.flatMap((own) => {
    const sorted = own.toSorted((a, b) => a[1] - b[1]);
    return own.filter((point) => point === sorted[0] || point === sorted.at(-1));
  }).map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
}

function notesOn(
  { scored, missing, rmsd, p95, within, lag, aligned, worst, fixes }: PathEvaluation,
  top: number,
  unit: string,
  tags: number,
): string[] {
  const beyond = fixes.miss.filter((own) => own > top).length;
  return [
    `RMSD ${measure(rmsd, unit)} over ${grouped(scored)} ${scored === 1 ? "fix" : "fixes"}` +
    `${tags > MOST_KEYED ? ` of ${grouped(tags)} tags` : ""}; 95% are within ${
      measure(p95, unit)
    }.`,
    within !== null && `${(100 * within).toFixed(1)}% are within twice their error.`,
    lag !== 0 && `The truth's clock is ahead by ${Number(lag.toFixed(3))} s.`,
    aligned && "The path was first turned and shifted onto the truth.",
    missing > 0 && `Not located, and left out: ${grouped(missing)}.`,
    beyond > 0 && `Drawn at the top: ${grouped(beyond)} of up to ${measure(worst[0].error, unit)}.`,
  ].filter((note) => note !== false);
}
