/** Turns the lines of a live log into fixes, from the past alone and in bounded memory. */

import { InputError } from "../errors.ts";
import { LEVEL_NOTE } from "../io/depth.ts";
import type { LogLine, Reading } from "../io/read/live.ts";
import { median } from "../linalg/vector.ts";
import type { Network } from "../network/network.ts";
import type { Dim } from "../network/types.ts";
import { dimensionOf } from "../prepare/check_options.ts";
import { beliefOf, givenCorrection } from "../prepare/prepare.ts";
import type { Track } from "../result.ts";
import { Run } from "../run.ts";
import { Doubt } from "../verdict/trust.ts";
import { LiveTag } from "./live_tag.ts";
import type { TrackOptions } from "./track.ts";
import type { Heard, Setting } from "./window.ts";

export type Rows = Pick<Track, "ids" | "dim" | "coordinates" | "status" | "error" | "stamps">;

/** Beyond these, the tag that was silent longest is forgotten, and new stations are passed over. */
const MOST_TAGS = 1000, MOST_STATIONS = 10_000;
/** This many late lines in a row mean that the clock was set back, and the tag starts afresh. */
const MOST_LATE = 20;
const MOST_WARNINGS = 20;

const DOUBTS: Record<number, string> = {
  [Doubt.UNHEARD]: "too few stations were heard",
  [Doubt.MOVABLE]: "the ranges leave room to move, or do not suit the anchors",
  [Doubt.RIVAL]:
    "another place fits about as well; with anchors in one plane, give --side or --height",
  [Doubt.CONTESTED]: "most of their ranges are outliers",
  [Doubt.MISFIT]: "the fit is poor; check the anchors and the unit",
};

export class Follower {
  fixes = 0;
  ambiguous = 0;
  readonly #stations = new Map<string, number[]>();
  readonly #tags = new Map<string, { tag: LiveTag; late: number }>();
  readonly #warned = new Set<string>();
  /** Set by the first line that can be used. A point p of a window is at `origin + unit·p`. */
  #frame: Setting & { origin: number[]; unit: number } | undefined;

  constructor(
    readonly options: TrackOptions,
    readonly print: (rows: Rows) => void,
    readonly warn: (text: string) => void,
  ) {
    const { anchors, offset, scale, frame, height } = options;
    for (const [name, value] of Object.entries({ offset, scale })) {
      if (typeof value !== "string") continue;
      throw new InputError(
        `--follow cannot estimate --${name} ${value}; run track on a saved log, and give the number`,
      );
    }
    const axes = height === undefined ? dimensionOf(options) : 2;
    if (
      frame ||
      anchors?.coordinates.some((value, at) => at % anchors.dim < axes && Number.isNaN(value))
    ) {
      throw new InputError(
        "--follow needs every anchor in full; run track on a saved log to locate them",
      );
    }
  }

  async take(line: LogLine): Promise<void> {
    if (line.readings.length === 0) return;
    this.#frame ??= this.#begin(line.readings);
    const heard = line.readings.flatMap((reading) => this.#heard(reading, line));
    if (heard.length === 0) return;
    const entry = this.#entryFor(line.tag);
    if (line.time < entry.tag.began) {
      this.#warnOnce("lines that are earlier than the last round are skipped");
      if (++entry.late >= MOST_LATE) this.#tags.delete(line.tag);
      return;
    }
    const { tag } = entry;
    entry.late = 0;
    if (tag.isOwing && tag.beginsRound(heard)) await this.#fix(line.tag, tag);
    tag.add(heard, line.stamp);
    if (line.isRound || tag.isComplete(this.#stations.size)) await this.#fix(line.tag, tag);
  }

  /** Gives a fix for each round that is still open, when the log pauses or ends. */
  async flush(): Promise<void> {
    for (const [id, { tag }] of this.#tags) if (tag.isOwing) await this.#fix(id, tag);
  }

  #begin(readings: Reading[]): Setting & { origin: number[]; unit: number } {
    const { anchors, height, side, dim: asked } = this.options;
    const places = anchors
      ? anchors.ids.map((
        id,
        k,
      ): [string, number[]] => [id, [
        ...anchors.coordinates.subarray(k * anchors.dim, (k + 1) * anchors.dim),
      ]])
      : readings.flatMap(({ station, place }): [string, number[]][] =>
        place ? [[station, place]] : []
      );
    if (places.length === 0) {
      throw new InputError(
        "--follow needs --anchors; run track on a saved log to locate the stations",
      );
    }
    const isLevel = places.every(([, place]) => place[2] === places[0][1][2]);
    const dim: Dim = anchors || asked || height !== undefined
      ? dimensionOf(this.options)
      : isLevel && !side
      ? 2
      : 3;
    if (dim === 2 && !anchors && !asked && height === undefined) this.#warnOnce(LEVEL_NOTE);
    const origin = [0, 1, 2].map((axis) =>
      axis < dim ? median(places.map(([, place]) => place[axis] || 0)) : 0
    );
    const unit = median(
      places.map(([, place]) =>
        Math.hypot(...origin.slice(0, dim).map((at, axis) => place[axis] - at || 0))
      ),
    ) || readings[0].distance || 1;
    this.#frame = {
      dim,
      origin,
      unit,
      side: side && (side === "below" ? -1 : 1),
      height: height === undefined ? undefined : (height - origin[2]) / unit,
    };
    for (const [id, place] of places) this.#addStation(id, place);
    return this.#frame;
  }

  #addStation(id: string, given: number[]): void {
    const { dim, origin, unit } = this.#frame!;
    const place = origin.map((_, axis) =>
      axis >= dim ? 0 : Number.isFinite(given[axis]) ? given[axis] : this.options.height!
    );
    this.#stations.set(id, place.map((value, axis) => (value - origin[axis]) / unit));
    this.#print(id, "", place, "anchor", NaN);
  }

  #heard({ station: id, distance, sigma, place }: Reading, { time, tag }: LogLine): Heard[] {
    const isNew = place && !this.options.anchors && !this.#stations.has(id);
    if (isNew && this.#stations.size < MOST_STATIONS) this.#addStation(id, place);
    const station = this.#stations.get(id);
    if (!station || this.#stations.has(tag)) {
      this.#warnOnce(
        `ranges from ${tag} to ${id} are skipped, since --follow uses only those from a tag to an anchor`,
      );
      return [];
    }
    const { offset, scale } = givenCorrection(this.options), factor = scale / this.#frame!.unit;
    return [{
      station,
      time,
      distance: factor * Math.max(0, distance - offset),
      sigma: sigma && factor * sigma,
    }];
  }

  #entryFor(id: string): { tag: LiveTag; late: number } {
    const entry = this.#tags.get(id) ?? { tag: this.#newTag(), late: 0 };
    this.#tags.delete(id);
    this.#tags.set(id, entry);
    if (this.#tags.size > MOST_TAGS) this.#tags.delete(this.#tags.keys().next().value!);
    return entry;
  }

  #newTag(): LiveTag {
    const frame = this.#frame!, perReading = givenCorrection(this.options).scale / frame.unit;
    // The next reading may be an outlier, though none has been so far.
    const options = {
      ...this.options,
      loss: this.options.loss === "squared" ? "squared" as const : "robust" as const,
    };
    const belief = (network: Network) =>
      beliefOf(
        { distance: network.distance.map((length) => length / perReading) },
        network,
        perReading,
        options,
      );
    return new LiveTag(frame, belief, new Run({}));
  }

  async #fix(id: string, tag: LiveTag): Promise<void> {
    const { point, stamp, doubt, error } = await tag.fix(), { origin, unit, height } = this.#frame!;
    const place = origin.map((at, axis) => at + unit * point[axis]);
    if (height !== undefined) place[2] = this.options.height!;
    this.fixes++;
    if (doubt) {
      this.ambiguous++;
      this.#warnOnce(`some fixes are ambiguous: ${DOUBTS[doubt]}`);
    }
    this.#print(id, stamp, place, doubt ? "ambiguous" : "located", doubt ? NaN : unit * error);
  }

  #print(
    id: string,
    stamp: string,
    place: number[],
    status: Rows["status"][number],
    error: number,
  ): void {
    const { dim } = this.#frame!, coordinates = Float64Array.from(place.slice(0, dim));
    this.print({
      ids: [id],
      dim,
      coordinates,
      status: [status],
      error: Float64Array.of(error),
      stamps: [stamp],
    });
  }

  #warnOnce(text: string): void {
    if (this.#warned.has(text) || this.#warned.size >= MOST_WARNINGS) return;
    this.#warned.add(text);
    this.warn(text);
  }
}
