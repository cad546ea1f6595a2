import { InputError } from "../errors.ts";
import type { Track } from "../result.ts";
import { placeNode } from "./draw/moment.js";
import { STATUSES } from "./draw/styles.js";
import { degrees, nodesOf, type PageScene, type Paths, type PlotOptions } from "./scene.ts";

/** Above the median, since fixes may come in bursts and the wait between two is no silence. */
const USUAL_WAIT_QUANTILE = 0.9;
/** A tag that waits this many times longer than usual has fallen silent. */
const SILENT_WAITS = 5;

/** A node for each station, and one for each tag, which stands at its last known place. */
export function trackScene(track: Track, options: PlotOptions): PageScene {
  if (options.truth) {
    throw new InputError("cannot draw a truth with a track, since it has no times: leave it out");
  }
  const { dim, ids, time, stamps } = track;
  const isStation = (point: number) => Number.isNaN(time[point]);
  const stations = [...ids.keys().filter(isStation)];
  const tags = [...Map.groupBy(ids.keys().filter((k) => !isStation(k)), (k) => ids[k]).values()];
  const starts = new Int32Array(tags.length + 1);
  tags.forEach((fixes, tag) => starts[tag + 1] = starts[tag] + fixes.length);
  const paths: Paths = {
    ...nodesOf(track),
    degree: degrees(track),
    time,
    stamps,
    firstTag: stations.length,
    starts,
    fixes: Int32Array.from(tags.flat()),
    shown: new Int32Array(stations.length + tags.length),
    longestWait: Float64Array.from(tags, (fixes) => SILENT_WAITS * usualWait(time, fixes)),
  };
  const isPlaced = (fix: number) => STATUSES[paths.status[fix]] !== "unlocated";
  const points = [...stations, ...tags.map((fixes) => fixes.findLast(isPlaced) ?? fixes[0])];
  const scene: PageScene = {
    dim,
    ids: points.map((point) => ids[point]),
    unit: options.unit ?? "",
    status: new Uint8Array(points.length),
    coordinates: new Float64Array(points.length * dim),
    error: new Float64Array(points.length),
    covariance: new Float32Array(points.length * dim * dim),
    degree: new Int32Array(points.length),
    typicalError: paths.typicalError,
    truth: null,
    unrefined: null,
    outliers: new Int32Array(),
    ranges: new Int32Array(),
    paths,
  };
  points.forEach((point, node) => placeNode(scene, paths, node, point));
  return scene;
}

function usualWait(time: Float64Array, fixes: number[]): number {
  const waits = Float64Array.from(fixes.slice(1), (fix, k) => time[fix] - time[fixes[k]])
    .filter((wait) => wait > 0).sort();
  return waits[Math.floor(USUAL_WAIT_QUANTILE * (waits.length - 1))] ?? 0;
}
