/** The ways through a live tag's places, carried on from round to round. */

import type { Fit } from "../../fit/fit.ts";
import { stationsOf } from "../../kinds/mod.ts";
import { copyPoint } from "../../linalg/small.ts";
import { MOST_PLACES, type Multilaterator } from "../../locate/multilaterate.ts";
import { DECISIVE } from "../../search/driver.ts";
import type { Branches } from "../branches.ts";
import { copyRow, findPlaces, placesFor, type Side } from "../places.ts";
import { alternativeGap, cheapestOf, extendWays, LEAST_STRIDE } from "../ways.ts";

/** Rounds are given by their serials. */
export class LastPlaces {
  /** The last round that has places, and the one before. A round can be fixed again as it grows. */
  readonly #places = placesFor(2);
  readonly #serials = [-1, -1];
  /** By row: how far from its fix an alternative solution lies. */
  readonly #alternatives = [Infinity, Infinity];
  #row = 0;
  /** Until a smoothing has told it, no other place is so near as to pass for noise. */
  #stride = LEAST_STRIDE;

  /** Infinity if no round has had places. */
  get alternative(): number {
    return this.#alternatives[this.#row];
  }

  /** Goes on from a smoothing of the rounds up to this one. */
  takeOver(serial: number, { places, strides, alternativeDistance }: Branches): void {
    this.#stride = strides.get(0) ?? LEAST_STRIDE;
    this.#row = 1;
    for (let row = 1, node = places.count.length - 1; row >= 0; row--, node--) {
      while (node >= 0 && !places.count[node]) node--;
      this.#serials[row] = node < 0 ? -1 : serial - (places.count.length - 1 - node);
      this.#alternatives[row] = node < 0 ? Infinity : alternativeDistance[node];
      if (node < 0) this.#places.count[row] = 0;
      else copyRow(this.#places, row, places, node);
    }
  }

  /**
   * Finds the places of the last node, and moves it to the likeliest if that fits far better.
   * Returns whether it has any.
   */
  extend(serial: number, multilaterator: Multilaterator, side?: Side): boolean {
    const places = this.#places, { points, likelihood: { network } } = multilaterator;
    const node = network.count - 1,
      row = this.#serials[this.#row] === serial ? this.#row : 1 - this.#row;
    const before = places.count[1 - row] > 0 ? 1 - row : -1;
    const placing = { places, placed: stationsOf(network)!, side };
    if (findPlaces(placing, multilaterator, node, row, before) === 0) return false;
    this.#serials[this.#row = row] = serial;
    extendWays(places, places.ways, before, row, this.#stride);
    const best = cheapestOf(places, row, places.ways);
    if (before < 0 || multilaterator.costAt(points, node) / 2 > places.costs[best] + DECISIVE) {
      copyPoint(points, node, places.points, best);
    }
    return true;
  }

  /** Once the node that `extend` has given places is fitted. */
  weigh({ points, network: { count } }: Fit): void {
    const places = this.#places, row = this.#row, first = MOST_PLACES * row;
    let alternative = places.isMerged[row] && places.count[1 - row]
      ? this.#alternatives[1 - row]
      : 0;
    for (let p = first; p < first + places.count[row]; p++) {
      const gap = alternativeGap(places, p, places.ways, points, count - 1, this.#stride);
      alternative = Math.max(alternative, gap);
    }
    this.#alternatives[row] = alternative;
  }
}
