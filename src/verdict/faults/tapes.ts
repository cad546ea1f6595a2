/** A tape is taken at its word, so a wrong one bends the whole map. */

import { type Fit, SMALL } from "../../fit/fit.ts";
import { stationsOf } from "../../kinds/mod.ts";
import { separation } from "../../linalg/small.ts";
import type { Hypothesis, Suspicion } from "./hypothesis.ts";

/** So many of those that miss most get a refit. */
const SUSPECTS = 4;

export function* tapeHypotheses(
  { fit, framed: { unit }, troubled }: Suspicion,
): Iterable<Hypothesis> {
  const { model, terms: { tape: term } } = fit;
  // The only one would leave an open scale with nothing to hold it.
  if (!term || (model.scale && term.tapes.length < 2)) return;
  const miss = (k: number): number => Math.abs(term.whitened(k));
  const worst = [...term.tapes.keys()].sort((a, b) => miss(b) - miss(a)).slice(0, SUSPECTS);
  const figure = (length: number): number => Number((unit * length).toPrecision(4));
  for (const k of worst) {
    const { from, to, length, ends: [p, q] } = term.tapes[k];
    const finding = ({ points }: Fit) => ({
      text: `the tape from ${from} to ${to} looks wrong: it has ${figure(length)}, and all else ` +
        `puts that at about ${figure(separation(points, p, points, q))}; check it`,
    });
    yield {
      model: { ...model, tapes: term.tapes.filter((_, other) => other !== k) },
      among: term.tapes.length,
      afresh: troubled && fit.length.length <= SMALL,
      isStation: stationsOf(fit.network),
      finding,
    };
  }
}
