/** What a live fix rests on, for those who watch a run. */

import { calibratedBy, estimatesOf, noiseAsTold } from "../../report/estimates.ts";
import { measuredLength } from "../../report/residuals.ts";
import type { ReadingModel } from "../../result.ts";
import type { AccountedReading, FixAccount } from "../../result/live.ts";
import type { OpenRound } from "./round.ts";
import type { LiveFix } from "./tag.ts";

/** `unit` names that of the lengths. */
export function accountOf(fix: LiveFix, round: OpenRound, unit?: string): FixAccount {
  return {
    round: round.history.serial,
    unit,
    model: modelOf(fix, round),
    readings: readingsOf(fix, round),
  };
}

function modelOf({ fit, trust, block }: LiveFix, { site }: OpenRound): ReadingModel {
  const { kindName, unit, correction } = site;
  const { model, perSigma } = noiseAsTold(fit, unit, correction);
  return {
    kind: kindName,
    noise: { model, sigma: block ? fit.noise.sigma * perSigma : null },
    ...estimatesOf(calibratedBy(fit, trust), unit, correction),
  };
}

/** A round's edges are its readings in order, and then the references of its differences. */
function readingsOf({ fit, trust, window }: LiveFix, round: OpenRound): AccountedReading[] {
  const { network: { to }, length, likelihood } = fit, { unit } = round.site, readings = [];
  for (let e = window.firstOfLast; e < to.length; e++) {
    const given = round.readings.at(e - window.firstOfLast);
    const measured = measuredLength(fit, e), miss = Math.abs(measured - length[e]);
    readings.push({
      station: window.stations[to[e]].id,
      reference: given?.reference?.id,
      reading: given?.value ?? NaN,
      distance: unit * measured,
      fitted: unit * length[e],
      isOutlier: !!trust.outlier[e],
      strain: miss / Math.max(1, length[e]) / likelihood.roughness,
      sigmas: miss / Math.sqrt(likelihood.variance(e, length[e])),
    });
  }
  return readings;
}
