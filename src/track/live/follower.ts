/** Turns the lines of a live log into fixes, from the past alone and in bounded memory. */

import { InputError } from "../../errors.ts";
import { LEVEL_NOTE } from "../../io/depth.ts";
import type { LogLine, Reading } from "../../io/read/live.ts";
import { PACKED } from "../../linalg/small.ts";
import { median } from "../../linalg/vector.ts";
import type { Model } from "../../model/model.ts";
import { groundAt } from "../../network/ground.ts";
import { type Network, stationCount } from "../../network/network.ts";
import type { Dim } from "../../network/types.ts";
import { checkWave, dimensionOf } from "../../prepare/check_options.ts";
import { speedOf } from "../../prepare/kinds.ts";
import { addMotion, givenCorrection, noiseOptionsOf } from "../../prepare/prepare.ts";
import type { LiveRow, Report } from "../../result.ts";
import { Run } from "../../run.ts";
import { errorOf } from "../../verdict/errors.ts";
import { Doubt } from "../../verdict/trust.ts";
import type { TrackOptions } from "../track.ts";
import { LiveTag } from "./tag.ts";
import type { Heard, Setting, Station } from "./window.ts";

export type Estimated = Pick<Report, "offset" | "offsetError" | "offsets" | "scale" | "scaleError">;

export interface Hearer {
  row(row: LiveRow): void;
  warn(text: string): void;
  note(text: string): void;
}

/** Beyond these, the tag that was silent longest is forgotten, and new stations are passed over. */
const MOST_TAGS = 1000, MOST_STATIONS = 10_000;
/** This many late lines in a row mean that the clock was set back, and the tag starts afresh. */
const MOST_LATE = 20;
const MOST_WARNINGS = 20;

const DOUBTS: Record<number, string> = {
  [Doubt.UNHEARD]: "too few stations were heard",
  [Doubt.MOVABLE]: "the ranges leave room to move, or do not suit the anchors",
  [Doubt.ALTERNATIVE]:
    "another place fits about as well; with anchors in one plane, give --side or --height",
  [Doubt.CONTESTED]: "most of their ranges are outliers",
  [Doubt.MISFIT]: "the fit is poor; check the anchors and the unit",
};

export class Follower {
  fixes = 0;
  ambiguous = 0;
  readonly #stations = new Map<string, Station>();
  readonly #tags = new Map<string, { tag: LiveTag; late: number }>();
  readonly #warned = new Set<string>();
  /** Set by the first line that can be used. A point p of a window is at `origin + unit·p`. */
  #frame: Setting & { origin: number[]; unit: number } | undefined;

  /** The anchors' one height, where that has made the run 2D. */
  #level: number | undefined;
  #isBent = false;

  constructor(readonly options: TrackOptions, readonly hearer: Hearer) {
    const { anchors, frame, height } = options;
    checkWave(options);
    if (options.speed === "auto" || options.pathLoss) {
      throw new InputError(
        `--follow takes no ${
          options.pathLoss ? "strengths" : "--speed auto"
        }; run track on a saved log`,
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
    if (dim === 2 && !anchors && !asked && height === undefined) {
      this.#level = places[0][1][2];
      this.hearer.note(LEVEL_NOTE);
    }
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
      ground: height === undefined || anchors?.latitude === undefined
        ? undefined
        : groundAt(anchors.latitude, origin, unit),
    };
    for (const [id, place] of places) this.#addStation(id, place);
    return this.#frame;
  }

  #addStation(id: string, given: number[]): void {
    const { dim, origin, unit } = this.#frame!;
    const place = origin.map((_, axis) =>
      axis >= dim ? 0 : Number.isFinite(given[axis]) ? given[axis] : this.options.height!
    );
    const scaled = place.map((value, axis) => (value - origin[axis]) / unit);
    this.#stations.set(id, { id, place: scaled, serial: this.#stations.size });
    const none = {
      time: NaN,
      stamp: "",
      error: NaN,
      covariance: Array(dim * dim).fill(NaN),
      misses: [],
    };
    this.hearer.row({ ...none, id, place: place.slice(0, dim), status: "anchor" });
    if (given[2] === (this.#level ?? given[2])) return;
    this.#isBent = true;
    this.#warnOnce(
      `${id} is at another height than the first anchors, which made this run 2D, so its fixes are ambiguous from here on; start again with --dim 3`,
    );
  }

  #heard(
    { station: id, reference: base, distance, sigma, place }: Reading,
    { time, tag }: LogLine,
  ): Heard[] {
    const isNew = place && !this.options.anchors && !this.#stations.has(id);
    if (isNew && this.#stations.size < MOST_STATIONS) this.#addStation(id, place);
    const station = this.#stations.get(id), reference = this.#stations.get(base ?? id);
    if (base !== undefined && this.options.offset !== undefined) {
      throw new InputError("--follow takes no --offset with differences; run track on a saved log");
    }
    if (!station || !reference || this.#stations.has(tag)) {
      this.#warnOnce(
        `ranges from ${tag} to ${
          station ? base ?? id : id
        } are skipped, since --follow uses only those from a tag to an anchor`,
      );
      return [];
    }
    const { offset, scale } = givenCorrection(this.options), factor = scale / this.#frame!.unit;
    const speed = speedOf(this.options) ?? 1;
    return [{
      station,
      time,
      reference: base === undefined ? undefined : reference,
      distance: factor *
        (base === undefined ? Math.max(0, speed * distance - offset) : speed * distance),
      sigma: sigma && factor * speed * sigma,
      lasting: 0,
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
    const { offset, scale } = options;
    const modelOf = (network: Network): Model => {
      const readings = { distance: network.distance.map((length) => length / perReading) };
      const anchors = stationCount(network);
      return addMotion(
        {
          network,
          side: frame.side,
          offset: typeof offset === "string" ? offset : undefined,
          scale: scale === "auto" && anchors > 1,
          noiseOptions: noiseOptionsOf(readings, network, perReading, options),
        },
        options,
        anchors,
      );
    };
    return new LiveTag(frame, modelOf, new Run({}));
  }

  async #fix(id: string, tag: LiveTag): Promise<void> {
    const { point, stamp, time, block, misses, ...fix } = await tag.fix();
    const { origin, unit, height, dim, ground } = this.#frame!, doubt = fix.doubt || this.#isBent;
    const place = origin.slice(0, dim).map((at, axis) => at + unit * point[axis]);
    if (height !== undefined && !ground) place[2] = this.options.height!;
    this.fixes++;
    if (doubt) this.ambiguous++;
    if (fix.doubt) this.#warnOnce(`some fixes are ambiguous: ${DOUBTS[fix.doubt]}`);
    const known = doubt ? undefined : block;
    this.hearer.row({
      id,
      time,
      stamp,
      place,
      status: doubt ? "ambiguous" : "located",
      error: known ? unit * errorOf(known, 0) : NaN,
      covariance: Array.from(
        { length: dim * dim },
        (_, k) => unit * unit * (known?.[PACKED[k % dim + 3 * Math.floor(k / dim)]] ?? NaN),
      ),
      misses: misses.map(({ station, miss, isOutlier }) => ({
        id: station.id,
        miss: unit * miss,
        isOutlier,
      })),
    });
  }

  /** What has been estimated for each tag, as a report has it. */
  estimates(): [tag: string, Estimated][] {
    const { offset, scale } = givenCorrection(this.options),
      perUnit = (this.#frame?.unit ?? 1) / scale;
    return [...this.#tags].filter(([, { tag }]) => tag.estimates.size > 0).map(([id, { tag }]) => {
      const found: Estimated = { offset, scale, offsets: [] };
      for (const [owner, { value, error }] of tag.estimates) {
        const asOffset = error < Infinity
          ? { value: offset + value * perUnit, error: error * perUnit }
          : { value: null, error: null };
        if (owner === "scale") {
          found.scale = error < Infinity ? scale * Math.exp(value) : null;
          found.scaleError = found.scale && found.scale * error;
        } else if (owner === "offset") {
          [found.offset, found.offsetError] = [asOffset.value ?? NaN, asOffset.error];
        } else found.offsets!.push({ id: (owner as Station).id, ...asOffset });
      }
      return [id, found];
    });
  }

  #warnOnce(text: string): void {
    if (this.#warned.has(text) || this.#warned.size >= MOST_WARNINGS) return;
    this.#warned.add(text);
    this.hearer.warn(text);
  }
}
