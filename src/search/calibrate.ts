/**
 * A first estimate of the offset and the scale, by which the readings are corrected for the search.
 */

import { kindOf } from "../kinds/mod.ts";
import { gather, median } from "../linalg/vector.ts";
import { OFFSET, OWN_OFFSETS } from "../model/bias/offsets.ts";
import type { Model } from "../model/model.ts";
import { ALTERNATIVE, scoreOf } from "../model/score.ts";
import type { Framed } from "../network/framed.ts";
import { anchorsOf } from "../network/network.ts";
import type { Run } from "../run.ts";
import { type Alternatives, noAlternatives, offerLayout } from "./alternatives.ts";
import { guessesFor, offsetBounds } from "./guesses.ts";
import { searchAnyShapeOnce } from "./independent.ts";

/** Its alternatives are where other calibrations put the nodes. */
export interface Calibration extends Alternatives {
  /** In the model's unit. */
  offset: number;
  scale: number;
}

/** In nats: a tie goes to the earlier guess, which has no offset. */
const CLEARLY = 1;

/** Null where the readings are near enough to the distances as they are. */
export async function calibrate(
  framed: Framed,
  model: Model,
  run: Run,
): Promise<Calibration | null> {
  const { offset, scale } = kindOf(model.network).guesses, hasOffset = offset && model.offset;
  const guesses = hasOffset || (scale && model.scale) ? guessesFor(model) : [];
  if (guesses.length < 2) return null;
  const { shortest } = offsetBounds(model), outcomes = [];
  for (const guess of guesses) {
    const fit = await searchAnyShapeOnce(framed, guess.model, run.quietly());
    const { variables, ranges } = fit.terms;
    const offsets = gather(
      fit.state,
      variables.placesOf(model.offset === "each" ? OWN_OFFSETS : OFFSET),
    );
    outcomes.push({
      score: scoreOf(fit),
      offset: hasOffset ? Math.min(guess.offset + median(offsets), shortest) : 0,
      scale: Math.exp(ranges.logScale) / guess.stretch,
      points: fit.points.map((value) => value / guess.stretch),
    });
  }
  const best = outcomes.reduce((a, b) => b.score < a.score - CLEARLY ? b : a);
  const alternatives = noAlternatives(model.network.count);
  for (const { score, points } of anchorsOf(model.network).length > 0 ? outcomes : []) {
    if (score >= best.score + ALTERNATIVE) continue;
    offerLayout(alternatives, best.points, points);
  }
  return { ...best, ...alternatives };
}
