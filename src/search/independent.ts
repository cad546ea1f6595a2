/** A star is solved from a sample, which tells the stations and the noise, and then tag by tag. */

import { restsOnPartlyKnown } from "../fit/anchoring.ts";
import { Fit, type Snapshot } from "../fit/fit.ts";
import { copyPoint } from "../linalg/small.ts";
import { gather, scatter } from "../linalg/vector.ts";
import { bestNoise, leastSigma } from "../model/estimate.ts";
import type { Model } from "../model/model.ts";
import { cauchy, type Noise, noiseOf, WIDE_SIGMA } from "../model/noise.ts";
import { scoreOf } from "../model/score.ts";
import { receiversOf } from "../network/events.ts";
import type { Framed } from "../network/framed.ts";
import { openAxes, type Part } from "../network/network.ts";
import { sampleOfStar, stationsOfStar } from "../network/star.ts";
import type { Run } from "../run.ts";
import { isFreeToChoose } from "../start/choice.ts";
import {
  converge,
  LEAST_TO_REJECT,
  mayHideOutliers,
  mayWin,
  showsOutliers,
  sigmaUnder,
} from "./choose_noise.ts";
import { placeTags, sidePriorOf } from "./place_tags.ts";
import { type Found, search, searchOnce } from "./search.ts";
import { likeliestLaw, takeSide } from "./settle.ts";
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
  if (network.emission) return receiversOf(network);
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
  const isShared = hasUnknown || !!(model.offset || model.scale || model.anchorSigma);
  const within = (part: Part): [Framed, Model] => [
    { ...framed, ...part, ids: Array.from(part.nodes, (node) => framed.ids[node]) },
    {
      ...model,
      network: part.network,
      anchorSigma: model.anchorSigma && gather(model.anchorSigma, part.nodes),
    },
  ];
  let core: Stations | undefined,
    parameters: Float64Array = new Float64Array(0);
  const stationAlternatives = new Float64Array(network.count);
  if (isShared) {
    const part = sampleOfStar(network, isStation, FOR_STATIONS);
    core = await findStations(
      ...within(part),
      Uint8Array.from(part.nodes, (node) => isStation[node]),
      run,
    );
    scatter(points, part.nodes, core.fit.points, 3);
    part.nodes.forEach((node, k) =>
      stationAlternatives[node] = isStation[node] * (core!.alternativeDistance?.[k] ?? 0)
    );
    parameters = core.fit.state.subarray(core.fit.points.length);
  }
  await run.enter("refine");
  const fitOf = (own: Model, noise: Noise, places: Float64Array): Fit => {
    const fit = new Fit(own, noise, places);
    fit.state.set(parameters.subarray(0, fit.terms.ranges.biases.count), places.length);
    fit.measure();
    return fit;
  };

  const part = sampleOfStar(network, isStation, FOR_NOISE.each, FOR_NOISE.total),
    [sampled, small] = within(part);
  const sample = fitOf(small, cauchy(WIDE_SIGMA), gather(points, part.nodes, 3));
  const ofSample = Uint8Array.from(part.nodes, (node) => isStation[node]);
  learnNoise(sample, ofSample);
  part.nodes.forEach((node, k) => isStation[node] && copyPoint(points, node, sample.points, k));
  parameters = sample.state.subarray(sample.points.length);
  run.report(0.3);

  const fit = fitOf(model, sample.noise, points), sidePrior = sidePriorOf(sample);
  const alternativeDistance = placeTags(fit, isStation, sidePrior), start = fit.points.slice();
  run.report(0.7);
  if (isShared) {
    converge(fit, fit.noise, { iterations: network.emission ? 60 : 10, tolerance: 1e-3 });
  } else {
    fit.assume(bestNoise(fit, fit.noise));
    placeTags(fit, isStation, sidePrior, true);
  }
  takeSide(fit);
  // A tag is no surer than its stations.
  const { from, to } = network;
  for (let e = 0; hasUnknown && e < from.length; e++) {
    const gap = Math.max(stationAlternatives[from[e]], stationAlternatives[to[e]]);
    for (const node of gap > 0 ? [from[e], to[e]] : []) {
      alternativeDistance[node] = Math.max(alternativeDistance[node], gap);
    }
  }
  const isWhole = part.nodes.length === network.count;
  return {
    fit,
    points: start,
    method: "apart",
    attempts: [...core?.attempts ?? [], "apart"],
    sdp: core?.sdp,
    mended: false,
    alternativeDistance,
    sample: isWhole ? undefined : { fit: sample, framed: sampled },
  };
}

/** From wide and cautious to the law and the loss that score best. */
function learnNoise(fit: Fit, isStation: Uint8Array): void {
  const { laws, losses } = fit.model.noiseOptions!;
  placeTags(fit, isStation, fit.model.side ? sidePriorOf(fit) : undefined);
  const law = likeliestLaw(fit);
  fit.assume(cauchy(Math.max(sigmaUnder(fit, law), leastSigma(fit, law)), law));
  placeTags(fit, isStation, sidePriorOf(fit));
  const start = fit.snapshot(), outcomes: (Snapshot & { score: number })[] = [];
  // Tags with few ranges bend to hide their outliers, so each loss gets a fit of its own.
  for (const own of laws.filter((other) => other === law || mayWin(fit, other))) {
    for (const loss of fit.redundancy < LEAST_TO_REJECT ? losses.slice(0, 1) : losses) {
      fit.restore(start);
      if (loss === "squared" && losses.length > 1 && showsOutliers(fit)) continue;
      if (loss === "mixture" && outcomes.length > 0 && !mayHideOutliers(fit)) continue;
      converge(fit, noiseOf(own, loss, sigmaUnder(fit, own)), ROUGHLY);
      if (loss === "mixture") {
        placeTags(fit, isStation, sidePriorOf(fit));
        converge(fit, fit.noise, ROUGHLY);
      }
      outcomes.push({ ...fit.snapshot(), score: scoreOf(fit) });
    }
  }
  fit.restore(outcomes.reduce((a, b) => b.score < a.score ? b : a));
}
