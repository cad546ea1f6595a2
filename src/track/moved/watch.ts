/** Watches the known stations round by round, in a saved log as in a live one, for one that moves. */

import type { Fit } from "../../fit/fit.ts";
import { kindOf } from "../../kinds/mod.ts";
import { gapBetween, PER_DEVIATION } from "../../linalg/vector.ts";
import { allFree } from "../../network/network.ts";
import { BEYOND_ERROR } from "../../verdict/errors.ts";
import { AS_GOOD, convincingMove, type Setting } from "./convince.ts";
import { missOf, placeBy } from "./relocate.ts";
import { AS_READ, CORRECTED, type MissOf, type Round, RoundCheck } from "./sightings.ts";
import { Watched } from "./watched.ts";

/** In the model's frame. */
export interface Shift {
  id: string;
  place: number[];
  by: number;
  /** The first round from there, and whether that is surely the first of all. */
  since: Round;
  wasWrong: boolean;
  /** Whether it only tells better where the last move ended. */
  isRefinement: boolean;
}

/**
 * A fit's offsets and scale take up much of a move, and spread it over all stations. So the
 * readings are watched as they were read, and once a fit has had such biases, as corrected too.
 */
export class StationWatch {
  readonly #views = [new View(AS_READ)];
  /** Where the stations that have moved now are. */
  readonly #places = new Map<string, number[]>();

  /** `isWatched` may leave some of the known stations out. */
  constructor(private readonly isWatched: (id: string) => boolean = () => true) {}

  static suits({ network }: Fit): boolean {
    return kindOf(network).faults.includes("moves");
  }

  /** Takes in the round of a fix. The fit may still have a station where it was before a shift. */
  take(fit: Fit, node: number, time: number, stamp: string): Shift | undefined {
    const { points, terms: { variables } } = fit, views = this.#views, p = 3 * node;
    const round = { node, time, stamp, x: points[p], y: points[p + 1], z: points[p + 2] };
    if (variables.shared > 0) views[1] ??= new View(CORRECTED);
    for (const view of views) {
      const shift = view.take(fit, round, this.#begin);
      if (!shift) continue;
      this.#places.set(shift.id, shift.place);
      for (const each of views) each.follow(shift, each === view);
      return shift;
    }
  }

  readonly #begin = ({ points, model, network }: Fit, node: number): Watched | undefined => {
    const id = model.names!.node(node);
    if (network.free[node] || !this.isWatched(id)) return;
    const place = this.#places.get(id) ?? [...points.subarray(3 * node, 3 * node + 3)];
    return new Watched(id, place, BEYOND_ERROR * (model.anchorSigma?.[node] ?? 0));
  };
}

/** The factor by which each miss moves a running median, which so follows some fifty of them. */
const NUDGE = 1.02;

class View {
  readonly #stations = new Map<string, Watched>();
  readonly #check = new RoundCheck();
  /** The running median of all stations' misses, as a standard deviation; 0 until there is one. */
  #level = 0;

  constructor(private readonly missOf: MissOf) {}

  take(
    fit: Fit,
    round: Round,
    begin: (fit: Fit, node: number) => Watched | undefined,
  ): Shift | undefined {
    const stations = this.#stations, { names } = fit.model;
    // A fit's own noise grows with a station that misses.
    const fitted = Math.sqrt(fit.likelihood.variance(0, 1)), usual = this.#level ||= fitted;
    const sigma = Math.min(fitted, usual), view = { missOf: this.missOf, sigma: usual };
    let due: Watched | undefined, dueNode = -1;
    this.#check.check(fit, round.node, view, (node, length, spread, rest) => {
      const id = names!.node(node), sighting = { round, length, spread, rest };
      let station = stations.get(id);
      if (!station && (station = begin(fit, node))) stations.set(id, station);
      if (!station) return;
      const miss = missOf(sighting, station.place) / spread;
      this.#level *= PER_DEVIATION * Math.abs(miss) > this.#level ? NUDGE : 1 / NUDGE;
      if (station.add(sighting, miss, sigma) && !due) [due, dueNode] = [station, node];
    });
    if (!due) return;
    const axes = allFree(fit.network.dim);
    const mayStep = this.missOf !== AS_READ || kindOf(fit.network).offsets.areRelative;
    const expected = (): number => this.#check.expectedMiss(fit, round.node, dueNode);
    return (this.#lookInto(due, { sigma, axes, mayStep, expected }) ?? refined(due, axes));
  }

  /** The other stations' sightings may have been bent by it. */
  follow({ id, place, since, isRefinement }: Shift, isOwn: boolean): void {
    const station = this.#stations.get(id);
    if (station) station.place = place;
    if (isRefinement) return;
    for (const each of this.#stations.values()) {
      const isKept = each === station ? isOwn : each.settling;
      each.restart(!isKept ? Infinity : each === station ? since.time : -Infinity);
    }
    if (station && !isOwn) station.settling = { scatter: 0, due: Infinity, seen: 0 };
  }

  #lookInto(station: Watched, setting: Setting): Shift | undefined {
    station.looked();
    const others = [...this.#stations.values()].filter((other) => other !== station);
    const found = convincingMove(station, others, setting);
    if (!found) return;
    const { id, sightings, settling, place: old } = station;
    const { place, first, scatter, wasRight, wasWrong } = found;
    station.settling = { scatter, due: sightings.length - first, seen: 0 };
    const since = sightings[wasWrong ? 0 : first].round, isRefinement = !!settling && !wasRight;
    return { id, place, by: gapBetween(place, old), since, wasWrong, isRefinement };
  }
}

/** Each time that the sightings since the move have doubled. */
function refined(
  { id, sightings, settling, place: old }: Watched,
  axes: number,
): Shift | undefined {
  if (!settling || settling.seen < settling.due) return;
  settling.due *= 2;
  const { place, scatter } = placeBy(sightings, old, axes), by = gapBetween(place, old);
  if (scatter > AS_GOOD * settling.scatter) return;
  return { id, place, by, since: sightings[0].round, wasWrong: false, isRefinement: true };
}
