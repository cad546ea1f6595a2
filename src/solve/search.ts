/** Tries routes until one fits as well as the noise allows, and keeps the best. */

import type { Framed } from "../network/framed.ts";
import { holdKnown } from "../network/network.ts";
import { turnToPartlyKnown } from "../refine/anchoring.ts";
import { LEAST_SIGMA, misfitSize, plainSigma, wildShare } from "../refine/estimate.ts";
import { surprise } from "../refine/surprise.ts";
import { Fit } from "../refine/fit.ts";
import { cautiousModel, Noise } from "../refine/noise.ts";
import { borrowRegions } from "../repair/borrow.ts";
import { hasSeam } from "../repair/creases.ts";
import { illFittingRegions } from "../repair/suspects.ts";
import type { Run } from "../run.ts";
import { type Route, routesFor, type Start } from "./routes.ts";
import { settle, type Settled } from "./settle.ts";

export interface Candidate extends Start, Settled {
  method: string;
}

export interface Search {
  best: Candidate;
  /** Where the other routes ended. */
  others: Float64Array[];
  attempts: string[];
}

/** Residuals of this many median ranges are no noise that a ranging device has. */
export const HOPELESS = 0.35;
/** Up to this many ranges, a second route costs little. */
const SECOND_OPINION = 60_000;

export async function search(framed: Framed, run: Run, mostRoutes = 8): Promise<Search> {
  const attempts: string[] = [];
  const others: Float64Array[] = [];
  let best: Candidate | undefined;
  let settled = false;
  for (const route of routesFor(framed, run)) {
    if (settled && !route.always) break;
    attempts.push(route.variant ? `${route.method} (${route.variant})` : route.method);
    const candidate = await follow(route, framed, run);
    if (!best) {
      best = candidate;
      settled = fitsWell(best) && !wantsSecondOpinion(best, framed);
    } else {
      const lead = (surprise(best.fit) - surprise(candidate.fit)) * candidate.fit.length.length;
      const [winner, loser]: Candidate[] = lead > 0.1 ? [candidate, best] : [best, candidate];
      best = winner;
      others.push(loser.fit.points);
      borrowRegions(best.fit, loser.fit.points);
      // When two independent routes end with the same misfit, the misfit is in the data.
      settled = !route.sameEdges && Math.abs(lead) < 1 + 0.03 * best.fit.unknowns()
        ? !hasSeam(best.fit, illFittingRegions(best.fit))
        : fitsWell(best) && !mayHideFold(best.fit);
    }
    // Asking for the next route already plans it.
    if (attempts.length >= mostRoutes || (settled && !route.always)) break;
  }
  return { best: best!, others, attempts };
}

/** The first route's layout, unrefined. */
export async function firstStart(framed: Framed, run: Run): Promise<Search> {
  const [route] = routesFor(framed, run);
  const start = await route.start();
  const { network } = framed;
  turnToPartlyKnown(network, start.points);
  holdKnown(network, start.points);
  const fit = new Fit(new Noise(network, cautiousModel(1)), start.points);
  return {
    best: { ...start, method: route.method, fit, mended: false },
    others: [],
    attempts: [route.method],
  };
}

async function follow(route: Route, framed: Framed, run: Run): Promise<Candidate> {
  const start = await route.start();
  await run.enter("refine");
  return { ...start, ...settle(framed.network, start.points, run), method: route.method };
}

function fitsWell({ fit, localSigma = NaN }: Candidate): boolean {
  const size = misfitSize(fit);
  return size < HOPELESS && !(size > 1.5 * localSigma + 1e-7) &&
    illFittingRegions(fit).length === 0;
}

/** Intervals can be met in several folds alike, which only another route reveals. */
function wantsSecondOpinion({ fit, mended, shaky }: Candidate, { network }: Framed): boolean {
  if (fit.length.length > SECOND_OPINION) return false;
  if (network.lower) return true;
  return !(plainSigma(fit) <= LEAST_SIGMA) && (mended || shaky || mayHideFold(fit));
}

/** A fold across a thin place passes for a few outliers, and many outliers for heavy noise. */
function mayHideFold(fit: Fit): boolean {
  return fit.length.length <= SECOND_OPINION && (misfitSize(fit) > 0.15 || wildShare(fit) > 0.005);
}
