import { groupBy } from "../runtime/builtins.ts";
import { placeNode } from "./draw/moment.js";
import { STATUSES } from "./draw/styles.js";
import type { Paths, Scene } from "./scene.ts";

/** Above the median, since fixes may come in bursts and the wait between two is no silence. */
const USUAL_WAIT_QUANTILE = 0.9;
/** A tag that waits this many times longer than usual has fallen silent. */
const SILENT_WAITS = 5;

/**
 * From a scene with a node for each point of a track, to one with a node for each station and one
 * for each tag, which stands at its last known place.
 */
export function trackScene(whole: Scene, time: Float64Array, stamps: string[]): Scene {
  const { dim, ids, status, coordinates, alternative, degrees, error, covariance, reason } = whole;
  const isStation = (point: number) => Number.isNaN(time[point]);
  const stations = [...ids.keys()].filter(isStation);
  const tags = [...groupBy([...ids.keys()].filter((k) => !isStation(k)), (k) => ids[k]).values()];
  const starts = new Int32Array(tags.length + 1), nodeOf = new Int32Array(ids.length);
  stations.forEach((point, node) => nodeOf[point] = node);
  tags.forEach((fixes, tag) => {
    starts[tag + 1] = starts[tag] + fixes.length;
    for (const fix of fixes) nodeOf[fix] = stations.length + tag;
  });
  const isPlaced = (fix: number) => STATUSES[status[fix]] !== "unlocated";
  const points = [...stations, ...tags.map((fixes) => fixes.findLast(isPlaced) ?? fixes[0])];
  const paths: Paths = {
    ...{ status, coordinates, alternative, unrefined: null, degrees, error, covariance, reason },
    time,
    stamps,
    firstTag: stations.length,
    nodeOf,
    starts,
    fixes: Int32Array.from(tags.flat()),
    shown: new Int32Array(points.length),
    longestWait: Float64Array.from(tags, (fixes) => SILENT_WAITS * usualWait(time, fixes)),
  };
  const scene: Scene = {
    ...whole,
    ids: points.map((point) => ids[point]),
    status: new Uint8Array(points.length),
    coordinates: new Float64Array(points.length * dim),
    alternative: alternative && new Float64Array(points.length * dim),
    error: new Float64Array(points.length),
    covariance: new Float32Array(points.length * dim * dim),
    // Only details need these, and take them from the paths.
    degrees: null,
    reason: new Uint8Array(0),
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
