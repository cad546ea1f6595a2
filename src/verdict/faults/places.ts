/** Faults of single devices: mistyped anchors and swapped ids. */

import { type Fit, SMALL } from "../../fit/fit.ts";
import { Multilaterator } from "../../locate/multilaterate.ts";
import { graphFromPairs, indicesWhere } from "../../linalg/lists.ts";
import { copyPoint, separation } from "../../linalg/small.ts";
import { likelihoodOf } from "../../model/likelihood.ts";
import type { Model } from "../../model/model.ts";
import type { Framed } from "../../network/framed.ts";
import { allFree, anchorsOf, degree, type Network, released } from "../../network/network.ts";
import { outliersOf } from "../../search/outliers.ts";
import { misfitScores } from "../../search/suspects.ts";
import type { Finding, Hypothesis } from "./hypothesis.ts";

/** How many of the worst anchors are suspected in a troubled fit, and in another. */
const SUSPECTS = { troubled: 6, otherwise: 3 };
/** The misfit score from which an anchor of a large network is suspected. */
const STRAY = 5;

/** A wrong anchor strains the ranges around it by at most this many times its own. */
const STRAIN_AROUND = 20;

/** In nats: of a node's ranges. */
function costAt(
  { network: { graph: { start, edge } }, likelihood, length }: Fit,
  node: number,
): number {
  const own = edge.subarray(start[node], start[node + 1]);
  return own.reduce((sum, e) => sum + likelihood.cost(e, length[e]), 0) / 2;
}

/** Pairs are many, so they wait for a `hint` of some fault. */
export function* placeHypotheses(
  fit: Fit,
  troubled: boolean,
  hint: () => boolean,
  framed: Framed,
): Iterable<Hypothesis> {
  const { model, network: { dim, count } } = fit;
  const { network } = model;
  const changed = (change: Partial<Network>): Model => ({
    ...model,
    network: { ...network, ...change },
  });
  const anchors = anchorsOf(network),
    isSmall = network.from.length <= SMALL,
    afresh = troubled && isSmall;
  const scores = anchors.length > dim ? misfitScores(fit) : undefined;
  const suspects = [...anchors].filter((node) =>
    scores && (afresh || scores[node] > (isSmall ? 0 : STRAY))
  )
    .sort((p, q) => scores![q] - scores![p]).slice(
      0,
      afresh ? SUSPECTS.troubled : SUSPECTS.otherwise,
    );
  for (const node of suspects.filter((node) => degree(network, node) > dim)) {
    const finding = ({ points }: Fit) => mistypeFinding(node, points, framed);
    yield {
      model: changed({ free: network.free.with(node, allFree(dim)) }),
      among: anchors.length,
      mostGain: isSmall ? undefined : STRAIN_AROUND * costAt(fit, node),
      afresh,
      finding,
    };
  }
  const partners = isSmall && anchors.length <= 2 * SUSPECTS.troubled ? [...anchors] : suspects;
  for (const [k, p] of troubled || hint() ? suspects.entries() : []) {
    for (const q of partners.filter((q) => !suspects.slice(0, k + 1).includes(q))) {
      const known = network.known.slice();
      copyPoint(known, p, network.known, q);
      copyPoint(known, q, network.known, p);
      const finding = () => swapFinding(p, q, framed);
      yield { model: changed({ known }), among: anchors.length ** 2 / 2, afresh: isSmall, finding };
    }
  }
  const { outlier, rejected } = outliersOf(fit);
  for (const [p, q] of twins(fit, outlier, rejected)) {
    const swap = (node: number, e: number): number =>
      !outlier[e] ? node : node === p ? q : node === q ? p : node;
    const from = network.from.map(swap), to = network.to.map(swap);
    const rewired = changed({ from, to, graph: graphFromPairs(count, from, to) });
    yield {
      model: rewired,
      among: count ** 2 / 2,
      afresh: false,
      finding: () => swapFinding(p, q, framed),
    };
  }
}

/** A node with this share of outliers may stand for two, if they meet within this many sigmas. */
const TWIN_SHARE = 0.2, TWIN_GAP = 4;
const MOST_TWINS = 50, DRAWS = 20;

/** Pairs in which the rejected ranges of one node agree on the place of the other. */
function* twins(fit: Fit, outlier: Uint8Array, rejected: Int32Array): Iterable<number[]> {
  const { network, points, noise } = fit;
  const suspects = indicesWhere(
    network.count,
    (node) => rejected[node] > Math.max(network.dim + 1, TWIN_SHARE * degree(network, node)),
  ).sort((p, q) => rejected[q] - rejected[p]).subarray(0, MOST_TWINS);
  if (suspects.length < 2) return;
  const multilaterator = new Multilaterator(likelihoodOf(released(network), noise), points);
  const near = TWIN_GAP * Math.sqrt(fit.likelihood.variance(0, 1));
  for (const [k, node] of suspects.entries()) {
    multilaterator.take(node, undefined, (e) => outlier[e] === 1);
    multilaterator.search(DRAWS);
    const twin = suspects.subarray(k + 1).find((other) =>
      separation(points, other, multilaterator.found, 0) < near
    );
    if (twin !== undefined) yield [node, twin];
  }
}

function swapFinding(p: number, q: number, { ids }: Framed): Finding {
  const [first, second] = [ids[p], ids[q]].sort();
  return {
    text: `the ids ${first} and ${second} look swapped: ranges of one fit the other's place; ` +
      "check them in both files",
  };
}

function mistypeFinding(
  node: number,
  points: Float64Array,
  { ids, origin, unit, network }: Framed,
): Finding {
  const digits = Math.min(20, Math.max(0, 3 - Math.floor(Math.log10(unit))));
  const place = Array.from(
    { length: network.dim },
    (_, axis) => (origin[axis] + unit * points[3 * node + axis]).toFixed(digits),
  );
  const gap = Number((unit * separation(points, node, network.known, node)).toPrecision(3));
  return {
    text: `anchor ${ids[node]} looks mistyped: its ranges put it ${gap} away, near ` +
      `(${place.join(", ")}); check its coordinates`,
  };
}
