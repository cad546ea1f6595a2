/** The noises that a run may choose from, and what the user or a site has said of them. */

import { kindOf } from "../kinds/mod.ts";
import { median } from "../linalg/vector.ts";
import type { NoiseOptions, UsualNoise } from "../model/model.ts";
import { type Law, LEAST_SIGMA } from "../model/noise.ts";
import type { Network } from "../network/network.ts";
import type { Site } from "../network/site.ts";
import type { Units } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import { roundingOf } from "./resolution.ts";

/** Another day has other tags and other obstacles, so a site's noise counts as so many readings. */
const MOST_DRAWS = 10;

export function noiseOptionsOf(
  network: Network,
  units: Units,
  options: LocalizeOptions,
): NoiseOptions {
  const { loss = "auto", noise = "auto", site } = options, { resolution } = units.conversion;
  const isWeighted = network.sigma && (noise !== "relative" || network.lower);
  // A sigma column with absolute noise is taken at its word.
  const sigma = noise === "exact"
    ? 0
    : options.sigma ?? (isWeighted && noise === "absolute" ? 1 : NaN);
  const perReading = units.correction.scale / units.unit;
  const rounding = roundingOf(resolution, perReading);
  // A length may be round because it is exact. A time or a strength is round for lack of digits.
  const least = resolution?.of === "length" ? 0 : rounding;
  const stated = (factor: number, typical = 1): number =>
    Math.max(LEAST_SIGMA, factor * sigma, least / typical);
  const ofKind = kindOf(network).laws;
  const isOpen = (noise === "auto" || ofKind.length === 1) && !network.lower;
  const laws: Law[] = isWeighted
    ? ["weighted"]
    : isOpen
    ? ofKind
    : [noise === "relative" && !network.lower ? noise : "absolute"];
  const usual = site && !(sigma >= 0) ? usualNoise(site, laws, network, units) : undefined;
  return {
    laws: usual ? [usual.law] : laws,
    losses: loss === "auto" ? ["squared", "mixture"] : [loss === "robust" ? "mixture" : loss],
    stated: sigma >= 0
      ? {
        absolute: stated(perReading),
        relative: stated(1),
        weighted: stated(1, network.sigma && median(network.sigma)),
      }
      : undefined,
    rounding,
    usual,
  };
}

/** Undefined unless the site's law is among the `laws`. */
function usualNoise(
  { noise, lasting }: Site,
  laws: Law[],
  network: Network,
  units: Units,
): UsualNoise | undefined {
  for (const law of laws) {
    const { model, perSigma, perLasting } = kindOf(network).describeNoise(law, 1, units);
    if (model !== noise?.model) continue;
    const sigma = noise.sigma / perSigma, size = (lasting?.size ?? 0) / perLasting;
    const time = lasting?.time! / network.paths?.period!;
    return {
      law,
      draws: Math.min(MOST_DRAWS, noise.redundancy),
      sigma,
      whole: Math.hypot(sigma, size / (law === "weighted" ? median(network.sigma!) : 1)),
      lasting: lasting && (size > 0 ? { size, time } : null),
    };
  }
}
