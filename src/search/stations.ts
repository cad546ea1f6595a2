/**
 * What the tags of a star share, from a sample of them: the stations' places, their delays and the
 * scale.
 */

import { inFrameOf } from "../fit/anchoring.ts";
import { Fit, SMALL } from "../fit/fit.ts";
import { kindOf } from "../kinds/mod.ts";
import { graphFromPairs, indicesWhere, sequence } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { Multilaterator } from "../locate/multilaterate.ts";
import { OWN_OFFSETS } from "../model/bias/offsets.ts";
import { bestNoise } from "../model/estimate.ts";
import { lengthFloors } from "../model/likelihood.ts";
import type { Model, NoiseOptions } from "../model/model.ts";
import { cauchy, noiseOf, WIDE_SIGMA } from "../model/noise.ts";
import { SCALE } from "../model/ranges.ts";
import { ALTERNATIVE, CONVINCING, scoreOf } from "../model/score.ts";
import { type Estimate, keyOf } from "../model/variables.ts";
import type { Framed } from "../network/framed.ts";
import { type Edges, holdKnown, type Network } from "../network/network.ts";
import { Random } from "../network/random.ts";
import type { Run } from "../run.ts";
import { type Alternatives, noAlternatives, offerLayout, offerPlace } from "./alternatives.ts";
import { cauchyFollowing } from "./choose_noise.ts";
import { placeTags, sidePriorOf } from "./place_tags.ts";
import { type Found, search, searchOnce } from "./search.ts";

export type Stations = Pick<Found, "fit"> & Partial<Found>;

/** Wrong biases put some tags in the wrong local minimum at first. */
const TURNS = 2;

/** Receivers that survey themselves take starts until this many agree, to this many nats. */
const STARTS = { most: 24, agreeing: 3, within: 15 };
/** In median ranges: how far the later starts lie from the first. */
const SHAKE = 0.3;
const DRAWS = 16;

export async function findStations(
  framed: Framed,
  model: Model,
  isStation: Uint8Array,
  run: Run,
): Promise<Stations> {
  const { free, known } = model.network;
  const unknown = indicesWhere(free.length, (node) => free[node] && isStation[node]);
  if (unknown.length === 0) return { fit: fromStations(model, known, isStation) };
  const gaps = kindOf(model.network).stationGaps?.(model.network, !!model.offset);
  if (!gaps) return await search(framed, model, run);

  const layout = await layoutOfStations(framed, model, gaps, isStation.indexOf(1), run);
  const random = new Random(run.seed), outcomes: { fit: Fit; score: number }[] = [];
  const agreeing = (): number =>
    outcomes.filter(({ score }) => score < outcomes[0].score + STARTS.within).length;
  while (outcomes.length < STARTS.most && agreeing() < STARTS.agreeing) {
    const start = known.slice(), shake = outcomes.length > 0 ? SHAKE : 0;
    start.set(layout.map((value) => value + shake * random.normal()), known.length - layout.length);
    holdKnown(model.network, start);
    const fit = surveyFrom(model, start, isStation, unknown, random);
    outcomes.push({ fit, score: robustScore(fit) });
    outcomes.sort((a, b) => a.score - b.score);
    await run.pause(outcomes.length / STARTS.most);
  }
  const [{ fit, score }, ...others] = outcomes, alternatives = replaceStations(fit, unknown);
  const body = indicesWhere(free.length, (node) => isStation[node]);
  for (const alternative of others.filter((other) => other.score < score + ALTERNATIVE)) {
    const laid = inFrameOf(fit.points, alternative.fit.points, model.network, body);
    offerLayout(alternatives, fit.points, laid);
  }
  return { fit, ...alternatives, attempts: ["gaps"] };
}

/**
 * The stations, which are the nodes from `first` on, solved as a network of the `gaps` between
 * them.
 */
async function layoutOfStations(
  framed: Framed,
  { network: { dim, free, known }, side }: Model,
  gaps: Edges,
  first: number,
  run: Run,
): Promise<Float64Array> {
  const count = free.length - first, graph = graphFromPairs(count, gaps.from, gaps.to);
  const network: Network = {
    ...gaps,
    dim,
    count,
    graph,
    free: free.slice(first),
    known: known.slice(3 * first),
  };
  network.floor = lengthFloors(network);
  const part = { network, nodes: sequence(count), edges: sequence(gaps.from.length) };
  const noiseOptions: NoiseOptions = { laws: ["absolute"], losses: ["squared"], rounding: 0 };
  const ids = framed.ids.slice(first);
  return (await searchOnce(
    { ...framed, ...part, ids },
    { network, side, noiseOptions },
    run.quietly(),
  )).points;
}

/** Under a loss that narrows with the residuals. */
function descendRoughly(fit: Fit): void {
  fit.descend({ ...kindOf(fit.network).descents.rough, noise: () => cauchyFollowing(fit) });
}

/**
 * Places the tags and fits all together, in turn. Tags in a small area can trade their place for
 * the receivers' offsets, with several minima on the way, so those get two starts.
 */
export function fromStations(model: Model, start: Float64Array, isStation: Uint8Array): Fit {
  const from = (...estimates: Estimate[]): Fit => {
    const fit = new Fit(model, cauchy(WIDE_SIGMA), start, estimates);
    if (model.scale) guessScale(fit, isStation);
    for (let turn = 0; turn < TURNS; turn++) {
      placeTags(fit, isStation, model.side ? sidePriorOf(fit) : undefined);
      descendRoughly(fit);
    }
    return fit;
  };
  const first = from(), { network, offset } = model, { offsetGuess } = kindOf(network);
  if (offset !== "each" || !offsetGuess || network.from.length > SMALL) return first;
  const second = from(relativeOffsets(first, offsetGuess(network, start)));
  return robustScore(second) < robustScore(first) - CONVINCING ? second : first;
}

function robustScore(fit: Fit): number {
  return scoreOf(fit, bestNoise(fit, noiseOf("absolute", "mixture", fit.noise.sigma)));
}

/** From offsets by node: against that of the one station which has none in the fit. */
function relativeOffsets({ network, terms: { variables } }: Fit, offsets: Float64Array): Estimate {
  const stations = [...new Set(network.to)];
  const keys = stations.map((node) => keyOf(OWN_OFFSETS, variables.names.node(node)));
  const base = offsets[stations[keys.findIndex((key) => variables.placeOf(key) < 0)]] ?? 0;
  return { keys, values: Float64Array.from(stations, (node) => offsets[node] - base) };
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
    descendRoughly(fit);
  }
  return fit;
}

/** Moves each to its best place, with the tags and their emission times held. */
export function replaceStations(fit: Fit, nodes: Int32Array): Alternatives {
  const { points } = fit, multilaterator = new Multilaterator(fit.likelihood, points);
  const { found, costs } = multilaterator,
    alternatives = noAlternatives(fit.network.count);
  for (const node of nodes) {
    multilaterator.take(node);
    multilaterator.search(DRAWS);
    if (costs[0] / 2 < multilaterator.costAt(points, node) / 2 - ALTERNATIVE) {
      multilaterator.accept();
    }
    const limit = multilaterator.costAt(points, node) + 2 * ALTERNATIVE;
    for (let rank = 0; costs[rank] < limit; rank++) {
      if (!multilaterator.isDistinct(rank, points, node)) continue;
      offerPlace(alternatives, node, separation(found, rank, points, node), found, rank);
    }
  }
  fit.measure();
  return alternatives;
}

/** Takes the best of the kind's guesses, if it has any. */
function guessScale(fit: Fit, isStation: Uint8Array): void {
  const { model: { network }, state, points, terms: { variables } } = fit;
  const outcomes = kindOf(network).scaleGuesses?.(network, points).map((logScale) => {
    state[variables.first(SCALE.name)] = logScale;
    fit.assume(cauchy(WIDE_SIGMA * Math.exp(logScale)));
    fit.measure();
    placeTags(fit, isStation);
    return { cost: fit.cost(), ...fit.snapshot() };
  });
  if (outcomes) fit.restore(outcomes.reduce((a, b) => b.cost < a.cost ? b : a));
}
