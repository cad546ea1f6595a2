/** Faults of all of a star's stations at once: the speed of the wave, and a bias in each. */

import { covariancesOf } from "../../fit/covariance.ts";
import type { Fit } from "../../fit/fit.ts";
import { kindOf, stationsOf } from "../../kinds/mod.ts";
import { indicesWhere } from "../../linalg/lists.ts";
import { median } from "../../linalg/vector.ts";
import type { BiasSource } from "../../model/bias/bias.ts";
import { DRIFT, drifts } from "../../model/bias/drift.ts";
import { MODEST, OWN_OFFSETS } from "../../model/bias/offsets.ts";
import { misfitSize } from "../../model/estimate.ts";
import { knowsSize } from "../../model/model.ts";
import { anchorsOf } from "../../network/network.ts";
import { BEYOND_ERROR, errorOf } from "../errors.ts";
import type { Finding, Hypothesis, Suspicion } from "./hypothesis.ts";
import { MOST_OFFSETS, starOf } from "./refit.ts";

/** With fewer redundant readings than this for each new unknown, some value fits anything. */
const LEAST_REDUNDANCY = 4;
/**
 * The speed is the simpler cause, and wins unless the stations' biases bring this many times as
 * much.
 */
const LEAD_OF_BIASES = 2.5;

/**
 * In median ranges, at the new speed. Times that tell nothing fit best at the speed that shrinks
 * them to the size of the site, and then still miss by twice this.
 */
const LEFT_BY_SPEED = 0.12;

export function* speedHypotheses({ fit, isCorrected }: Suspicion): Iterable<Hypothesis> {
  const { model, network, redundancy } = fit;
  if (model.scale || !knowsSize(model) || redundancy <= LEAST_REDUNDANCY) return;
  const finding = ({ terms: { ranges: { logScale } } }: Fit): Finding => {
    const spoils = Math.abs(logScale) > MODEST.scale;
    const text = speedWarning(Math.exp(logScale), model.conversion?.speed);
    return { text, spoils, isOrdinary: isCorrected && !spoils };
  };
  yield {
    model: { ...model, scale: true },
    among: 1,
    afresh: false,
    isStation: stationsOf(network),

    helps: (corrected) =>
      misfitSize(corrected) < LEFT_BY_SPEED * Math.exp(corrected.terms.ranges.logScale),
    finding,
  };
}

function speedWarning(factor: number, speed?: number): string {
  const digits = Math.min(10, 2 + Math.ceil(Math.max(1, -Math.log10(Math.abs(factor - 1)))));
  const figure = Number((factor * (speed ?? 1)).toPrecision(digits));
  return speed
    ? `the times fit a speed of about ${figure} far better than ${speed}; check --speed and the units, or give --speed auto`
    : `the differences fit far better once multiplied by ${figure}; check their unit, or give --scale auto, or --speed if they are times`;
}

export function* stationBiasHypotheses({ fit }: Suspicion): Iterable<Hypothesis> {
  const { model, network, redundancy } = fit, { offsets, words } = kindOf(network);
  const stations = offsets.owners(network);
  if (model.offset || redundancy <= LEAST_REDUNDANCY * stations.length) return;
  const typicalError = (each: Fit): number => {
    const { blocks } = covariancesOf(each, stations, {});
    const tags = indicesWhere(network.count, (node) => network.free[node]);
    return median(Array.from(tags, (node) => errorOf(blocks, node)));
  };
  yield {
    model: { ...model, offset: "each" },
    among: 1,
    afresh: false,
    isStation: stationsOf(network),
    lead: LEAD_OF_BIASES,
    // Tags at a few spots cannot tell the biases from their own places, and the remedy would do
    // harm.
    helps: (corrected) => typicalError(corrected) < BEYOND_ERROR * typicalError(fit),
    finding: () => ({ text: words.stationBiases! }),
  };
}

export function* driftHypotheses({ fit, framed }: Suspicion): Iterable<Hypothesis> {
  const { model, network, redundancy } = fit, stations = kindOf(network).offsets.owners(network);
  if (!network.when || redundancy <= 2 * LEAST_REDUNDANCY * stations.length) return;
  const finding = ({ state, terms }: Fit): Finding => {
    const gains = [0, ...Array.from(terms.variables.placesOf(DRIFT), (at) => state[at])];
    const usual = median(gains), apart = gains.map((gain) => Math.abs(gain - usual));
    const worst = framed.ids[stations[apart.indexOf(Math.max(...apart))]];
    return {
      text: `the receivers' clocks look to drift apart, that of ${worst} the most; synchronise ` +
        "them, or cut the log into short parts and give each --offset each",
    };
  };
  const rates: BiasSource = (own, names) => drifts(own, names, stations.subarray(1));
  yield {
    model: { ...model, offset: "each", biases: [...model.biases ?? [], rates] },
    among: 1,
    afresh: false,
    isStation: stationsOf(network),
    lead: LEAD_OF_BIASES,
    finding,
  };
}

/** In the spreads of their prior: a larger gain is no ordinary one, and may be a wrong place. */
const ORDINARY_GAIN = 2;

/** All real receivers have gains. A mistyped one must explain the readings better than those do. */
export function* gainHypotheses({ fit: { model, network } }: Suspicion): Iterable<Hypothesis> {
  const isStation = starOf(network), anchors = anchorsOf(network).length;
  if (model.offset || anchors <= network.dim || (!isStation && anchors > MOST_OFFSETS)) return;
  const most = ORDINARY_GAIN * kindOf(network).offsets.spread!;
  yield {
    model: { ...model, offset: "each" },
    among: 1,
    afresh: false,
    isStation,
    helps: ({ state, terms }) =>
      terms.variables.placesOf(OWN_OFFSETS).every((at) => Math.abs(state[at]) < most),
    finding: () => ({
      text:
        "each receiver looks to have a gain of its own; --offset each estimates and removes them",
      isOrdinary: true,
    }),
  };
}
