/** Guesses at what is wrong, each as the model that would result from putting it right. */

import { type Fit, SMALL } from "../fit/fit.ts";
import { Multilaterator } from "../fit/multilaterate.ts";
import { graphFromPairs, indicesWhere } from "../linalg/lists.ts";
import { copyPoint, separation } from "../linalg/small.ts";
import { guessesFor, pathRatio, stretched } from "../model/guesses.ts";
import { likelihoodOf } from "../model/likelihood.ts";
import type { Model } from "../model/model.ts";
import type { Framed } from "../network/framed.ts";
import { allFree, anchorsOf, degree, type Network, released } from "../network/network.ts";
import { misfitScores } from "../search/suspects.ts";
import { outliersOf } from "./trust.ts";

export interface Hypothesis {
  model: Model;
  /** How many like it could have been tried, which the test charges for. */
  among: number;
  /** In nats, where that is known without a refit. */
  mostGain?: number;
  /** Whether it needs a start of its own. */
  afresh: boolean;
  /** From the corrected fit: the warning, and whether the fault leaves no position right. */
  finding(fit: Fit): { text: string; spoils?: boolean };
}

const UNIT_RATIOS: [number, string][] = [
  [1000, "millimetres and metres, or metres and kilometres"],
  [100, "centimetres and metres"],
  [39.37, "inches and metres"],
  [25.4, "millimetres and inches"],
  [10, "millimetres and centimetres, or ångströms and nanometres"],
  [1 / 0.3048, "feet and metres"],
];
/** A factor within this share of a unit's is that unit's; one this far from 1 spoils the map. */
const SAME_FACTOR = 0.05, SPOILING_FACTOR = 0.02;
/** How much longer than straight the paths between anchors can be. */
const PATHS = { least: 0.75, most: 2.4 };
/** The correlation of residuals and a pattern, squared, from which a large network is refitted. */
const LEANING = 4e-4;
/** More delays than this are not estimated unasked. */
const MOST_DELAYS = 40;

/** Faults that many ranges share: an offset, a delay for each device, a scale or a unit. */
export function* biasHypotheses(
  fit: Fit,
  troubled: boolean,
  { unit }: Framed,
): Iterable<Hypothesis> {
  const { model, network, length } = fit;
  const anchors = anchorsOf(network).length, isSmall = length.length <= SMALL;
  if (network.lower) return;
  const guesses = (changed: Model): ReturnType<typeof guessesFor> =>
    troubled ? guessesFor(changed) : [{ model: changed, offset: 0, stretch: 1 }];
  if (!model.offset && (troubled || isSmall || leansTowards(fit, () => 1))) {
    for (const guess of guesses({ ...model, offset: "auto" })) {
      const finding = ({ state, points }: Fit) =>
        offsetFinding(unit * (guess.offset + state[points.length]));
      yield { model: guess.model, among: 1, afresh: troubled, finding };
    }
  }
  if (model.offset !== "each" && isSmall && (anchors || network.count) <= MOST_DELAYS) {
    const text =
      `each ${anchors ? "anchor" : "node"} looks to add a delay of its own to its ranges; ` +
      "--offset each estimates and removes them";
    yield {
      model: { ...model, offset: "each" },
      among: 1,
      afresh: false,
      finding: () => ({ text }),
    };
  }
  if (model.scale || anchors < 2 || !(troubled || isSmall || leansTowards(fit, (e) => length[e]))) {
    return;
  }
  for (const { model: scaled, stretch } of guesses({ ...model, scale: true })) {
    const finding = ({ terms, state }: Fit) =>
      scaleFinding(stretch / Math.exp(terms.ranges.biases.logScale(state)));
    yield { model: scaled, among: 1, afresh: troubled, finding };
  }
  const paths = troubled ? pathRatio(network) : NaN;
  for (const ratio of UNIT_RATIOS.flatMap(([ratio]) => [ratio, 1 / ratio])) {
    if (!(paths / ratio > PATHS.least && paths / ratio < PATHS.most)) continue;
    yield {
      model: stretched(model, ratio),
      among: 2 * UNIT_RATIOS.length,
      afresh: true,
      finding: () => scaleFinding(ratio),
    };
  }
}

/** Edges among which chance gives a tenth of that lean. */
const LEANING_SAMPLE = 100_000;

/** One pass over the residuals, which clears most large networks without a refit. */
function leansTowards(
  { likelihood, length, weight }: Fit,
  pattern: (e: number) => number,
): boolean {
  const stride = Math.ceil(length.length / LEANING_SAMPLE);
  let along = 0, own = 0;
  for (let e = 0; e < length.length; e += stride) {
    along += weight[e] * pattern(e) * likelihood.residual(e, length[e]);
    own += weight[e] * pattern(e) ** 2;
  }
  return along * along > own * LEANING * length.length / stride;
}

function offsetFinding(offset: number): { text: string } {
  return {
    text: `all ranges look too ${offset > 0 ? "long" : "short"} by a constant offset of about ` +
      `${Number(Math.abs(offset).toPrecision(2))}; --offset auto estimates and removes it`,
  };
}

/** `ratio` is of the readings to the distances. */
function scaleFinding(ratio: number): { text: string; spoils: boolean } {
  const factor = Math.max(ratio, 1 / ratio);
  const usual = UNIT_RATIOS.find(([known]) => Math.abs(factor / known - 1) < SAME_FACTOR);
  const text = usual
    ? `the anchors and the distances look to be in different units: the distances are ` +
      `${Number(usual[0].toPrecision(4))} times too ${ratio > 1 ? "large" : "small"}, as between ` +
      `${usual[1]}; convert one file, or give --unit`
    : `the distances look ${
      Number(ratio.toPrecision(4))
    } times what the anchors imply; check that ` +
      "both are in the same unit, or give --scale auto";
  return { text, spoils: factor > 1 + SPOILING_FACTOR };
}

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

/** Mistyped anchors and swapped ids. Pairs are many, so they wait for a `hint` of some fault. */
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

function swapFinding(p: number, q: number, { ids }: Framed): { text: string } {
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
): { text: string } {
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
