/** Gathers a live tag's readings into rounds, by the rule of `roundsOf`. */

import type { Log } from "../../network/types.ts";
import { BURST, spanOfRound } from "../rounds.ts";
import { History } from "./history.ts";
import type { LiveSite, Station } from "./live_site.ts";

/** As the log has it. */
export interface StationReading {
  station: Station;
  /** Of a difference. */
  reference?: Station;
  time: number;
  value: number;
  sigma?: number;
}

/** A clock that stands still must not fill the memory. */
const MOST_READINGS = 400;
/** Stations heard in this many rounds are expected in the next. */
const RECENT = 3;

/** The round that is open. Those before it are in the `history`. */
export class OpenRound {
  readonly history = new History();
  readings: StationReading[] = [];
  /** Of its latest reading. */
  time = -Infinity;
  stamp = "";
  /** Whether it has readings that are to get a fix. */
  isOwing = false;
  /** The time of a typical round; NaN until it is known. */
  period = NaN;
  /** Of an event: the seconds after `time` for which its first edge would read 0. */
  zeroAt: number | undefined;
  #lastWithoutSigmas = -1;
  #isFixed = false;
  #isConverted = true;
  /** The stations that recent rounds had, each with the serial of the last that did. */
  #expected: { station: Station; serial: number }[] = [];

  constructor(readonly site: LiveSite) {}

  /** Whether all rounds that a smoothing has come with sigmas. */
  get hasSigmas(): boolean {
    return this.#lastWithoutSigmas <= this.history.serial - this.history.length;
  }

  /** Under a slow clock, too, once a station comes again after others. */
  isEndedBy(readings: StationReading[]): boolean {
    const { time, station } = readings[0], { kind } = this.site;
    if (this.readings.length === 0 || kind.hasEvents) return time !== this.time;
    const repeats = readings.some((reading) => this.#has(reading.station));
    const since = time - this.readings[0].time;
    return time > this.time
      ? (repeats && !(since < BURST * this.period)) || since >= spanOfRound(kind) * this.period
      : repeats && time === this.time && station !== this.readings.at(-1)!.station;
  }

  /** An event is dated by its first arrival, which may seem early on that receiver's own clock. */
  isLate(time: number): boolean {
    const { kind, options } = this.site;
    return this.readings.length > 0 && time < this.readings[0].time &&
      (!kind.hasEvents || options.offset !== "each" || this.history.began.includes(time));
  }

  /** To a new round if they end this one. */
  add(readings: StationReading[], stamp: string): void {
    const { time } = readings[0];
    if (this.isEndedBy(readings)) this.#open(time);
    if (this.readings.length < MOST_READINGS) {
      for (const reading of readings) this.readings.push(reading);
    }
    if (time >= this.time) [this.time, this.stamp] = [time, stamp];
    this.#isConverted = false;
    // An event gets one fix. An arrival that comes after that still serves the later ones.
    this.isOwing = !(this.#isFixed && this.site.kind.hasEvents);
  }

  /** Whether it has all stations that the tag has lately heard, or at first all there are. */
  isComplete(): boolean {
    const { readings, site: { ids } } = this, expected = this.#expected;
    if (expected.length > 0) {
      return readings.length >= expected.length &&
        expected.every(({ station }) => this.#has(station));
    }
    const heard = new Set(
      readings.flatMap(({ station, reference = station }) => [station, reference]),
    );
    return heard.size >= ids.length;
  }

  /** For a fix. */
  settle(): void {
    this.isOwing = false;
    this.#isFixed = true;
    this.convert();
  }

  /** The station of a reference does not count. */
  #has(station: Station): boolean {
    return this.readings.some((reading) => reading.station === station);
  }

  #open(time: number): void {
    const { history, site: { height, dim } } = this, { serial } = history;
    this.convert();
    for (const { station } of this.readings) {
      const entry = this.#expected.find((each) => each.station === station);
      if (entry) entry.serial = serial;
      else this.#expected.push({ station, serial });
    }
    this.#expected = this.#expected.filter((each) => each.serial > serial - RECENT);
    // A path starts a little off the origin, in no special place.
    history.open(time, [0.5, -0.4, height ?? (dim === 3 ? -1 : 0)]);
    this.readings = [];
    this.time = time;
    this.#isFixed = false;
  }

  /** Puts its edges in the history. */
  convert(): void {
    if (this.#isConverted) return;
    const { readings, site } = this, { scratch } = site, count = readings.length;
    scratch.reset();
    const log: Log = {
      ids: site.ids,
      kind: site.kindName,
      // The tag is none of the `ids`.
      from: scratch.ints(count).fill(-1),
      to: scratch.ints(count),
      distance: scratch.floats(count),
      time: scratch.floats(count),
      reference: readings[0].reference && scratch.ints(count),
      sigma: readings.every(({ sigma }) => sigma) ? scratch.floats(count) : undefined,
    };
    readings.forEach(({ station, reference, time, value, sigma }, k) => {
      log.to[k] = station.serial;
      log.distance[k] = value;
      log.time[k] = time;
      if (log.reference) log.reference[k] = reference!.serial;
      if (log.sigma) log.sigma[k] = sigma!;
    });
    if (!log.sigma) this.#lastWithoutSigmas = this.history.serial;
    const edges = site.edgesOf(log);
    this.history.setEdges(edges);
    this.zeroAt = edges.zeroAt?.[0];
    this.#isConverted = true;
  }
}
