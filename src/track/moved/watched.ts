/** One station's sightings, in bounded memory. */

import { groupBy } from "../../runtime/builtins.ts";
import { missOf } from "./relocate.ts";
import type { Sighting } from "./sightings.ts";
import { cellOf } from "./weigh.ts";

/** The first and the latest are always kept, and of the rest a few in each cell. */
const KEPT = { first: 24, latest: 128, most: 512, aCell: 2 };
/** Of a run of sightings that show no trouble, as most do, only the latest are kept. */
const KEPT_OF_SOUND = { latest: 24, most: 56 };
/** In standard deviations: a miss that speaks of trouble, and a plain one. */
const TROUBLED = 1.3;
export const PLAIN = 3;
/**
 * The most that one miss counts, lest outliers add up. A station is looked into from the least sum,
 * and the sum stops at the most, so that it soon falls again.
 */
const TROUBLE = { aMiss: 1.2, least: 8, most: 30 };
/** The sightings between two looks: at first, and at most, as they lead nowhere. */
const BETWEEN = { least: 12, most: 192, growth: 1.3 };

/** What a miss of that size, in standard deviations, speaks for trouble. Sound ones speak against. */
export function troubleOf(size: number): number {
  return Math.min(TROUBLE.aMiss, size - TROUBLED);
}

export class Watched {
  sightings: Sighting[] = [];
  /** After a move: the scatter about the new place, and the sightings until that is refined. */
  settling?: { scatter: number; due: number; seen: number };
  #wait = BETWEEN.least;
  #pause = BETWEEN.least;
  /** Page's cumulative sum, and the sightings up to the last time that it was at its most. */
  #trouble = 0;
  #telling = KEPT.first;

  /** A move of less than `slack` is none. */
  constructor(readonly id: string, public place: number[], readonly slack: number) {}

  /** `miss` is the sighting's, as of a typical reading. Returns whether it is time for a look. */
  add(sighting: Sighting, miss: number, sigma: number): boolean {
    const { settling } = this, count = this.sightings.push(sighting);
    const sum = this.#trouble + troubleOf(Math.abs(miss) / sigma);
    this.#trouble = Math.max(0, Math.min(TROUBLE.most, sum));
    const isTroubled = sum > TROUBLE.least;
    if (sum > TROUBLE.most || settling) this.#telling = count;
    const since = count - this.#telling;
    if (sum <= 0 && since >= KEPT_OF_SOUND.most) {
      this.sightings.splice(this.#telling, since - KEPT_OF_SOUND.latest);
    } else if (count === KEPT.most) this.#thin(sigma);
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
    this.#trouble = 0;
    this.#telling = KEPT.first;
  }

  /** A fast tag would soon push out the other bearings, which are what tells a move from a block. */
  #thin(sigma: number): void {
    const { sightings, place } = this;
    const middle = sightings.splice(KEPT.first, KEPT.most - KEPT.first - KEPT.latest);
    const isOff = (each: Sighting): boolean =>
      Math.abs(missOf(each, place)) > PLAIN * sigma * each.spread;
    const cells = groupBy(middle, (each) => 2 * cellOf(each) + Number(isOff(each)));
    const kept = new Set([...cells.values()].flatMap((own) => own.slice(0, KEPT.aCell)));
    const thinned = middle.filter((each) => kept.has(each));
    const isCrowded = thinned.length > middle.length - KEPT.latest / 2;
    sightings.splice(KEPT.first, 0, ...thinned.filter((_, k) => !isCrowded || k % 2 === 0));
    this.#telling = sightings.length;
  }
}
