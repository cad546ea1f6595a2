/** The present state of a live run, in bounded memory, as its page is sent it. */

import type { Points } from "../../network/types.ts";
import type { LiveRow, Track } from "../../result.ts";
import type { PageScene } from "../scene.ts";
import { pack } from "../shell.ts";
import { trackScene } from "../track_scene.ts";

export interface Health {
  id: string;
  /** In seconds since it was last heard; null if it never was. */
  silence: number | null;
  isSilent: boolean;
  /** Of its latest readings: their mean miss, and the share that were outliers. */
  miss: number;
  outliers: number;
}

export interface LiveState {
  /** Packed. The stations come first, in the order of `stations`. */
  scene: PageScene | null;
  stations: Health[];
  /** For each tag, in seconds since its last fix. */
  ages: number[];
  warnings: string[];
}

/** The fixes that are kept: of one tag, and of all. */
const TRAIL = { each: 150, all: 6000 };
const MOST_TAGS = 1000, MOST_WARNINGS = 20;
/** The weight of a new reading in a station's means. */
const RECENT = 0.1;
/** A station is silent after this many of its usual waits, and this many seconds at least. */
const SILENT = { waits: 5, seconds: 2 };

const NONE: LiveRow["misses"] = [];

/** A tag's latest fixes, and when the last came. */
interface Trail {
  fixes: LiveRow[];
  at: number;
}

export class Board {
  readonly #stations = new Map<
    string,
    { entry: LiveRow; at: number; wait: number; miss: number; outliers: number }
  >();
  readonly #tags = new Map<string, Trail>();
  readonly #warnings: string[] = [];

  /** The `anchors` are shown until the run has named its own. */
  constructor(anchors?: Points) {
    anchors?.ids.forEach((id, k) => {
      const { dim, coordinates } = anchors,
        place = [...coordinates.subarray(dim * k, dim * (k + 1))];
      this.add({
        id,
        time: NaN,
        stamp: "",
        place,
        status: "anchor",
        error: NaN,
        covariance: [],
        misses: [],
      });
    });
  }

  add(entry: LiveRow): void {
    const { id, status, misses } = entry, at = performance.now() / 1000;
    if (status === "anchor") {
      return void this.#stations.set(id, { entry, at: NaN, wait: 0, miss: 0, outliers: 0 });
    }
    const tag = this.#tags.get(id) ?? { fixes: [], at };
    if (!this.#tags.has(id)) this.#admit(id, tag);
    tag.at = at;
    // After its clock was set back, a tag starts a new trail.
    if (entry.time < tag.fixes.at(-1)?.time!) tag.fixes = [];
    if (tag.fixes.push({ ...entry, misses: NONE }) > this.#trail) tag.fixes.shift();
    for (const { id, miss, isOutlier } of misses) {
      const station = this.#stations.get(id)!, share = Number.isNaN(station.at) ? 1 : RECENT;
      station.wait += RECENT * (at - station.at - station.wait || 0);
      station.miss += share * (miss - station.miss);
      station.outliers += RECENT * (Number(isOutlier) - station.outliers);
      station.at = at;
    }
  }

  /** The fixes that each tag shows. */
  get #trail(): number {
    return Math.min(TRAIL.each, Math.ceil(TRAIL.all / this.#tags.size));
  }

  #admit(id: string, tag: Trail): void {
    const tags = this.#tags, before = this.#trail;
    if (tags.set(id, tag).size > MOST_TAGS) {
      tags.delete(tags.entries().reduce((a, b) => b[1].at < a[1].at ? b : a)[0]);
    }
    if (this.#trail === before) return;
    for (const { fixes } of tags.values()) fixes.splice(0, fixes.length - this.#trail);
  }

  warn(text: string): void {
    if (this.#warnings.push(text) > MOST_WARNINGS) this.#warnings.shift();
  }

  /** A `LiveState`, as one line of JSON. */
  state(): string {
    const now = performance.now() / 1000,
      stations = [...this.#stations.values()],
      tags = [...this.#tags.values()];
    const entries = [
      ...stations.map(({ entry }) => entry),
      ...tags.flatMap(({ fixes }) => fixes),
    ];
    const health = stations.map(({ entry: { id }, at, wait, miss, outliers }): Health => ({
      id,
      silence: now - at,
      isSilent: !(now - at < Math.max(SILENT.seconds, SILENT.waits * wait)),
      miss,
      outliers,
    }));
    return JSON.stringify({
      scene: entries.length > 0 ? pack(trackScene(trackOf(entries), {})) : null,
      stations: health,
      ages: tags.map(({ at }) => now - at),
      warnings: this.#warnings,
    });
  }
}

/** As much of a track as a scene needs. */
function trackOf(entries: LiveRow[]): Track {
  const dim = entries[0].place.length, none = new Int32Array(0);
  const covariance = new Float64Array(entries.length * dim * dim).fill(NaN);
  entries.forEach((entry, k) => covariance.set(entry.covariance, k * dim * dim));
  return {
    dim,
    ids: entries.map(({ id }) => id),
    time: Float64Array.from(entries, ({ time }) => time),
    stamps: entries.map(({ stamp }) => stamp),
    status: entries.map(({ status }) => status),
    coordinates: Float64Array.from(entries.flatMap(({ place }) => place)),
    // Only the last fix of each tag has an ellipse, and a say in their magnification.
    error: Float64Array.from(
      entries,
      ({ id, error }, k) => entries[k + 1]?.id === id ? NaN : error,
    ),
    covariance,
    residuals: { from: none, to: none },
  } as unknown as Track;
}
