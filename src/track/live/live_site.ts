/**
 * What all tags of a live log have in common: the stations, the frame, and how readings become
 * lengths.
 */

import type { Kind, LogEdges } from "../../kinds/kind.ts";
import { kindOf } from "../../kinds/mod.ts";
import { median } from "../../linalg/vector.ts";
import type { Model } from "../../model/model.ts";
import { type Ground, groundAt } from "../../network/ground.ts";
import { corrected } from "../../network/network.ts";
import type { Conversion, Correction, Dim, KindName, Log } from "../../network/types.ts";
import type { RunOptions } from "../../options.ts";
import { Scratch } from "../../parallel/scratch.ts";
import { dimensionOf } from "../../prepare/check_options.ts";
import { checkKind } from "../../prepare/lengths.ts";
import { givenCorrection, modelOf } from "../../prepare/prepare.ts";
import { resolutionOf } from "../../prepare/resolution.ts";
import { checkSiteKind } from "../../prepare/site.ts";
import type { TrackRunOptions } from "../track.ts";

/** New stations beyond these are passed over. */
const MOST_STATIONS = 10_000;

/** Its place is in the site's frame. */
export interface Station {
  id: string;
  place: number[];
  sigma: number;
  /** How many were known before it. */
  serial: number;
}

/** A point p of a window is at `origin + unit·p`. */
export class LiveSite {
  readonly stations = new Map<string, Station>();
  /** By serial. */
  readonly bySerial: Station[] = [];
  readonly ids: string[] = [];
  /** For the round or the fix that is being worked on. */
  readonly scratch = new Scratch();
  readonly dim: Dim;
  readonly origin: number[];
  readonly unit: number;
  /** Of the tags, in the site's frame. */
  readonly height: number | undefined;
  readonly ground: Ground | undefined;
  /** The anchors' one height, where that has made the run 2D. */
  readonly level: number | undefined;
  readonly kind: Kind;
  readonly correction: Correction;
  /** Whether any station has a sigma. */
  isUncertain = false;
  /** The tags that have been followed for a while: those that have shown a lasting error, and all. */
  readonly tried = { lasting: 0, tags: 0 };
  /** Of the logs of the sigmas so far. */
  readonly #sigmas = { sum: 0, count: 0 };
  /** Set by the first round. */
  #first: { conversion: Conversion; options: RunOptions; timekeeper: string } | undefined;

  /**
   * `places` are those of the first stations, and `length` stands in for their spread if they have
   * none.
   */
  constructor(
    readonly kindName: KindName,
    readonly options: TrackRunOptions,
    places: number[][],
    length: number,
  ) {
    const { anchors, height, side, dim: asked } = options;
    checkSiteKind(options.site, kindName);
    checkKind(this.kind = kindOf({ kind: kindName }), options);
    const isLevel = places.every((place) => place[2] === places[0][2]);
    const isGiven = anchors || asked || height !== undefined;
    const dim = this.dim = isGiven ? dimensionOf(options) : isLevel && !side ? 2 : 3;
    this.level = dim === 2 && !isGiven ? places[0][2] : undefined;
    const origin = this.origin = [0, 1, 2].map((axis) =>
      axis < dim ? median(places.map((place) => place[axis] || 0)) : 0
    );
    const reach = (place: number[]): number =>
      Math.hypot(...origin.slice(0, dim).map((at, axis) => place[axis] - at || 0));
    this.unit = median(places.map(reach)) || Math.abs(length) || 1;
    this.height = height === undefined ? undefined : (height - origin[2]) / this.unit;
    this.ground = height === undefined || anchors?.latitude === undefined
      ? undefined
      : groundAt(anchors.latitude, origin, this.unit);
    this.correction = givenCorrection(options);
  }

  get isFull(): boolean {
    return this.ids.length >= MOST_STATIONS;
  }

  /** Whether any unknown belongs to a station, and so to all tags. */
  get hasUnknowns(): boolean {
    return this.options.offset === "each" || !!this.kind.paths.gain || this.isUncertain;
  }

  /** A reading that lacks a sigma gets a typical one, once any has had one. */
  sigmaFor(given: number | undefined): number | undefined {
    const logs = this.#sigmas;
    if (!given) return logs.count > 0 ? Math.exp(logs.sum / logs.count) : undefined;
    logs.sum += Math.log(given);
    logs.count++;
    return given;
  }

  /** Returns its place as it is to be printed. */
  add(id: string, given: number[], sigma = 0): number[] {
    const { dim, origin, unit } = this;
    const place = origin.map((_, axis) =>
      axis >= dim ? 0 : Number.isFinite(given[axis]) ? given[axis] : this.options.height!
    );
    const scaled = place.map((value, axis) => (value - origin[axis]) / unit);
    const station = { id, place: scaled, sigma: sigma / unit, serial: this.ids.push(id) - 1 };
    this.stations.set(id, station);
    this.bySerial.push(station);
    this.isUncertain ||= sigma > 0;
    return place.slice(0, dim);
  }

  /** A point of a window, in the input's frame. */
  inInput(point: number[]): number[] {
    return this.origin.slice(0, this.dim).map((at, axis) => at + this.unit * point[axis]);
  }

  /** The edges of one round's readings, in the site's unit. */
  edgesOf(log: Log): LogEdges {
    const { kind, correction: { offset, scale } } = this;
    const { conversion } = this.#first ??= this.#begin(log);
    kind.extend?.(conversion, log, this.options);
    conversion.resolution = resolutionOf(log, conversion);
    const lengths = kind.toLengths(log, conversion);
    return corrected(
      kind.inRounds(lengths, log.from),
      () => offset,
      scale / this.unit,
      kind.leastLength,
      this.scratch,
    );
  }

  #begin(log: Log): { conversion: Conversion; options: RunOptions; timekeeper: string } {
    const conversion = this.kind.conversionOf(log, this.options);
    const options = this.kind.optionsFor(this.options, conversion);
    // The next reading may be an outlier, though none has been so far.
    const loss = options.loss === "squared" ? "squared" : "robust";
    return { conversion, options: { ...options, loss }, timekeeper: this.ids[log.to[0]] };
  }

  /** As `track` would have it, before anything is learnt. */
  modelOf(known: Pick<Model, "network" | "names" | "anchorSigma">): Model {
    const { conversion, options, timekeeper } = this.#first!;
    const { correction, unit } = this;
    return {
      ...modelOf(known, { conversion, correction, unit }, options),
      timekeeper,
    };
  }
}
