/** A star is solved from a sample, which tells the stations and the noise, and then tag by tag. */

import { restsOnPartlyKnown } from "../fit/anchoring.ts";
import { Fit } from "../fit/fit.ts";
import { kindOf } from "../kinds/mod.ts";
import { copyPoint } from "../linalg/small.ts";
import { gather, scatter } from "../linalg/vector.ts";
import { bestNoise } from "../model/estimate.ts";
import { type Model, modelOfPart } from "../model/model.ts";
import { cauchy, type Noise, WIDE_SIGMA } from "../model/noise.ts";
import type { Framed } from "../network/framed.ts";
import { openAxes, type Part } from "../network/network.ts";
import { sampleOfStar, stationsOfStar } from "../network/star.ts";
import type { Run } from "../run.ts";
import { isFreeToChoose } from "../start/choice.ts";
import { noAlternatives, offerAll, offerPlace } from "./alternatives.ts";
import { cauchyFollowing, chooseNoise, converge, likeliestLaw } from "./choose_noise.ts";
import { placeTags, sidePriorOf } from "./place_tags.ts";
import { type Found, search, searchOnce } from "./search.ts";
import { takeSide } from "./settle.ts";
import { findStations, type Stations } from "./stations.ts";

/** The ranges that each station keeps in the sample that finds the stations, or their delays. */
const FOR_STATIONS = 40;
/** The ranges of the sample that tells the noise and the faults: in all, and for each station. */
const FOR_NOISE = { total: 6000, each: 12 };
const ROUGHLY = { iterations: 6, tolerance: 3e-3 };

/** Any network that is no star, or that has a method named, is left to `search`. */
export function searchAnyShape(framed: Framed, model: Model, run: Run): Promise<Found> {
  const isStation = stationsOfIndependent(model, run);
  return isStation ? solveIndependently(framed, model, isStation, run) : search(framed, model, run);
}

/** Enough to score a model. */
export async function searchAnyShapeOnce(framed: Framed, model: Model, run: Run): Promise<Fit> {
  const isStation = stationsOfIndependent(model, run);
  if (!isStation) return await searchOnce(framed, model, run);
  return (await solveIndependently({ ...framed, network: model.network }, model, isStation, run))
    .fit;
}

function stationsOfIndependent({ network, offset }: Model, { options }: Run): Uint8Array | null {
  const { receivers } = kindOf(network);
  if (receivers) return receivers(network);
  const hasOwnOffsets = offset === "each" && !network.free.includes(0);
  const mayPart = isFreeToChoose(options) && !options.initial && !network.lower && !hasOwnOffsets &&
    (!restsOnPartlyKnown(network) || !(openAxes(network) & 4));
  return mayPart ? stationsOfStar(network) : null;
}

async function solveIndependently(
  framed: Framed,
  model: Model,
  isStation: Uint8Array,
  run: Run,
): Promise<Found> {
  const { network } = model, points = network.known.slice();
  const hasUnknown = network.free.some((axes, node) => axes && isStation[node]);
  const { offset, scale, anchorSigma, biases, priors, tapes } = model;
  const isShared = hasUnknown || [offset, scale, anchorSigma, biases, priors, tapes].some(Boolean);
  const within = (part: Part): [Framed, Model] => [
    { ...framed, ...part, ids: Array.from(part.nodes, (node) => framed.ids[node]) },
    modelOfPart(model, part),
  ];
  let core: Stations | undefined;
  const ofStations = noAlternatives(hasUnknown ? network.count : 0);
  if (isShared) {
    const part = sampleOfStar(network, isStation, FOR_STATIONS);
    core = await findStations(
      ...within(part),
      Uint8Array.from(part.nodes, (node) => isStation[node]),
      run,
    );
    scatter(points, part.nodes, core.fit.points, 3);
    const { alternativeDistance: gaps, alternativePlace: places } = core;
    gaps?.forEach((gap, k) => {
      if (isStation[part.nodes[k]]) offerPlace(ofStations, part.nodes[k], gap, places, k);
    });
  }
  await run.enter("refine");

  const part = sampleOfStar(network, isStation, FOR_NOISE.each, FOR_NOISE.total),
    [sampled, small] = within(part);
  const places = gather(points, part.nodes, 3);
  const sample = new Fit(small, cauchy(WIDE_SIGMA), places, core && [core.fit.estimate()]);
  const ofSample = Uint8Array.from(part.nodes, (node) => isStation[node]);
  learnNoise(sample, ofSample);
  part.nodes.forEach((node, k) => isStation[node] && copyPoint(points, node, sample.points, k));

  run.report(0.3);

  const fit = new Fit(model, sample.noise, points, [sample.estimate()]),
    sidePrior = sidePriorOf(sample);
  const alternatives = placeTags(fit, isStation, sidePrior), start = fit.points.slice();
  run.report(0.7);
  if (isShared) {
    converge(fit, fit.noise, { iterations: kindOf(network).descents.last, tolerance: 1e-3 });
  } else {
    fit.assume(bestNoise(fit, fit.noise));
    placeTags(fit, isStation, sidePrior, true);
  }
  takeSide(fit);
  // A tag is no surer than its stations.
  const { from, to } = network, gaps = ofStations.alternativeDistance;
  offerAll(alternatives, ofStations);
  for (let e = 0; hasUnknown && e < from.length; e++) {
    offerPlace(alternatives, from[e], gaps[to[e]]);
    offerPlace(alternatives, to[e], gaps[from[e]]);
  }
  const isWhole = part.nodes.length === network.count;
  return {
    fit,
    points: start,
    method: "apart",
    attempts: [...core?.attempts ?? [], "apart"],
    sdp: core?.sdp,
    mended: false,
    ...alternatives,
    sample: isWhole ? undefined : {
      fit: sample,
      framed: sampled,
      alternativeDistance: gather(alternatives.alternativeDistance, part.nodes),
    },
  };
}

/** From a wide Cauchy loss to the law and the loss that score best. */
function learnNoise(fit: Fit, isStation: Uint8Array): void {
  placeTags(fit, isStation, fit.model.side ? sidePriorOf(fit) : undefined);
  fit.assume(cauchyFollowing(fit, likeliestLaw(fit)));
  placeTags(fit, isStation, sidePriorOf(fit));
  const refit = (noise: Noise): void => {
    converge(fit, noise, ROUGHLY);
    if (noise.loss !== "mixture") return;
    placeTags(fit, isStation, sidePriorOf(fit));
    converge(fit, fit.noise, ROUGHLY);
  };
  chooseNoise(fit, { bends: true, ways: () => [refit] });
}
