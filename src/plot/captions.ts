import type { ReadingModel, Solution, Track } from "../result.ts";
import { boxAround } from "./draw/camera.js";
import { momentsOf } from "./draw/moment.js";
import { drawnAxes } from "./draw/spelling.js";
import { STATUSES, type StyleName, STYLES, TAG_COLOURS } from "./draw/styles.js";
import { capitalized, counted, grouped, measure, shortIds } from "./draw/text.js";
import { timeUnitOf } from "./readings.ts";
import type { Paths, Scene } from "./scene.ts";

const MOST_IDS_NAMED = 5;

export type Fact = [name: string, value: string];

/** An entry of a legend. */
export interface Key {
  style: StyleName;
  label: string;
  colour?: string;
}

export function defaultTitle({ paths, emitted }: Scene): string {
  return paths ? "Tracks" : emitted ? "Event positions" : "Node positions";
}

/** A style's name in a legend, with how many there are of it. */
export function keyLabel(scene: Scene, style: StyleName): string {
  const status = STATUSES.findIndex((name) => name === style);
  const { reading, station } = scene.words;
  const label = STYLES[style].label.replace("range", reading).replace("anchor", station);
  if (style === "outlier") return `${label} (${grouped(scene.readings.outliers)})`;
  if (status < 0) return label;
  const count = standingStatuses(scene).filter((other) => other === status).length;
  const isEvent = (own: number, node: number) => own !== status || scene.emitted?.[node];
  const sort = scene.paths ? " station" : scene.status.every(isEvent) ? " event" : "";
  const noun = style === "anchor" ? "" : sort;
  return `${label}${noun} (${grouped(count)})`;
}

/** Of every node but a track's tags. */
export function standingStatuses({ status, paths }: Scene): Uint8Array {
  return status.subarray(0, paths?.firstTag);
}

/** Each tag's colour, as long as no two share one. */
export function tagKeys(scene: Scene): Key[] {
  if (sharedColoursNote(scene)) return [];
  return shortIds(tagsOf(scene), 24)
    .map((label, tag) => ({ style: "path", label, colour: TAG_COLOURS[tag] }));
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
  const named = shortIds(missing.slice(0, MOST_IDS_NAMED), 24).join(", ");
  const rest = missing.length - MOST_IDS_NAMED;
  const more = rest > 0 ? ` and ${grouped(rest)} more` : "";
  return `Not drawn: ${counted(points.length, noun)} (${named}${more}).`;
}

/** Equal axes leave a thin network's short side without ticks, so its size is given in words. */
export function thinNote(scene: Scene): string | undefined {
  const { coordinates, dim, unit, paths, isLevel } = scene, names = drawnAxes(scene);
  const { low, high } = boxAround([paths?.coordinates ?? coordinates], dim);
  const spans = low.slice(0, isLevel ? 2 : dim).map((value, axis) => high[axis] - value);
  if (Math.min(...spans) > Math.max(...spans) / 10) return undefined;
  const sizes = spans.map((span, axis) => `${measure(span, unit)} in ${names[axis]}`);
  return `The axes share one scale; the nodes span ${sizes.join(", ")}.`;
}

export function poorFitNote({ report }: Solution, { words }: Scene): string | undefined {
  if (report.fit === "good") return undefined;
  return `The fit is poor: the ${words.reading}s disagree with this map by more than noise explains.`;
}

/** The figures of a run. */
export function summary({ ids, residuals, report }: Solution, scene: Scene): Fact[] {
  const { paths, unit, words, readings } = scene;
  const scores = {
    "RMSD before": scene.unrefined ? report.rmsd?.sdp : undefined,
    RMSD: finalRmsd(report),
  };
  const distinct = (ends: Int32Array): string => grouped(new Set(ends).size);
  const counts: Fact[] = report.kind === "arrival"
    ? [["Events", distinct(residuals.from)], ["Receivers", distinct(residuals.to)]]
    : [["Nodes", grouped(ids.length)]];
  const references = residuals.reference?.filter((id) => !id).length ?? 0;
  return [
    ...paths ? trackFacts(paths, scene) : counts,
    [`${capitalized(words.reading)}s`, grouped(readings.total - references)],
    ["Method", report.method],
    ["Fit", report.fit],
    ...modelFacts(report, scene),
    ...Object.entries(scores).flatMap(([name, value]): Fact[] =>
      value === undefined ? [] : [[name, measure(value, unit)]]
    ),
  ];
}

/** The noise, and whatever makes lengths of the readings. */
export function modelFacts(model: ReadingModel, { unit }: Scene): Fact[] {
  const { kind, offset, speed, pathLoss } = model, scale = model.scale ?? 1;
  const plain = (value: number): string => `${Number(value.toPrecision(5))}`;
  const law = pathLoss &&
    `${pathLoss.level.toFixed(1)} dBm at 1 ${unit || "unit"}, exponent ${
      pathLoss.exponent.toFixed(2)
    }`;
  const facts: [string, string | false | 0][] = [
    ["Noise", noiseText(model, unit)],
    [
      "Speed",
      speed !== undefined && (speed ? `${plain(speed)}${unit && ` ${unit}/s`}` : "undetermined"),
    ],
    ["Path loss", kind === "rssi" && (law ?? "undetermined")],
    ["Range scale", scale !== 1 && plain(scale)],
    ["Range offset", offset && measure(offset, unit)],
  ];
  return facts.filter((fact): fact is Fact => !!fact[1]);
}

function noiseText({ kind, noise: { model, sigma }, speed }: ReadingModel, unit: string): string {
  if (!sigma) return model;
  if (model !== "absolute") return `${model}, σ = ${measure(sigma, "")}`;
  if (kind === "rssi") return `σ = ${measure(sigma, "dB")}`;
  const [symbol, perSecond] = timeUnitOf(sigma / speed!);
  const time = speed ? `, or ${measure(perSecond * sigma / speed, symbol)}` : "";
  return `σ = ${measure(sigma, unit)}${time}`;
}

/** What a figure of anything but plain ranges must say of its readings. */
export function modelNote({ report }: Solution, scene: Scene): string | undefined {
  if (report.speed === undefined && report.kind !== "rssi") return undefined;
  const facts = modelFacts(report, scene).map(([name, value]) => `${name}: ${value}.`);
  return `From ${scene.words.reading}s. ${facts.join(" ")}`;
}

function trackFacts(paths: Paths, { words }: Scene): Fact[] {
  const { firstTag, longestWait, fixes, stamps } = paths;
  const moments = momentsOf(paths);
  return [
    [words.stations, grouped(firstTag)],
    ["Tags", grouped(longestWait.length)],
    ["Fixes", grouped(fixes.length)],
    ["From", stamps[moments[0]] ?? ""],
    ["To", stamps[moments[moments.length - 1]] ?? ""],
  ];
}

export function finalRmsd({ rmsd }: Solution["report"]): number | undefined {
  return rmsd?.refined ?? rmsd?.sdp;
}
