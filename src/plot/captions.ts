import type { Solution, Track } from "../result.ts";
import { AXES, boxAround } from "./draw/camera.js";
import { momentsOf } from "./draw/moment.js";
import { STATUSES, type StyleName, STYLES, TAG_COLOURS } from "./draw/styles.js";
import { counted, grouped, measure, shortened } from "./draw/text.js";
import type { Paths, Scene } from "./scene.ts";

const MOST_IDS_NAMED = 5;

type Fact = [name: string, value: string];

/** An entry of a legend. */
export interface Key {
  style: StyleName;
  label: string;
  colour?: string;
}

export function defaultTitle({ paths }: Scene): string {
  return paths ? "Tracks" : "Node positions";
}

/** A style's name in a legend, with how many there are of it. */
export function keyLabel(scene: Scene, style: StyleName): string {
  const status = STATUSES.findIndex((name) => name === style);
  const { label } = STYLES[style];
  if (style === "outlier") return `${label} (${grouped(scene.outliers.length / 2)})`;
  if (status < 0) return label;
  const count = standingStatuses(scene).filter((other) => other === status).length;
  const noun = scene.paths && style !== "anchor" ? " station" : "";
  return `${label}${noun} (${grouped(count)})`;
}

/** Of every node but a track's tags. */
export function standingStatuses({ status, paths }: Scene): Uint8Array {
  return status.subarray(0, paths?.firstTag);
}

/** Each tag's colour, as long as no two share one. */
export function tagKeys(scene: Scene): Key[] {
  if (sharedColoursNote(scene)) return [];
  return tagsOf(scene)
    .map((id, tag) => ({ style: "path", label: shortened(id, 24), colour: TAG_COLOURS[tag] }));
}

export function sharedColoursNote(scene: Scene): string | undefined {
  const { length } = tagsOf(scene);
  if (length <= TAG_COLOURS.length) return undefined;
  return `The ${grouped(length)} tags share ${TAG_COLOURS.length} colours.`;
}

function tagsOf({ ids, paths }: Scene): string[] {
  return paths ? ids.slice(paths.firstTag) : [];
}

/** Names the nodes that no picture can show. */
export function unlocatedNote(solution: Solution | Track): string | undefined {
  const points = solution.ids.filter((_, node) => solution.status[node] === "unlocated");
  if (points.length === 0) return undefined;
  const missing = [...new Set(points)];
  const noun = "time" in solution ? "unlocated position" : "unlocated node";
  const named = missing.slice(0, MOST_IDS_NAMED).map((id) => shortened(id, 24)).join(", ");
  const rest = missing.length - MOST_IDS_NAMED;
  const more = rest > 0 ? ` and ${grouped(rest)} more` : "";
  return `Not drawn: ${counted(points.length, noun)} (${named}${more}).`;
}

/** Equal axes leave a thin network's short side without ticks, so its size is given in words. */
export function thinNote({ coordinates, dim, unit, paths }: Scene): string | undefined {
  const { low, high } = boxAround([paths?.coordinates ?? coordinates], dim);
  const spans = low.slice(0, dim).map((value, axis) => high[axis] - value);
  if (Math.min(...spans) > Math.max(...spans) / 10) return undefined;
  const sizes = spans.map((span, axis) => `${measure(span, unit)} in ${AXES[axis]}`);
  return `The axes share one scale; the nodes span ${sizes.join(", ")}.`;
}

export function poorFitNote({ report }: Solution): string | undefined {
  if (report.fit === "good") return undefined;
  return "The fit is poor: the ranges disagree with this map by more than noise explains.";
}

/** The figures of a run. */
export function summary({ ids, residuals, report }: Solution, scene: Scene): Fact[] {
  const { model, sigma } = report.noise;
  const size = sigma && measure(sigma, model === "absolute" ? scene.unit : "");
  const lengths: [string, number | undefined][] = [
    ["Range offset", report.offset || undefined],
    ["RMSD before", scene.unrefined ? report.rmsd?.sdp : undefined],
    ["RMSD", finalRmsd(report)],
  ];
  const scale = report.scale ?? 1;
  const factors: Fact[] = scale === 1 ? [] : [["Range scale", `${Number(scale.toPrecision(5))}`]];
  return [
    ...scene.paths ? trackFacts(scene.paths) : [["Nodes", grouped(ids.length)] as Fact],
    ["Ranges", grouped(residuals.from.length)],
    ["Method", report.method],
    ["Noise", size ? `${model}, σ = ${size}` : model],
    ["Fit", report.fit],
    ...factors,
    ...lengths.flatMap(([name, value]): Fact[] =>
      value === undefined ? [] : [[name, measure(value, scene.unit)]]
    ),
  ];
}

function trackFacts(paths: Paths): Fact[] {
  const { firstTag, longestWait, fixes, stamps } = paths;
  const moments = momentsOf(paths);
  return [
    ["Stations", grouped(firstTag)],
    ["Tags", grouped(longestWait.length)],
    ["Fixes", grouped(fixes.length)],
    ["From", stamps[moments[0]] ?? ""],
    ["To", stamps[moments[moments.length - 1]] ?? ""],
  ];
}

export function finalRmsd({ rmsd }: Solution["report"]): number | undefined {
  return rmsd?.refined ?? rmsd?.sdp;
}
