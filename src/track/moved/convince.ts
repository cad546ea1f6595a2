/** Whether a station's sightings are those of one that has moved, and of nothing likelier. */

import { gapBetween, median, PER_DEVIATION, rootMeanSquare } from "../../linalg/vector.ts";
import { freeAxes } from "../../network/network.ts";
import { bestSuffix, missOf, relocate, type Relocation } from "./relocate.ts";
import type { Sighting } from "./sightings.ts";
import { PLAIN, troubleOf, type Watched } from "./watched.ts";
import { weigh } from "./weigh.ts";

/** The new place must explain so many times the scatter, of this station and of the rest alike. */
const STANDING_OUT = 2.2;
/**
 * Then the two scatters must be within this factor. A blocked link is rougher than the rest, and a
 * rougher rest has a fault of its own, which this station may only mirror.
 */
export const AS_GOOD = 2;
/** In the errors of the new place: how far off it must be. */
const WELL_PLACED = 5;
/**
 * In nats: what it must gain over an excess, for the watch is asked very many times, and again for
 * each station. Readings that are all too long need more, since a wall adds more or less with the
 * bearing too.
 */
const OVER_A_BLOCK = { ifShorter: 10, ifLonger: 34 };
/**
 * A fault shows in the other stations too. Over what the rest miss without any other station, they
 * may miss so much without this one; and less, if that is all which speaks against a block.
 */
const CULPRIT = { possibly: 1.15, surely: 0.75 };
/** So many sightings that plainly fit one place and not the other show where the station was. */
const WITNESSES = 3;
/** Of the sightings, so many are the beginning. */
const BEGINNING = 12;

export interface Finding extends Relocation {
  /** Whether it was surely at the old place before, and whether surely not from the beginning. */
  wasRight: boolean;
  wasWrong: boolean;
}

export interface Setting {
  /** Of a typical reading. */
  sigma: number;
  /** A bit for each coordinate of a place. */
  axes: number;
  /** Whether all of a station's readings can become shorter at once, as when a clock is set. */
  mayStep: boolean;
  /** The miss that the station's place and offset may cause by the errors that they came with. */
  expected(): number;
}

export function convincingMove(
  { sightings, place: old, slack }: Watched,
  others: Watched[],
  { sigma, axes, mayStep, expected }: Setting,
): Finding | undefined {
  const size = (each: Sighting): number => Math.abs(missOf(each, old)) / (sigma * each.spread);
  const onset = bestSuffix(sightings, (each) => troubleOf(size(each)));
  const found = relocate(sightings, onset, old, axes);
  if (!found) return;
  const { place, scatter, first } = found, since = sightings.slice(first), rest = restOf(since);
  if (!(Math.max(scatter / rest, rest / scatter) < AS_GOOD)) return;
  const weighed = weigh(since, old, found, freeAxes(axes));
  const { explained, left, leftByBlock, shortened, draws, error } = weighed;
  if (!(explained > STANDING_OUT * Math.max(scatter, rest))) return;
  if (!(gapBetween(place, old) > Math.max(slack, WELL_PLACED * error))) return;

  const attest = (some: Sighting[], at: number[], against: number[]): boolean =>
    some.filter((each) =>
      Math.abs(missOf(each, against)) - Math.abs(missOf(each, at)) > PLAIN * scatter * each.spread
    ).length >= WITNESSES;
  const wasRight = attest(sightings.slice(0, first), old, place);
  const wasWrong = !wasRight && attest(sightings.slice(0, BEGINNING), place, old);
  const lately = (other: Watched): Sighting[] =>
    other.sightings.filter(({ round }) => round.time >= since[0].round.time);
  const blame = rest / Math.min(...others.map((other) => restOf(lately(other)) || Infinity));
  const evidence = draws * Math.log(leftByBlock / left) - Math.log(others.length + 1);
  const isNoBlock = evidence > OVER_A_BLOCK[shortened > 0 ? "ifShorter" : "ifLonger"] ||
    (!mayStep && wasRight && shortened === 1 && blame < CULPRIT.surely);
  const isBeyondItsError = (): boolean => explained > PLAIN * expected();
  const holds = isNoBlock && blame < CULPRIT.possibly && isBeyondItsError();
  return holds ? { ...found, wasRight, wasWrong } : undefined;
}

/** An RMS, in which no sighting counts for more than a plain miss. */
function restOf(sightings: Sighting[]): number {
  const rests = sightings.map(({ rest }) => rest), most = PLAIN * PER_DEVIATION * median(rests);
  return rootMeanSquare(Float64Array.from(rests, (rest) => Math.min(most, rest)));
}
