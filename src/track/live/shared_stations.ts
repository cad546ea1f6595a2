/**
 * What each tag has learnt of the stations' offsets and places, for the other tags to use. A lesson
 * comes from one tag's readings alone, so that no reading counts twice.
 */

import type { Fit } from "../../fit/fit.ts";
import { marginalize } from "../../fit/marginalize.ts";
import type { RowSolver } from "../../fit/row_solver.ts";
import { OWN_OFFSETS } from "../../model/bias/offsets.ts";
import { blurred, combined, type GaussianPrior, restricted } from "../../model/gaussian_prior.ts";
import { partsOf } from "../../model/variables.ts";
import { stationCount } from "../../network/network.ts";
import { sharedCount } from "../../runtime/builtins.ts";
import type { Station } from "./live_site.ts";

/**
 * Lessons that are kept, and that one tag takes. Leaving some out loses precision, and never
 * honesty.
 */
const MOST_KEPT = 64, MOST_TAKEN = 6;

interface Lesson {
  prior: GaussianPrior;
  stations: Set<string>;
  /** The readings behind it, for each station. */
  weight: number;
}

export class SharedStations {
  /** By the serial of the tag. */
  readonly #lessons = new Map<number, Lesson>();

  /** `tagSpread` is that of the offset that each tag adds to all of its readings. */
  constructor(readonly tagSpread: number) {}

  /** Replaces the tag's last lesson. The fit's rows must be those for its errors. */
  learn(tag: number, fit: Fit): void {
    const { variables } = fit.terms, count = stationCount(fit.network);
    const offsets = new Set(variables.placesOf(OWN_OFFSETS));
    const isOfStation = (at: number): boolean =>
      offsets.has(at) || variables.isOfFirstNodes(at, count);
    const prior = this.#withTagOffset(
      marginalize(fit, { unknown: (at) => !isOfStation(at) }, fit.steps as RowSolver),
    );
    const stations = new Set(prior.keys.map((key) => partsOf(key)[1]));
    this.#lessons.set(tag, { prior, stations, weight: fit.length.length / count });
    if (this.#lessons.size <= MOST_KEPT) return;
    const [lightest] = [...this.#lessons].reduce((a, b) => b[1].weight < a[1].weight ? b : a);
    this.#lessons.delete(lightest);
  }

  /**
   * What the other tags know of these stations, as it applies to this one's readings; none or one.
   */
  priorsFor(tag: number, stations: Station[]): GaussianPrior[] {
    const ids = new Set(stations.map(({ id }) => id));
    const isWanted = (key: string): boolean => ids.has(partsOf(key)[1]);
    const priors = [...this.#lessons].filter(([other]) => other !== tag)
      .map(([, { prior, stations, weight }]) => ({
        prior,
        use: weight * sharedCount(ids, stations),
      }))
      .filter(({ use }) => use > 0).sort((a, b) => b.use - a.use).slice(0, MOST_TAKEN)
      .map(({ prior }) => restricted(prior, isWanted));
    const keys = [...new Set(priors.flatMap(({ keys }) => keys))];
    return keys.length === 0 ? [] : [this.#withTagOffset(combined(priors, keys))];
  }

  /**
   * A tag's fit has the sums of its own offset and the stations', so a prior is less sure on the
   * way in or out.
   */
  #withTagOffset(prior: GaussianPrior): GaussianPrior {
    const isOffset = (key: string): boolean => partsOf(key)[0] === OWN_OFFSETS;
    return this.tagSpread > 0 && prior.keys.some(isOffset)
      ? blurred(prior, isOffset, this.tagSpread)
      : prior;
  }
}
