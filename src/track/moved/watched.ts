/** One station's sightings, in bounded memory. */

import { PER_DEVIATION } from "../../linalg/vector.ts";
import { missOf } from "./relocate.ts";
import type { Sighting } from "./sightings.ts";
import { cellOf } from "./weigh.ts";

/** The first and the latest are always kept, and of the rest a few in each cell. */
const KEPT = { first: 32, latest: 128, most: 512, aCell: 2 };
/** In standard deviations: the typical miss from which a station is looked into, and a plain one. */
export const TROUBLED = 1.3, PLAIN = 3;
/** The sightings between two looks: at first, and at most, as they lead nowhere. */
const BETWEEN = { least: 12, most: 96, growth: 1.2 };

/** The running median of some misses, as the standard deviation that they would have. */
export class Level {
  /** 0 until there is a miss. */
  value = 0;
  readonly #factor: number;

  /** It follows about so many misses. */
  constructor(memory: number) {
    this.#factor = 1 + 1 / memory;
  }

  add(miss: number, first: number): void {
    const value = this.value || first;
    this.value = PER_DEVIATION * Math.abs(miss) > value
      ? value * this.#factor
      : value / this.#factor;
  }
}

export class Watched {
  sightings: Sighting[] = [];
  readonly level = new Level(12);
  /** After a move: the scatter about the new place, and the sightings until that is refined. */
  settling?: { scatter: number; due: number; seen: number };
  #wait = BETWEEN.least;
  #pause = BETWEEN.least;

  /** A move of less than `slack` is none. */
  constructor(readonly id: string, public place: number[], readonly slack: number) {}

  /** `miss` is the sighting's, as of a typical reading. Returns whether it is time for a look. */
  add(sighting: Sighting, miss: number, sigma: number): boolean {
    const { level, settling } = this;
    level.add(miss, sigma);
    const isTroubled = level.value > TROUBLED * sigma;
    if (this.sightings.push(sighting) === KEPT.most) this.#thin(sigma);
    if (!isTroubled) this.#pause = BETWEEN.least;
    const isSettling = !!settling && ++settling.seen >= settling.due;
    return (--this.#wait <= 0 && isTroubled) || isSettling;
  }

  looked(): void {
    this.#wait = this.#pause;
    this.#pause = Math.min(BETWEEN.most, Math.ceil(BETWEEN.growth * this.#pause));
  }

  /** Goes on with the sightings from that time on. */
  restart(time: number): void {
    this.sightings = this.sightings.filter(({ round }) => round.time >= time);
    this.level.value = 0;
  }

  /** A fast tag would soon push out the other bearings, which are what tells a move from a block. */
  #thin(sigma: number): void {
    const { sightings, place } = this;
    const middle = sightings.splice(KEPT.first, KEPT.most - KEPT.first - KEPT.latest);
    const isOff = (each: Sighting): boolean =>
      Math.abs(missOf(each, place)) > PLAIN * sigma * each.spread;
    const cells = Map.groupBy(middle, (each) => 2 * cellOf(each) + Number(isOff(each)));
    const kept = new Set([...cells.values()].flatMap((own) => own.slice(0, KEPT.aCell)));
    const thinned = middle.filter((each) => kept.has(each));
    const isCrowded = thinned.length > middle.length - KEPT.latest / 2;
    sightings.splice(KEPT.first, 0, ...thinned.filter((_, k) => !isCrowded || k % 2 === 0));
  }
}
