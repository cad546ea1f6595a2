/** Tries routes until one fits as well as the noise allows, and keeps the best. */

import { quantile } from "../linalg/vector.ts";
import type { Framed } from "../network/framed.ts";
import { holdKnown } from "../network/network.ts";
import { turnToPartlyKnown } from "../refine/anchoring.ts";
import { redundancyShare, surprise, wildShare } from "../refine/estimate.ts";
import { Fit } from "../refine/fit.ts";
import { cautiousModel, Noise } from "../refine/noise.ts";
import { hasSeam } from "../repair/creases.ts";
import { illFittingRegions } from "../repair/suspects.ts";
import type { Run } from "../run.ts";
import { type Route, routesFor, type Start } from "./routes.ts";
import { settle } from "./settle.ts";

export interface Candidate extends Start {
  method: string;
  fit: Fit;
  /** Lower is better. */
  surprise: number;
}

export interface Search {
  best: Candidate;
  /** Where the other routes ended, on networks small enough to weigh them as rivals. */
  others: Float64Array[];
  attempts: string[];
}

/** Residuals of this many median ranges are no noise that a ranging device has. */
export const HOPELESS = 0.35;
/** Up to this many ranges, a second route costs little. */
const SECOND_OPINION = 50_000;

export async function search(framed: Framed, run: Run, mostRoutes = Infinity): Promise<Search> {
  const attempts: string[] = [], others: Float64Array[] = [];
  let best: Candidate | undefined;
  for (const route of routesFor(framed, run)) {
    if (best && !route.always && fitsWell(best)) break;
    attempts.push(route.variant ? `${route.method} (${route.variant})` : route.method);
    const candidate = await follow(route, framed, run), previous = best;
    if (!best || candidate.surprise < best.surprise - 1e-4) best = candidate;
    if (previous && framed.network.count < 500) {
      others.push((best === candidate ? previous : candidate).fit.points);
    }
    if (attempts.length >= mostRoutes) break;
    if (route.always) continue;
    if (
      fitsWell(best) ||
      (previous && agree(candidate, previous) && !hasSeam(best.fit, illFittingRegions(best.fit)))
    ) break;
  }
  return { best: best!, others, attempts };
}

/** The first route's layout, unrefined. */
export async function firstStart(framed: Framed, run: Run): Promise<Search> {
  const [route] = routesFor(framed, run), start = await route.start(), { network } = framed;
  turnToPartlyKnown(network, start.points);
  holdKnown(network, start.points);
  const fit = new Fit(new Noise(network, cautiousModel(1)), start.points);
  return {
    best: { ...start, method: route.method, fit, surprise: NaN },
    others: [],
    attempts: [route.method],
  };
}

async function follow(route: Route, framed: Framed, run: Run): Promise<Candidate> {
  const start = await route.start();
  await run.enter("refine");
  const fit = settle(framed.network, start.points, run);
  let lowest: number | undefined;
  return {
    ...start,
    method: route.method,
    fit,
    get surprise(): number {
      return lowest ??= surprise(fit);
    },
  };
}

/** The residuals' size in median ranges, whatever the noise law. */
export function misfitSize(fit: Fit): number {
  const { length, noise } = fit, count = Math.min(length.length, 2000);
  const sizes = new Float64Array(count).map((_, k) => {
    const e = Math.floor(k * length.length / count);
    return Math.abs(noise.residual(e, length[e]));
  });
  return quantile(sizes, 1 - redundancyShare(fit) / 2) / 0.72;
}

function fitsWell({ fit, localSigma = NaN }: Candidate): boolean {
  const size = misfitSize(fit);
  if (size >= HOPELESS || size > 1.5 * localSigma + 1e-7) return false;
  // A fold across a thin place passes for a few outliers, and many outliers for heavy noise.
  if (fit.length.length < SECOND_OPINION && (size > 0.15 || wildShare(fit) > 0.005)) return false;
  return illFittingRegions(fit).length === 0;
}

/** When two routes end with the same misfit, the misfit is in the data. */
function agree(first: Candidate, second: Candidate): boolean {
  const { fit } = first;
  return Math.abs(first.surprise - second.surprise) * fit.length.length < 1 + 0.02 * fit.unknowns();
}
