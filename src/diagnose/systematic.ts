/** Faults that all ranges share: an offset, or another unit than the anchors'. */

import { separation } from "../linalg/small.ts";
import { gather, quantile } from "../linalg/vector.ts";
import { BallGrower } from "../network/balls.ts";
import { anchorsOf, type Network, released } from "../network/network.ts";
import { robustMotion } from "../refine/anchoring.ts";
import { type Fit, SMALL } from "../refine/fit.ts";
import { trendIn } from "../refine/offset.ts";
import { type Refit, type Suspicion, typicalSigma } from "./suspicion.ts";

/** In standard errors. */
const SIGNIFICANT = 4;

const UNIT_RATIOS: [number, string][] = [
  [1000, "millimetres and metres, or metres and kilometres"],
  [100, "centimetres and metres"],
  [39.37, "inches and metres"],
  [25.4, "millimetres and inches"],
  [10, "millimetres and centimetres, or ångströms and nanometres"],
  [1 / 0.3048, "feet and metres"],
];

/** One pass over the residuals, which clears most large networks without a linear solve. */
function leansTowards({ noise, length, weight }: Fit, pattern: (e: number) => number): boolean {
  let along = 0, own = 0;
  for (let e = 0; e < length.length; e++) {
    along += weight[e] * pattern(e) * noise.residual(e, length[e]);
    own += weight[e] * pattern(e) ** 2;
  }
  return length.length <= SMALL || along * along > own * Math.max(1, 4e-4 * length.length);
}

/** The amount of a pattern in the ranges, or 0 unless it is both sure and worth removing. */
function clearTrend(fit: Fit, pattern: (e: number) => number): number {
  if (!leansTowards(fit, pattern)) return 0;
  const { amount, significance } = trendIn(fit, pattern);
  return significance > SIGNIFICANT && Math.abs(amount) > Math.max(0.5 * typicalSigma(fit), 1e-7)
    ? amount
    : 0;
}

/**
 * A robust fit blames such faults on the anchors, so a `troubled` one is also solved without them.
 */
export async function systematicSuspicions(
  fit: Fit,
  unit: number,
  troubled: boolean,
  refit: Refit,
): Promise<Suspicion[]> {
  const { network } = fit;
  const anchors = anchorsOf(network);
  const suspicions: Suspicion[] = [];
  const free = troubled && anchors.length > 1 ? await refit(released(network), true) : null;
  for (const source of free ? [free, fit] : [fit]) {
    const offset = network.lower ? 0 : clearTrend(source, () => 1);
    if (offset !== 0) suspicions.push(offsetBy(network, offset, unit, troubled));
  }
  if (anchors.length < 2) return suspicions;

  const ratios = [
    1 + clearTrend(fit, (e) => fit.length[e]),
    ...troubled ? usualRatios(network) : [],
  ];
  if (free) {
    const [found, known] = [free.points, network.known].map((points) => gather(points, anchors, 3));
    ratios.push(robustMotion(known, found, network.dim, { scaled: true }).scale);
  }
  const distinct = ratios.filter((ratio) =>
    Math.abs(ratio - 1) > Math.max(1e-7, 0.3 * Math.min(typicalSigma(fit), 0.03))
  );
  return [
    ...suspicions,
    ...distinct.filter((ratio) => ratio > 0).map((ratio) => scaledBy(network, ratio, troubled)),
  ];
}

function offsetBy(network: Network, offset: number, unit: number, fromScratch: boolean): Suspicion {
  return {
    corrected: {
      ...network,
      distance: network.distance.map((value) => Math.max(1e-12, value - offset)),
    },
    fromScratch,
    scope: "ranges",
    message: () =>
      `all ranges look too ${offset > 0 ? "long" : "short"} by a constant offset of about ` +
      `${(unit * Math.abs(offset)).toPrecision(2)}; --offset auto estimates and removes it`,
  };
}

function scaledBy(network: Network, ratio: number, fromScratch: boolean): Suspicion {
  const factor = Math.max(ratio, 1 / ratio);
  const usual = UNIT_RATIOS.find(([known]) => Math.abs(factor / known - 1) < 0.05);
  const message = usual
    ? `the anchors and the distances look to be in different units: the distances are ` +
      `${Number(usual[0].toPrecision(4))} times too ${ratio > 1 ? "large" : "small"}, as between ` +
      `${usual[1]}; convert one file, or give --unit`
    : `the distances look ${
      ratio.toPrecision(4)
    } times what the anchors imply; check that both are in the same unit`;
  return {
    corrected: { ...network, known: network.known.map((value) => value * ratio) },
    fromScratch,
    scope: factor > 1.02 ? "everything" : "ranges",
    message: () => message,
  };
}

/** Paths between anchors are a little longer than their separation, unless the units differ. */
function usualRatios(network: Network): number[] {
  const grower = new BallGrower(network);
  const size = { least: Infinity, most: 50_000, bracing: 0 };
  const seen: number[] = [];
  for (const anchor of anchorsOf(network).subarray(0, 4)) {
    for (const node of grower.ball(anchor, size).slice(1).filter((node) => !network.free[node])) {
      seen.push(grower.pathLength[node] / separation(network.known, anchor, network.known, node));
    }
  }
  const observed = quantile(seen, 0.25);
  return UNIT_RATIOS.flatMap(([ratio]) => [ratio, 1 / ratio]).filter((ratio) =>
    observed / ratio > 0.75 && observed / ratio < 2.4
  );
}
