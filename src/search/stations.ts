/** What the tags of a star share, from a sample of them: the stations' places, their delays and the scale. */

import { inFrameOf, separations } from "../fit/anchoring.ts";
import { Fit } from "../fit/fit.ts";
import { Multilaterator } from "../locate/multilaterate.ts";
import { indicesWhere, listAt } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { median, quantile, raiseTo } from "../linalg/vector.ts";
import { bestNoise, leastSigma, robustSigma } from "../model/estimate.ts";
import type { Model } from "../model/model.ts";
import { cauchy, type Noise, noiseOf, WIDE_SIGMA } from "../model/noise.ts";
import { ALTERNATIVE, scoreOf } from "../model/score.ts";
import type { Framed } from "../network/framed.ts";
import { holdKnown } from "../network/network.ts";
import { Random } from "../network/random.ts";
import type { Run } from "../run.ts";
import { gapsBetweenReceivers } from "../start/gaps.ts";
import { placeTags, sidePriorOf } from "./place_tags.ts";
import { type Found, search, searchOnce } from "./search.ts";

export type Stations = Pick<Found, "fit"> & Partial<Found>;

/** Wrong biases put some tags in the wrong hollow at first. */
const TURNS = 2;
const ROUGHLY = { iterations: 6, tolerance: 3e-3 }, PATIENTLY = { iterations: 40, tolerance: 1e-2 };
/** Receivers that survey themselves take starts until this many agree, to this many nats. */
const STARTS = { most: 24, agreeing: 3, within: 15 };
/** In median ranges: how far the later starts lie from the first. */
const SHAKE = 0.3;
const DRAWS = 16;
/** The speeds that are tried, as powers of two of the fastest that a typical event allows. */
const SLOWER = [0.2, 0, -0.15, -0.3, -0.5, -0.75, -1.1];
/** This share of the gaps may be those of wrong arrivals. */
const IMPOSSIBLE = 0.15;

export async function findStations(
  framed: Framed,
  model: Model,
  isStation: Uint8Array,
  run: Run,
): Promise<Stations> {
  const { free, known, emission } = model.network;
  const unknown = indicesWhere(free.length, (node) => free[node] && isStation[node]);
  if (unknown.length === 0) return { fit: fromStations(model, known, isStation) };
  if (!emission) return await search(framed, model, run);

  const gaps = gapsBetweenReceivers(framed, model);
  const { points: layout } = await searchOnce(gaps.framed, gaps.model, run.quietly());
  const random = new Random(run.seed), outcomes: { fit: Fit; score: number }[] = [];
  const agreeing = (): number =>
    outcomes.filter(({ score }) => score < outcomes[0].score + STARTS.within).length;
  while (outcomes.length < STARTS.most && agreeing() < STARTS.agreeing) {
    const start = known.slice(), shake = outcomes.length > 0 ? SHAKE : 0;
    start.set(layout.map((value) => value + shake * random.normal()), known.length - layout.length);
    holdKnown(model.network, start);
    const fit = surveyFrom(model, start, isStation, unknown, random);
    const noise = bestNoise(fit, noiseOf("absolute", "mixture", fit.noise.sigma));
    outcomes.push({ fit, score: scoreOf(fit, noise) });
    outcomes.sort((a, b) => a.score - b.score);
    await run.pause(outcomes.length / STARTS.most);
  }
  const [{ fit, score }, ...others] = outcomes, alternativeDistance = replaceStations(fit, unknown);
  const body = indicesWhere(free.length, (node) => isStation[node]);
  for (const alternative of others.filter((other) => other.score < score + ALTERNATIVE)) {
    raiseTo(
      alternativeDistance,
      separations(inFrameOf(fit.points, alternative.fit.points, model.network, body), fit.points),
    );
  }
  return { fit, alternativeDistance, attempts: ["gaps"] };
}

function following(fit: Fit): () => Noise {
  return () => cauchy(Math.max(robustSigma(fit), leastSigma(fit, "absolute")));
}

/** Places the tags and fits all together, in turn, under a loss that narrows with the residuals. */
export function fromStations(model: Model, start: Float64Array, isStation: Uint8Array): Fit {
  const fit = new Fit(model, cauchy(WIDE_SIGMA), start);
  if (model.scale && model.network.emission) guessSpeed(fit, isStation);
  for (let turn = 0; turn < TURNS; turn++) {
    placeTags(fit, isStation, model.side ? sidePriorOf(fit) : undefined);
    fit.descend({ ...model.network.emission ? PATIENTLY : ROUGHLY, noise: following(fit) });
  }
  return fit;
}

/** Rough receivers would send events far off, so each starts near those that heard it first. */
function surveyFrom(
  model: Model,
  start: Float64Array,
  isStation: Uint8Array,
  unknown: Int32Array,
  random: Random,
): Fit {
  const { count, distance, graph: { start: first, items, edge } } = model.network;
  for (let node = 0; node < count; node++) {
    for (let axis = 0; axis < 3 && !isStation[node]; axis++) {
      let sum = 0, total = 0;
      for (let at = first[node]; at < first[node + 1]; at++) {
        sum += start[3 * items[at] + axis] / distance[edge[at]] ** 4;
        total += 1 / distance[edge[at]] ** 4;
      }
      start[3 * node + axis] = sum / total + SHAKE * SHAKE * random.normal();
    }
  }
  holdKnown(model.network, start);
  const fit = new Fit(model, cauchy(1), start);
  for (let turn = 0; turn <= TURNS; turn++) {
    if (turn > 0) placeTags(fit, isStation);
    if (turn > 0) replaceStations(fit, unknown);
    fit.descend({ ...PATIENTLY, noise: following(fit) });
  }
  return fit;
}

/** Moves each to its best place, with the tags and their clocks held. Returns how far its rivals lie. */
function replaceStations(fit: Fit, nodes: Int32Array): Float64Array {
  const { points } = fit, multilaterator = new Multilaterator(fit.likelihood, points);
  const { found, costs } = multilaterator,
    alternativeDistance = new Float64Array(fit.network.count);
  for (const node of nodes) {
    multilaterator.take(node);
    multilaterator.search(DRAWS);
    if (costs[0] / 2 < multilaterator.costAt(points, node) / 2 - ALTERNATIVE) {
      multilaterator.accept();
    }
    const limit = multilaterator.costAt(points, node) + 2 * ALTERNATIVE;
    for (let rank = 0; costs[rank] < limit; rank++) {
      if (!multilaterator.isDistinct(rank, points, node)) continue;
      alternativeDistance[node] = Math.max(
        alternativeDistance[node],
        separation(found, rank, points, node),
      );
    }
  }
  fit.measure();
  return alternativeDistance;
}

/** No gap between two arrivals exceeds the distance between their receivers, which bounds the speed. */
function guessSpeed(fit: Fit, isStation: Uint8Array): void {
  const { model: { network }, state, points, terms: { ranges: { biases } } } = fit;
  const { graph, distance, emission, to } = network;
  const bounds = Array.from(indicesWhere(network.count, (node) => !isStation[node]), (node) => {
    const own = listAt({ start: graph.start, items: graph.edge }, node);
    const ratios = [...own].flatMap((e) =>
      [...own].filter((f) => emission![f] === emission![e] && distance[f] > distance[e])
        .map((f) => separation(points, to[e], points, to[f]) / (distance[f] - distance[e]))
    );
    return quantile(ratios, IMPOSSIBLE);
  });
  const fastest = Math.log(median(bounds.filter((bound) => bound > 0)) || 1);
  const outcomes = SLOWER.map((power) => {
    const logScale = state[points.length + biases.scale] = fastest + power * Math.LN2;
    fit.assume(cauchy(WIDE_SIGMA * Math.exp(logScale)));
    fit.measure();
    placeTags(fit, isStation);
    return { cost: fit.cost(), ...fit.snapshot() };
  });
  fit.restore(outcomes.reduce((a, b) => b.cost < a.cost ? b : a));
}
