/** Faults of single devices: mistyped anchors and swapped ids. */

import { covariancesOf } from "../../fit/covariance.ts";
import { Fit, SMALL } from "../../fit/fit.ts";
import { kindOf, likelihoodOf } from "../../kinds/mod.ts";
import { edgesAt, graphFromPairs, indicesWhere, listAt } from "../../linalg/lists.ts";
import { copyPoint, separation } from "../../linalg/small.ts";
import { gather, median, rootMeanSquare } from "../../linalg/vector.ts";
import { Multilaterator } from "../../locate/multilaterate.ts";
import { modelOfPart } from "../../model/model.ts";
import { CONVINCING } from "../../model/score.ts";
import type { Framed } from "../../network/framed.ts";
import {
  allFree,
  anchorsOf,
  degree,
  holdKnown,
  type Network,
  type Part,
  released,
} from "../../network/network.ts";
import { sampleOfStar } from "../../network/star.ts";
import { outliersOf } from "../../search/outliers.ts";
import { placeTags } from "../../search/place_tags.ts";
import { misfitScores } from "../../search/suspects.ts";
import { BEYOND_ERROR, errorOf } from "../errors.ts";
import type { Finding, Hypothesis, Suspicion } from "./hypothesis.ts";
import { quickGain, starOf, without } from "./refit.ts";

/** How many of the worst anchors are suspected in a troubled fit, and in another. */
const SUSPECTS = { troubled: 6, otherwise: 3 };
/** The misfit score from which an anchor of a large network is suspected. */
const STRAY = 5;

/** A wrong anchor strains the ranges around it by at most this many times its own. */
const STRAIN_AROUND = 20;

/** In nats: of a node's ranges. */
function costAt(
  { network: { graph }, likelihood, length }: Fit,
  node: number,
): number {
  const own = edgesAt(graph, node);
  return own.reduce((sum, e) => sum + likelihood.cost(e, length[e]), 0) / 2;
}

/** What is worth a refit: the worst anchors, and the pairs that those may be swapped in. */
interface Suspects {
  anchors: number[];
  pairs(): number[][];
}

function suspectsOf({ fit, troubled, isHinted }: Suspicion): Suspects {
  const { network } = fit.model, anchors = anchorsOf(network);
  const isSmall = network.from.length <= SMALL, afresh = troubled && isSmall;
  const scores = anchors.length > network.dim ? misfitScores(fit) : undefined;
  const worst = [...anchors].filter((node) =>
    scores && (afresh || scores[node] > (isSmall ? 0 : STRAY))
  )
    .sort((p, q) => scores![q] - scores![p]).slice(
      0,
      afresh ? SUSPECTS.troubled : SUSPECTS.otherwise,
    );
  const partners = isSmall && anchors.length <= 2 * SUSPECTS.troubled ? [...anchors] : worst;
  return {
    anchors: worst.filter((node) => degree(network, node) > network.dim),
    // Pairs are many, so they wait for a hint of some fault.
    pairs: () =>
      (troubled || isHinted() ? worst : []).flatMap((p, k) =>
        partners.filter((q) => !worst.slice(0, k + 1).includes(q)).map((q) => [p, q])
      ),
  };
}

function mistyped({ fit, troubled, framed }: Suspicion, node: number): Hypothesis {
  const { model } = fit, { network } = model, isSmall = network.from.length <= SMALL;
  return {
    model: {
      ...model,
      network: { ...network, free: network.free.with(node, allFree(network.dim)) },
    },
    among: anchorsOf(network).length,
    mostGain: isSmall ? undefined : STRAIN_AROUND * costAt(fit, node),
    afresh: troubled && isSmall,
    finding: ({ points }) => mistypeFinding(node, points, framed),
  };
}

function swapped({ fit: { model }, framed }: Suspicion, [p, q]: number[]): Hypothesis {
  const { network } = model, known = network.known.slice();
  copyPoint(known, p, network.known, q);
  copyPoint(known, q, network.known, p);
  return {
    model: { ...model, network: { ...network, known } },
    among: anchorsOf(network).length ** 2 / 2,
    afresh: network.from.length <= SMALL,
    finding: () => swapFinding(p, q, framed),
  };
}

export function* placeHypotheses(suspicion: Suspicion): Iterable<Hypothesis> {
  const { anchors, pairs } = suspectsOf(suspicion);
  for (const node of anchors) yield mistyped(suspicion, node);
  for (const pair of pairs()) yield swapped(suspicion, pair);
}

/** Of so few stations each is left out in turn. So many of them, and of the swaps, get a refit. */
const IN_A_STAR = { few: 12, anchors: 2, pairs: 2 };
/** This share of a kind's sample of rounds is enough to rank the swaps. */
const TO_RANK = 0.25;
/** A few steps without a station bring at least this share of what a refit would gain. */
const QUICK_SHARE = 0.25;

/**
 * For readings in which a station's own delay or gain can pass for another place. A mistyped one is
 * named only if the readings tell where it is instead, far better than how far off that is.
 */
export function* stationPlaceHypotheses(suspicion: Suspicion): Iterable<Hypothesis> {
  const { fit, share, framed } = suspicion,
    { network } = fit,
    { anchors, pairs } = suspectsOf(suspicion);
  const isStation = starOf(network);
  const areFew = isStation && anchorsOf(network).length <= IN_A_STAR.few;
  const worst = areFew
    ? [...new Set([...outlying(network), ...betterLeftOut(fit, share)])]
    : anchors;
  for (const node of worst.slice(0, IN_A_STAR.anchors)) {
    let isOneSpot = false;
    const helps = (corrected: Fit): boolean => {
      const { blocks } = covariancesOf(corrected, anchorsOf(network), {});
      isOneSpot = areAtOneSpot(corrected, node, blocks);
      const gap = separation(corrected.points, node, network.known, node);
      // Among many stations, one that is at odds is only an outlier.
      return isOneSpot ? !!areFew : gap > BEYOND_ERROR * errorOf(blocks, node) / Math.sqrt(share);
    };
    const finding = ({ points }: Fit): Finding =>
      isOneSpot ? disagreement(node, framed) : mistypeFinding(node, points, framed);
    yield { ...mistyped(suspicion, node), afresh: !!isStation, isStation, helps, finding };
  }
  const swaps = pairs().map((pair) => ({ ...swapped(suspicion, pair), isStation }));
  if (!isStation || swaps.length <= IN_A_STAR.pairs) return yield* swaps;
  const sample = sampleOfStar(
    network,
    isStation,
    Math.ceil(TO_RANK * kindOf(network).sampleRounds),
  );
  const costs = new Map(swaps.map((swap) => [swap, costOncePlaced(swap, fit, isStation, sample)]));
  yield* swaps.sort((a, b) => costs.get(a)! - costs.get(b)!).slice(0, IN_A_STAR.pairs);
}

/** In their typical errors: how far the tags at one spot scatter, in the RMS. */
const ONE_SPOT = 1.5;

/** Of the tags that the station hears. Their scatter is then noise, and tells no place for it. */
function areAtOneSpot({ network, points }: Fit, station: number, blocks: Float64Array): boolean {
  const tags = listAt(network.graph, station), gaps = gapsFromMiddle(points, tags);
  return rootMeanSquare(gaps) <
    ONE_SPOT * median(Array.from(tags, (tag) => errorOf(blocks, tag)));
}

function gapsFromMiddle(points: Float64Array, nodes: Int32Array): Float64Array {
  const middle = Float64Array.from(
    [0, 1, 2],
    (axis) => median(Array.from(nodes, (node) => points[3 * node + axis])),
  );
  return Float64Array.from(nodes, (node) => separation(points, node, middle, 0));
}

/** Times as far from the middle as the typical anchor is. */
const OUTLYING = 2;

/** The farthest anchor, if it lies well out. It can drag all tags so far that no residual tells. */
function outlying(network: Network): number[] {
  const anchors = anchorsOf(network).filter((node) => degree(network, node) > network.dim);
  if (anchors.length <= network.dim) return [];
  const gaps = gapsFromMiddle(network.known, anchors), most = Math.max(...gaps);
  return most > OUTLYING * median(gaps) ? [anchors[gaps.indexOf(most)]] : [];
}

/**
 * The anchors without which the rest fit better than chance explains, the worst first. Their own
 * residuals would not tell: tags bend towards a wrong one among a few, until it seems to fit best.
 */
function betterLeftOut(fit: Fit, share: number): number[] {
  const { network } = fit, anchors = [...anchorsOf(network)];
  const gainOf = (node: number): number =>
    quickGain(without(fit.model, [node]), fit) - degree(network, node) / 2;
  return anchors.filter((node) =>
    anchors.length > network.dim && degree(network, node) > network.dim
  )
    .map((node) => ({ node, gain: gainOf(node) }))
    .filter(({ gain }) => share * gain > QUICK_SHARE * CONVINCING)
    .sort((a, b) => b.gain - a.gain).map(({ node }) => node);
}

function costOncePlaced(swap: Hypothesis, fit: Fit, isStation: Uint8Array, sample: Part): number {
  const network = { ...sample.network, known: gather(swap.model.network.known, sample.nodes, 3) };
  const model = modelOfPart(swap.model, { ...sample, network }),
    points = gather(fit.points, sample.nodes, 3);
  holdKnown(network, points);
  const trial = new Fit(model, { ...fit.noise, loss: "squared" }, points, [fit.estimate()]);
  placeTags(trial, Uint8Array.from(sample.nodes, (node) => isStation[node]));
  trial.assume({ ...fit.noise, loss: "cauchy" });
  return trial.cost();
}

/** Two ids that were swapped in some of the ranges. */
export function* wiringHypotheses({ fit, framed }: Suspicion): Iterable<Hypothesis> {
  const { model } = fit, { network } = model, { count } = network;
  const { outlier, rejected } = outliersOf(fit);
  for (const [p, q] of twins(fit, outlier, rejected)) {
    const swap = (node: number, e: number): number =>
      !outlier[e] ? node : node === p ? q : node === q ? p : node;
    const from = network.from.map(swap), to = network.to.map(swap);
    const rewired = { ...network, from, to, graph: graphFromPairs(count, from, to) };
    yield {
      model: { ...model, network: rewired },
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
  return { text: swapWarning(ids[p], ids[q]) };
}

export function swapWarning(...ids: [string, string]): string {
  return `the ids ${ids.sort().join(" and ")} look swapped: ranges of one fit the other's place; ` +
    "check them in both files";
}

function disagreement(node: number, { ids }: Framed): Finding {
  return {
    text: `anchor ${
      ids[node]
    } disagrees with the others; check its coordinates, and then the device`,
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
  return { text: mistypeWarning(ids[node], network, gap, place) };
}

export function mistypeWarning(id: string, network: Network, gap: number, place: string[]): string {
  return `anchor ${id} looks mistyped: its ${kindOf(network).words.readings} put it ${gap} away, ` +
    `near (${place.join(", ")}); check its coordinates`;
}
