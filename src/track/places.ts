/** The few places that each round's ranges allow. */

import { kindOf, multilateratorOf } from "../kinds/mod.ts";
import { heightOver, mirrorPlane, reflect, type Shape } from "../linalg/rigid.ts";
import { copyPoint, type Dim } from "../linalg/small.ts";
import { gather } from "../linalg/vector.ts";
import { searchOn } from "../locate/grow.ts";
import { MOST_PLACES, type Multilaterator } from "../locate/multilaterate.ts";
import type { Likelihood } from "../model/likelihood.ts";
import { freeAxes } from "../network/network.ts";
import type { Task } from "../parallel/task.ts";
import { chunksIn, SOLO, type Team } from "../parallel/team.ts";

/** A row for each round. Its places are numbered from `MOST_PLACES` × the row, the best first. */
export interface Places {
  /** By row. A round with too few ranges has no place. */
  count: Uint8Array;
  time: Float64Array;
  /** Whether the noise has run two mirror images together, so that it cannot rule one out. */
  isMerged: Uint8Array;
  /** By place: three coordinates, and in nats what the round's ranges cost there. */
  points: Float64Array;
  costs: Float64Array;
  /** The least cost of a way from the path's start to the place, with its own. */
  ways: Float64Array;
  /** For place p and each better rank j, at `MOST_PLACES` × p + j: the ridge between, if low. */
  ridges: Float32Array;
}

export function placesFor(rows: number, team: Team = SOLO): Places {
  return {
    count: team.bytes(rows),
    time: team.floats(rows),
    isMerged: team.bytes(rows),
    points: team.floats(3 * MOST_PLACES * rows),
    costs: team.floats(MOST_PLACES * rows),
    ways: team.floats(MOST_PLACES * rows),
    ridges: team.zeros(Float32Array, MOST_PLACES * MOST_PLACES * rows),
  };
}

export function copyRow(target: Places, to: number, source: Places, row: number): void {
  for (const name of Object.keys(source) as (keyof Places)[]) {
    const width = source[name].length / source.count.length;
    for (let k = 0; k < width; k++) target[name][width * to + k] = source[name][width * row + k];
  }
}

/** A side of flat anchors: 1 above, −1 below. */
export interface Side {
  plane: Shape;
  dim: Dim;
  sign: number;
}

/** Where the places go, and what they must agree with. */
export interface Placing {
  places: Places;
  /** The nodes to which ranges count. */
  placed: Uint8Array;
  side?: Side;
}

/**
 * Fills a row with the node's places, and returns how many. `before` is the row of an earlier round
 * of its tag that has some, or −1.
 */
export function findPlaces(
  { places, placed, side }: Placing,
  multilaterator: Multilaterator,
  node: number,
  row = node,
  before = -1,
): number {
  const { network } = multilaterator.likelihood, { found, costs } = multilaterator;
  const unknowns = freeAxes(network.free[node]) + kindOf(network).ownUnknowns;
  multilaterator.take(node, placed);
  if (!hearsAtLeast(multilaterator, unknowns) || multilaterator.redundancy < 0) {
    return places.count[row] = 0;
  }
  const earlier = MOST_PLACES * before, end = earlier + (before < 0 ? 0 : places.count[before]);
  searchOn(multilaterator, places.points, earlier, end);
  const first = MOST_PLACES * row;
  let count = 0;
  for (let rank = 0; rank < MOST_PLACES && costs[rank] < Infinity; rank++) {
    if (side && side.sign * heightOver(side.plane, side.dim, found, rank) < 0) continue;
    copyPoint(places.points, first + count, found, rank);
    places.costs[first + count++] = costs[rank] / 2;
  }
  if (count === 0) {
    if (side) reflect(side.plane, side.dim, found, 0);
    copyPoint(places.points, first, found, 0);
    places.costs[first + count++] = costs[0] / 2;
  }
  const mayMerge = before < 0 || places.isMerged[before] || places.count[before] > 1 ||
    multilaterator.redundancy === 0;
  places.isMerged[row] = Number(
    count > 1
      ? findRidges(places, first, count, multilaterator)
      : !side && mayMerge && hearsFlat(multilaterator, node),
  );
  places.time[row] = network.paths!.time[node];
  return places.count[row] = count;
}

function hearsAtLeast({ others, count }: Multilaterator, least: number): boolean {
  let different = 0;
  for (let t = 0; t < count && different < least; t++) {
    let earlier = 0;
    while (others[earlier] !== others[t]) earlier++;
    if (earlier === t) different++;
  }
  return different === least;
}

/** Whether the nodes that it has ranges to lie within the noise of one line or plane. */
function hearsFlat(
  { likelihood, points, others, edges, count }: Multilaterator,
  node: number,
): boolean {
  const { dim, free, distance } = likelihood.network;
  const { spread } = mirrorPlane(gather(points, others.subarray(0, count), 3), dim, free[node]);
  return spread[dim - 1] / count < likelihood.variance(edges[0], distance[edges[0]]);
}

/** In nats. */
const LOW_RIDGE = 2;
const middle = new Float64Array(3);

/**
 * Noise holds two mirror images apart even while the tag crosses the line between them. Returns
 * whether any ridge is low.
 */
function findRidges(
  { points, costs, ridges }: Places,
  first: number,
  count: number,
  ranges: Multilaterator,
): boolean {
  let isAnyLow = false;
  for (let p = first + 1; p < first + count; p++) {
    for (let q = first; q < p; q++) {
      for (let axis = 0; axis < 3; axis++) {
        middle[axis] = (points[3 * p + axis] + points[3 * q + axis]) / 2;
      }
      const ridge = ranges.costAt(middle, 0) / 2 - Math.min(costs[p], costs[q]);
      ridges[MOST_PLACES * p + q - first] = ridge < LOW_RIDGE ? Math.max(0, ridge) : Infinity;
      isAnyLow ||= ridge < LOW_RIDGE;
    }
  }
  return isAnyLow;
}

/** A chunk of this many takes far longer than it takes to hand one out. */
const ROUNDS_A_CHUNK = 1024;

interface Stretch extends Placing {
  likelihood: Likelihood;
  points: Float64Array;
  first: number;
  end: number;
}

const FIND_PLACES: Task<Stretch, Multilaterator> = {
  name: "find places",
  equip: ({ likelihood, points }) => multilateratorOf(likelihood, points),
  work(stretch, chunk, multilaterator): void {
    const { tag } = stretch.likelihood.network.paths!;
    const first = stretch.first + chunk * ROUNDS_A_CHUNK;
    const end = Math.min(stretch.end, first + ROUNDS_A_CHUNK);
    multilaterator.reseed();
    for (let node = first, before = -1; node < end; node++) {
      if (before >= 0 && tag[before] !== tag[node]) before = -1;
      if (findPlaces(stretch, multilaterator, node, node, before) > 0) before = node;
    }
  },
};

export const TASKS = [FIND_PLACES];

/** Of the fixes `first..end`, each in the row of its node. The `places` must be the team's. */
export function findAllPlaces(stretch: Stretch, team: Team): void {
  team.run(FIND_PLACES, stretch, chunksIn(stretch.end - stretch.first, ROUNDS_A_CHUNK));
}
