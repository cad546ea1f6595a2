/** Faults that all ranges share: an offset, another unit, or a missing dimension. */

import { median, quantile } from "../linalg/vector.ts";
import { BallGrower } from "../network/balls.ts";
import type { Framed } from "../network/framed.ts";
import { longestList } from "../network/graph.ts";
import { anchorsOf, type Network, partOf, released } from "../network/network.ts";
import { separation } from "../linalg/small.ts";
import { solvePatch } from "../patches/solve_patch.ts";
import { type Fit, SMALL } from "../refine/fit.ts";
import { trendIn } from "../refine/offset.ts";
import { misfitSize } from "../solve/search.ts";
import { type Finding, type Resolve, typicalSigma } from "./finding.ts";

const SIGNIFICANT = 5;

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

/** Reports the likelier of a constant offset and a wrong scale. */
export function findTrend(fit: Fit, { unit, network }: Framed, offsetRemoved: boolean): Finding[] {
  const none = { amount: 0, significance: 0 },
    one = (): number => 1,
    length = (e: number): number => fit.length[e];
  const [testOffset, testScale] = [
    !offsetRemoved && leansTowards(fit, one),
    anchorsOf(network).length > 1 && leansTowards(fit, length),
  ];
  const offset = testOffset ? trendIn(fit, one) : none,
    scale = testScale ? trendIn(fit, length) : none;
  const { amount, significance } = scale.significance > offset.significance ? scale : offset;
  if (significance < SIGNIFICANT || Math.abs(amount) < Math.max(0.5 * typicalSigma(fit), 1e-7)) {
    return [];
  }
  const sense = amount > 0 ? "long" : "short";
  const message = scale.significance > offset.significance
    ? `all ranges look ${
      (100 * Math.abs(amount)).toPrecision(2)
    }% too ${sense} for the anchors; check that both are in the same unit, and the speed that the ranging assumes`
    : `all ranges look too ${sense} by a constant offset of about ${
      (unit * Math.abs(amount)).toPrecision(3)
    }; --offset auto estimates and removes it`;
  return [{ message, spoilsAll: false }];
}

/** Paths between anchors are a little longer than their separation, unless the units differ. */
export async function findUnitMismatch(fit: Fit, resolve: Resolve): Promise<Finding[]> {
  const { network } = fit,
    anchors = anchorsOf(network),
    grower = new BallGrower(network),
    ratios: number[] = [];
  const size = { least: Infinity, most: 50_000, bracing: 0 };
  for (const anchor of anchors.subarray(0, 4)) {
    for (const node of grower.ball(anchor, size).slice(1).filter((node) => !network.free[node])) {
      ratios.push(grower.pathLength[node] / separation(network.known, anchor, network.known, node));
    }
  }
  const observed = quantile(ratios, 0.25) / 1.1;
  if (!(observed > 2 || observed < 0.5)) return [];
  const guesses = UNIT_RATIOS.flatMap((
    [ratio, names],
  ) => [{ ratio, names }, { ratio: 1 / ratio, names }])
    .filter(({ ratio }) => observed / ratio > 0.7 && observed / ratio < 2.2);
  let best: Finding[] = [], least = 0.5 * misfitSize(fit);
  for (const { ratio, names } of guesses) {
    const known = network.known.map((value) => value * ratio),
      misfit = misfitSize(await resolve({ ...network, known }));
    if (misfit >= least) continue;
    const factor = Number(Math.max(ratio, 1 / ratio).toPrecision(4));
    const message =
      `the anchors and the distances look to be in different units: the distances are ${factor} times too ${
        ratio > 1 ? "large" : "small"
      }, as between ${names}; convert one file, or give --unit`;
    [best, least] = [[{ message, spoilsAll: true }], misfit];
  }
  return best;
}

/** Solves one well-measured patch in 3D, and compares its residuals with those in 2D. */
export function findThirdDimension(fit: Fit): Finding[] {
  const { network } = fit;
  if (network.dim === 3 || misfitSize(fit) < 1e-6) return [];
  const grower = new BallGrower(network),
    ball = grower.ball(longestList(network.graph), { least: 20, most: 60, bracing: 2.6 });
  const flat: Network = released(partOf(network, new Int32Array(grower.braced(ball))).network);
  const spare = flat.from.length - (3 * flat.count - 6);
  if (flat.count < 5 || spare < 4 || median(flat.distance) === 0) return [];
  const solid = solvePatch(released({ ...flat, dim: 3 }), "sketch").sigma;
  // Few spare ranges can agree by chance, so the margin widens as they dwindle.
  const margin = 2.5 + 60 / spare;
  if (misfitSize(fit) < margin * solid || solvePatch(flat, "relax").sigma < margin * solid) {
    return [];
  }
  const remedy = anchorsOf(network).length > 0 ? "give the anchors a z column" : "try --dim 3";
  return [{ message: `the ranges fit far better in 3D than in 2D; ${remedy}`, spoilsAll: false }];
}
