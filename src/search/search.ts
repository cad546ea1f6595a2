/**
 * Tries routes until one fits as well as the noise allows, and looks for better local minima from
 * it.
 */

import { inFrameOf } from "../fit/anchoring.ts";
import { type Fit, SMALL } from "../fit/fit.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { misfitSize } from "../model/estimate.ts";
import type { Model } from "../model/model.ts";
import { LEAST_SIGMA } from "../model/noise.ts";
import { ALTERNATIVE, scoreOf } from "../model/score.ts";
import type { Framed } from "../network/framed.ts";
import type { Run } from "../run.ts";
import { nameOf, type Route, routesFor, type Start } from "../start/routes.ts";
import { type Alternatives, offerAll, offerLayout } from "./alternatives.ts";
import { chooseNoiseOfMesh, converge } from "./choose_noise.ts";
import { Driver, type Dropped, type Move } from "./driver.ts";
import { hasMemoryForFit, releaseMemory } from "./memory_budget.ts";
import { MOVES, type Moves } from "./moves/mod.ts";
import type { Pinning } from "./pinning.ts";
import { settle, type Settled, takeSide } from "./settle.ts";
import { hasSeam, illFittingRegions } from "./suspects.ts";

export interface Candidate extends Start, Settled {
  method: string;
}

export interface Found extends Candidate, Alternatives {
  attempts: string[];
  pinning?: Pinning;
  /** A part that shows the faults of the whole. */
  sample?: Sample;
}

export interface Sample extends Pick<Found, "fit" | "alternativeDistance"> {
  framed: Framed;
}

/** Residuals of this many median ranges are no noise that a ranging device has. */
export const HOPELESS = 0.35;
/** Noise of this many median ranges can hide a fold. */
const HEAVY_NOISE = 0.15;
/** A whole that misses by this many times what its patches do is strained, and not just noisy. */
const STRAINED = 1.5;
/** Up to this many ranges, a second route costs little. */
const SECOND_OPINION = 60_000;
/**
 * In nats, and for each unknown: two routes whose scores are this close have found one local
 * minimum.
 */
const AGREEMENT = 1, AGREEMENT_AN_UNKNOWN = 0.03;
/** A small network takes up to this many routes for two of them to agree. */
const FEW_OPINIONS = 8;
const MOST_ROUTES = 10, MOST_ROUNDS = 5;
/** In a large network, moving this share of the nodes leaves the rest where they are. */
const NEGLIGIBLE = 1e-4;

export async function search(
  framed: Framed,
  model: Model,
  run: Run,
  moves: Moves = MOVES,
): Promise<Found> {
  const attempts: string[] = [], dropped: Dropped[] = [];
  let best: Candidate | undefined, settled = false;
  for (const route of routesFor(framed, run)) {
    if (settled && !route.always) break;
    if (best && !hasMemoryForFit(model, run, "to try another start")) break;
    attempts.push(nameOf(route));
    const candidate = await follow(route, model, moves.unfolding, run);
    if (!candidate) continue;
    if (best) {
      const pair = [best, candidate].map((each) => ({ each, score: scoreOf(each.fit) }));
      const lead = pair[0].score - pair[1].score;
      const [winner, loser] = lead > 0.1 ? pair.reverse() : pair;
      best = winner.each;
      dropped.push({ points: loser.each.fit.points, score: loser.score });
      const { fit } = best, isSmall = fit.length.length < SMALL;
      const unknowns = isSmall ? 0 : fit.length.length - fit.redundancy;
      // When two independent routes end with the same misfit, the misfit is in the data.
      settled = !route.sameEdges && Math.abs(lead) < AGREEMENT + AGREEMENT_AN_UNKNOWN * unknowns
        ? !hasSeam(fit, illFittingRegions(fit))
        : isBeyondDoubt({
          ...best,
          mended: false,
          shaky: isSmall && attempts.length < FEW_OPINIONS,
        });
    } else {
      best = candidate;
      // A slight fold in a small network passes for noise, and a second route costs next to
      // nothing.
      settled = route.foldsLocally
        ? isSoundOverall(best.fit)
        : isBeyondDoubt({ ...best, shaky: best.shaky || best.fit.length.length < SMALL });
    }
    // Asking for the next route already plans it.
    if (attempts.length >= MOST_ROUTES || (settled && !route.always)) break;
  }
  const sdp = await best!.exportAsWinner?.() ?? best!.sdp;
  return { ...best!, sdp, attempts, ...explore(best!.fit, dropped, moves, run) };
}

/** Goes on from the `points` of an earlier search, whose model differed in a few readings. */
export function searchFrom(earlier: Found, points: Float64Array, model: Model, run: Run): Found {
  const { fit } = settle(model, points, MOVES.unfolding, run);
  return { ...earlier, fit, ...explore(fit, [], MOVES, run) };
}

/** The first route that leads anywhere: enough to score a model. */
export async function searchOnce(framed: Framed, model: Model, run: Run): Promise<Fit> {
  const routes = routesFor({ ...framed, network: model.network }, run);
  for (;;) {
    const found = await follow(routes.next().value, model, MOVES.unfolding, run);
    if (found) return found.fit;
  }
}

async function follow(
  route: Route,
  model: Model,
  moves: Move[],
  run: Run,
): Promise<Candidate | null> {
  releaseMemory(model.network, run);
  const start = await route.start();
  if (!start) return null;
  await run.enter("refine");
  releaseMemory(model.network, run);
  return { ...start, ...settle(model, start.points, moves, run), method: route.method };
}

function isSoundOverall(fit: Fit): boolean {
  return misfitSize(fit) < HEAVY_NOISE && !hasSeam(fit, illFittingRegions(fit));
}

function isBeyondDoubt({ fit, localSigma = NaN, mended, shaky }: Candidate): boolean {
  const size = misfitSize(fit), { loss, sigma } = fit.noise;
  if (size >= HOPELESS || size > STRAINED * localSigma + 1e3 * LEAST_SIGMA) return false;
  if (illFittingRegions(fit).length > 0) return false;
  if (fit.length.length > SECOND_OPINION || (loss === "squared" && sigma <= LEAST_SIGMA)) {
    return true;
  }
  // A fold across a thin place passes for a few outliers, and intervals can be met in several
  // folds.
  return !(mended || shaky || size > HEAVY_NOISE || loss === "mixture" || fit.network.lower);
}

/**
 * Plays the moves under the final noise until none gains, and notes the alternative solutions that
 * they met.
 */
function explore(
  fit: Fit,
  dropped: Dropped[],
  moves: Moves,
  run: Run,
): Alternatives & Pick<Found, "pinning"> {
  const { network, points } = fit;
  // A driver forgets its alternatives with each round, and the local moves are too costly to repeat.
  const driver = new Driver(fit, dropped), local = new Driver(fit);
  for (let moved = 0;;) {
    const mirrored = takeSide(fit);
    if (moved > 0 && (fit.length.length < SMALL || fit.noise.loss === "mixture")) {
      chooseNoiseOfMesh(fit);
    } else if (moved > 0 || mirrored) converge(fit);
    run.report(0.7 + 0.05 * driver.round);
    if (driver.round === MOST_ROUNDS) break;
    moved = driver.play(moves.exploring);
    local.pinning = driver.pinning;
    if (local.round === 0) moved += local.play(moves.local);
    if (moved <= NEGLIGIBLE * network.count) break;
  }
  const { alternativeDistance, alternativePlace, pinning } = driver;
  offerAll(driver, local);
  const limit = dropped.length > 0 ? scoreOf(fit) + ALTERNATIVE : 0;
  const body = pinning && indicesWhere(network.count, (node) => pinning.pinned[node]);
  for (const alternative of dropped.filter(({ score }) => score < limit)) {
    offerLayout(driver, points, inFrameOf(points, alternative.points, network, body));
  }
  return { alternativeDistance, alternativePlace, pinning };
}
