/** Names the repeated readings that were left out, and doubts the nodes that they might suit. */

import type { Fit } from "../fit/fit.ts";
import { kindOf } from "../kinds/mod.ts";
import { indicesWhere, positionsIn } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { gather, median } from "../linalg/vector.ts";
import { leastSigma } from "../model/estimate.ts";
import { ALTERNATIVE } from "../model/score.ts";
import { readingsOf, whereRead } from "../network/origins.ts";
import type { Ranges } from "../network/types.ts";
import { offerPlace } from "../search/alternatives.ts";
import { type Dispute, type Source, squaredGap, valuesOf } from "../search/repeats/disputes.ts";
import { tryRivals } from "../search/repeats/trial.ts";
import type { Found } from "../search/search.ts";

/** More pairs than this share one warning, and more strays are a trait of a log. */
const MOST_NAMED = 5, EXAMPLES = 3;
/** In standard deviations of a gap: a stray within this may be the tail of the noise. */
const LEAST_STRAY = 5;

/**
 * Raises the alternatives of `found`, and returns the warnings, which quote the `readings`. Those of
 * `moving` nodes differ because they moved, which has a warning of its own.
 */
export function accountForRepeats(
  found: Found,
  disputes: Dispute[],
  source: Source,
  readings: Ranges,
  moving: Int32Array = new Int32Array(0),
): string[] {
  const { fit } = found;
  const values = valuesOf(fit, source, disputes), scratch = positionsIn([], fit.network.count);
  const open = disputes.filter((dispute, k) => {
    const close = tryRivals(fit, dispute, values[k], disputes.length, scratch)
      .filter(({ change }) => change < ALTERNATIVE);
    for (const { nodes, places } of close) {
      nodes.forEach((node, at) => {
        offerPlace(found, node, separation(places, at, fit.points, node), places, at);
      });
    }
    return close.length > 0;
  });
  const isOpen = new Set(open), words = new Wording(fit, source, readings);
  const settled = [...disputes.filter((one) => !isOpen.has(one)), ...strays(fit, source, disputes)];
  const { from, to } = fit.network, moves = new Set(moving);
  const isStill = ({ edge }: Dispute): boolean => !moves.has(from[edge]) && !moves.has(to[edge]);
  return [...words.onSettled(settled.filter(isStill)), ...words.onOpen(open.filter(isStill))];
}

/** The readings that a series has left out, if there are only a few in all. */
function strays(fit: Fit, source: Source, disputes: Dispute[]): Dispute[] {
  const { framed } = source, { rejected, edgeOf, edges } = framed, { noise } = fit;
  const named = new Set(disputes.map(({ edge }) => edges[edge]));
  const left = indicesWhere(
    rejected!.length,
    (k) => rejected![k] && edgeOf![k] >= 0 && !named.has(edgeOf![k]),
  );
  if (left.length > MOST_NAMED) return [];
  const all = Array.from(left, (k) => ({
    edge: edges.indexOf(edgeOf![k]),
    rivals: [readingsOf(framed, edgeOf![k]), Int32Array.of(k)],
    isSeries: true,
  })).filter(({ edge }) => edge >= 0);
  const unshared = noise.sigma ** 2 * (1 - noise.shared || 1);
  const least = LEAST_STRAY ** 2 * Math.max(unshared, leastSigma(fit, noise.law) ** 2);
  return all.filter((stray) => {
    const [[own, other]] = valuesOf(fit, source, [stray]);
    return squaredGap(fit, stray.edge, own, other) > least;
  });
}

class Wording {
  constructor(readonly fit: Fit, readonly source: Source, readonly readings: Ranges) {}

  onSettled(disputes: Dispute[]): string[] {
    const leftOut = ({ rivals }: Dispute): string =>
      rivals.slice(1).map((rival) => this.#quote(rival)).join(" and ");
    if (disputes.length <= MOST_NAMED) {
      return disputes.map((dispute) =>
        `the readings between ${this.#pair(dispute)} disagree: ${this.#quote(dispute.rivals[0])} ` +
        `is used, and ${leftOut(dispute)} is left out; correct or delete it`
      );
    }
    const examples = disputes.slice(0, EXAMPLES).map((dispute) =>
      `${leftOut(dispute)} between ${this.#pair(dispute)}`
    );
    return [
      `the readings of ${disputes.length} pairs disagree, and those that suit the others least are ` +
      `left out, such as ${examples.join(", ")}; --residuals gives the values that are used`,
    ];
  }

  onOpen(disputes: Dispute[]): string[] {
    const shown = disputes.length <= MOST_NAMED ? disputes : disputes.slice(0, EXAMPLES);
    const warnings = shown.map((dispute) => {
      const [own, ...others] = dispute.rivals.map((rival) => this.#quote(rival));
      return `the readings between ${this.#pair(dispute)} disagree, and nothing else shows which ` +
        `is right: ${own} is used, and not ${others.join(" or ")}; measure that pair again, and ` +
        "delete the wrong reading";
    });
    const more = disputes.length - shown.length;
    return more > 0 ? [...warnings, `${more} more pairs have such readings`] : warnings;
  }

  #pair({ edge }: Dispute): string {
    const { from, to } = this.fit.network, { ids } = this.source.framed;
    return [ids[from[edge]], ids[to[edge]]].sort().join(" and ");
  }

  /** As in "14.62 (line 7 of tape.csv)". */
  #quote(rival: Int32Array): string {
    const value = Number(median(gather(this.readings.distance, rival)).toPrecision(6));
    const where = whereRead(this.source.framed, rival.toSorted()) ||
      (rival.length > 1 ? `${rival.length} ${kindOf(this.fit.network).words.readings}` : "");
    return where ? `${value} (${where})` : `${value}`;
  }
}
