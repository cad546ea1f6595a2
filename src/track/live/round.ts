/** One round of a live tag. Its edges are made once, and every window that holds it copies them. */

import type { LogEdges } from "../../kinds/kind.ts";
import type { Log } from "../../network/types.ts";
import type { Ways } from "../places.ts";
import type { Site, Station } from "./site.ts";
import type { Spell } from "../../model/bias/spells.ts";

/** By link: the spell that is going on, whether or not a round has a reading of it. */
type Ongoing = ReadonlyMap<number, Omit<Spell, "edges">>;

const ALL_CLEAR: Ongoing = new Map();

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

export class Round {
  readonly readings: StationReading[] = [];
  /** Of its latest reading. */
  time = -Infinity;
  stamp = "";
  readonly point: Float64Array;
  /** To this round, or else to the latest that had places. */
  ways?: Ways;
  /** Whether it has had a fix. */
  isFixed = false;
  #edges: LogEdges | undefined;

  /** `serial` counts the tag's rounds. It starts a little off the origin, in no special place. */
  constructor(readonly site: Site, readonly serial: number, public ongoing: Ongoing = ALL_CLEAR) {
    this.point = Float64Array.of(0.5, -0.4, site.height ?? (site.dim === 3 ? -1 : 0));
  }

  get began(): number {
    return this.readings[0].time;
  }

  add(readings: StationReading[], stamp: string): void {
    if (this.readings.length < MOST_READINGS) this.readings.push(...readings);
    if (readings[0].time >= this.time) [this.time, this.stamp] = [readings[0].time, stamp];
    this.#edges = undefined;
  }

  /** Whether it has a reading to that station; that of a reference does not count. */
  has(station: Station): boolean {
    return this.readings.some((reading) => reading.station === station);
  }

  /** Each reading's edge has its number, and `to` is a station's serial. */
  get edges(): LogEdges {
    return this.#edges ??= this.#convert();
  }

  /**
   * It stays the same as readings are added, although the edges after those of the readings move.
   */
  nameOf(e: number): string {
    const reading = this.edges.source?.[e] ?? e;
    return `${this.serial}.${reading}${reading === e ? "" : "+"}`;
  }

  #convert(): LogEdges {
    const { readings } = this, count = readings.length;
    const log: Omit<Log, "ids"> = {
      from: new Int32Array(count),
      to: new Int32Array(count),
      distance: new Float64Array(count),
      time: new Float64Array(count),
      reference: readings[0].reference && new Int32Array(count),
      sigma: readings.every(({ sigma }) => sigma) ? new Float64Array(count) : undefined,
    };
    readings.forEach(({ station, reference, time, value, sigma }, k) => {
      log.to[k] = station.serial;
      log.distance[k] = value;
      log.time[k] = time;
      if (log.reference) log.reference[k] = reference!.serial;
      if (log.sigma) log.sigma[k] = sigma!;
    });
    return this.site.edgesOf(log);
  }
}
