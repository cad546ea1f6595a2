/** Anchors whose ranges fit another place, and ids that were swapped. */

import { indicesWhere } from "../linalg/lists.ts";
import { copyPoint, separation } from "../linalg/small.ts";
import type { Framed } from "../network/framed.ts";
import { allFree, anchorsOf, degree, released } from "../network/network.ts";
import { type Fit, SMALL } from "../refine/fit.ts";
import { Multilaterator } from "../refine/multilaterate.ts";
import { Noise } from "../refine/noise.ts";
import { misfitScores } from "../repair/suspects.ts";
import type { Trust } from "../trust/trust.ts";
import { type Suspicion, typicalSigma } from "./suspicion.ts";

const MOST_SUSPECTS = 50;

/** Warnings about nodes whose rejected ranges agree with each other on a place. */
export function findMisplaced(fit: Fit, { outlier, rejected }: Trust, framed: Framed): string[] {
  const { network, points } = fit;
  const { dim, free } = network;
  const share = (node: number): number => rejected[node] / degree(network, node);
  const suspects = indicesWhere(network.count, (node) => rejected[node] > dim && share(node) > 0.2);
  if (suspects.length === 0) return [];
  const multilaterator = new Multilaterator(new Noise(released(network), fit.noise.model), points);
  const warnings: string[] = [];
  const told = new Set<number>();
  const { found, costs } = multilaterator;
  for (const node of suspects.sort((p, q) => share(q) - share(p)).subarray(0, MOST_SUSPECTS)) {
    const ranges = multilaterator.take(node, undefined, (e) => outlier[e] === 1);
    multilaterator.search(20);
    if (told.has(node) || costs[0] > 4 * (ranges - dim)) continue;
    const twin = suspects.find((other) =>
      other !== node && separation(points, other, found, 0) < 4 * typicalSigma(fit) + 1e-6
    );
    if (twin !== undefined && ranges > dim + 1) {
      told.add(twin);
      warnings.push(swapMessage(node, twin, framed));
    } else if (!free[node] && share(node) > 0.5) warnings.push(mistypeMessage(node, found, framed));
  }
  return warnings;
}

/**
 * With few anchors, the network bends to a wrong one rather than reject its ranges. So the worst
 * anchors are suspected in turn and, in a small `troubled` network, in pairs.
 */
export function anchorSuspicions(fit: Fit, troubled: boolean, framed: Framed): Suspicion[] {
  const { network } = fit;
  const { dim } = network;
  const anchors = anchorsOf(network);
  const edges = network.from.length;
  if (anchors.length <= dim || edges > 100 * SMALL) return [];
  const scores = misfitScores(fit), fromScratch = troubled && edges <= SMALL;
  const suspects = [
    ...anchors.sort((p, q) => scores[q] - scores[p]).subarray(0, fromScratch ? 6 : 3),
  ]
    .filter((node) => fromScratch || scores[node] > (edges <= SMALL ? 0 : 5));
  const mistypes = suspects.filter((node) => degree(network, node) > dim).map((
    node,
  ): Suspicion => ({
    corrected: { ...network, free: network.free.with(node, allFree(dim)) },
    fromScratch,
    scope: "anchors",
    message: ({ points }) => mistypeMessage(node, points.subarray(3 * node), framed),
  }));
  const swaps = suspects.flatMap((p, k) =>
    suspects.slice(0, fromScratch ? k : 0).map((q): Suspicion => {
      const known = network.known.slice();
      copyPoint(known, p, network.known, q);
      copyPoint(known, q, network.known, p);
      return {
        corrected: { ...network, known },
        fromScratch,
        scope: "anchors",
        message: () => swapMessage(q, p, framed),
      };
    })
  );
  return [...mistypes, ...swaps];
}

function swapMessage(first: number, second: number, { ids }: Framed): string {
  return `the ids ${ids[first]} and ${ids[second]} look swapped: ranges of one fit the other's ` +
    "place; check them in both files";
}

function mistypeMessage(node: number, point: Float64Array, framed: Framed): string {
  const { ids, origin, unit, network } = framed;
  const digits = Math.min(20, Math.max(0, 3 - Math.floor(Math.log10(unit))));
  const place = Array.from(
    { length: network.dim },
    (_, axis) => (origin[axis] + unit * point[axis]).toFixed(digits),
  );
  const gap = (unit * separation(point, 0, network.known, node)).toPrecision(3);
  return `anchor ${ids[node]} looks mistyped: its ranges put it ${gap} away, near ` +
    `(${place.join(", ")}); check its coordinates`;
}
