/** Anchors whose ranges fit another place, and ids that were swapped. */

import { indicesWhere } from "../linalg/lists.ts";
import { copyPoint, separation } from "../linalg/small.ts";
import type { Framed } from "../network/framed.ts";
import { allFree, anchorsOf, degree, released } from "../network/network.ts";
import { surprise } from "../refine/estimate.ts";
import { Fit, SMALL } from "../refine/fit.ts";
import { Multilaterator } from "../refine/multilaterate.ts";
import { Noise } from "../refine/noise.ts";
import { misfitScores } from "../repair/suspects.ts";
import { type Finding, type Resolve, typicalSigma } from "./finding.ts";

/** In nats: far more than trying a few anchors gains by chance. */
const CONVINCING = 14;
const MOST_SUSPECTS = 50;

/** Nodes whose rejected ranges agree with each other on a place. */
export function findMisplaced(fit: Fit, outlier: Uint8Array, framed: Framed): Finding[] {
  const { network, points } = fit, { count, from, to, dim, free } = network, { ids } = framed;
  const rejected = new Int32Array(count);
  for (const e of indicesWhere(outlier.length, (e) => outlier[e])) {
    rejected[from[e]]++;
    rejected[to[e]]++;
  }
  const share = (node: number): number => rejected[node] / degree(network, node);
  const suspects = indicesWhere(count, (node) => rejected[node] > dim && share(node) > 0.2).sort((
    p,
    q,
  ) => share(q) - share(p));
  const multilaterator = new Multilaterator(new Noise(released(network), fit.noise.model), points);
  const findings: Finding[] = [], told = new Set<number>();
  for (const node of suspects.subarray(0, MOST_SUSPECTS)) {
    const ranges = multilaterator.take(node, undefined, (e) => outlier[e] === 1),
      { found, costs } = multilaterator;
    multilaterator.search(20);
    if (told.has(node) || costs[0] > 4 * (ranges - dim)) continue;
    const twin = nearest(points, found), reach = 5 * typicalSigma(fit) + 1e-6;
    if (
      twin !== node && separation(points, twin, found, 0) < reach &&
      multilaterator.costAt(points, twin) < 5 * ranges
    ) {
      told.add(twin);
      findings.push(swapFinding(ids[node], ids[twin], false));
    } else if (!free[node] && share(node) > 0.5) {
      findings.push(mistypeFinding(node, found, framed, false));
    }
  }
  return findings;
}

function nearest(points: Float64Array, point: Float64Array): number {
  let best = 0;
  for (let k = 1; 3 * k < points.length; k++) {
    if (separation(points, k, point, 0) < separation(points, best, point, 0)) best = k;
  }
  return best;
}

/**
 * With few anchors, the network bends to a wrong one rather than reject its ranges. So the worst
 * anchors are set free in turn, and, if the fit is `troubled`, tried in each other's places.
 */
export async function findBendingAnchor(
  fit: Fit,
  troubled: boolean,
  framed: Framed,
  resolve: Resolve,
): Promise<Finding[]> {
  const { network, noise } = fit,
    { dim } = network,
    scores = misfitScores(fit),
    edges = fit.length.length;
  const anchors = anchorsOf(network).sort((p, q) => scores[q] - scores[p]), { law } = noise.model;
  if (anchors.length <= dim || (edges > SMALL && scores[anchors[0]] < 6) || edges > 100 * SMALL) {
    return [];
  }
  const suspects = [...anchors.subarray(0, troubled && edges <= SMALL ? 6 : 3)],
    before = surprise(fit, law);
  // Only the redundant ranges speak; freeing an anchor makes fewer of them.
  const gainOf = (rival: Fit): number =>
    (before - surprise(rival, law)) * (edges - rival.unknowns());
  let best: Finding | undefined, most = CONVINCING;
  for (const node of suspects.filter((node) => degree(network, node) > dim)) {
    const free = network.free.slice();
    free[node] = allFree(dim);
    let rival = new Fit(
      new Noise({ ...network, free }, { ...noise.model, loss: "cauchy" }),
      fit.points.slice(),
    );
    if (troubled && edges <= SMALL) rival = await resolve({ ...network, free });
    else rival.descend({ iterations: 20, tolerance: 1e-3 });
    const gain = gainOf(rival);
    if (gain > most) {
      [best, most] = [mistypeFinding(node, rival.points.subarray(3 * node), framed, true), gain];
    }
  }
  for (const [k, p] of troubled && edges <= SMALL ? suspects.entries() : []) {
    for (const q of suspects.slice(0, k)) {
      const known = network.known.slice();
      copyPoint(known, p, network.known, q);
      copyPoint(known, q, network.known, p);
      const gain = gainOf(await resolve({ ...network, known }));
      if (gain > most) [best, most] = [swapFinding(framed.ids[q], framed.ids[p], true), gain];
    }
  }
  return best ? [best] : [];
}

function swapFinding(first: string, second: string, spoilsAll: boolean): Finding {
  return {
    message:
      `the ids ${first} and ${second} look swapped: ranges of one fit the other's place; check them in both files`,
    spoilsAll,
  };
}

function mistypeFinding(
  node: number,
  point: Float64Array,
  framed: Framed,
  spoilsAll: boolean,
): Finding {
  const { ids, origin, unit, network } = framed,
    digits = Math.min(20, Math.max(0, 3 - Math.floor(Math.log10(unit))));
  const place = Array.from(
    { length: network.dim },
    (_, axis) => (origin[axis] + unit * point[axis]).toFixed(digits),
  );
  const gap = (unit * separation(point, 0, network.known, node)).toPrecision(3);
  return {
    message: `anchor ${ids[node]} looks mistyped: its ranges put it ${gap} away, near (${
      place.join(", ")
    }); check its coordinates`,
    spoilsAll,
  };
}
