import { turnToPartlyKnown } from "../fit/anchoring.ts";
import { Fit } from "../fit/fit.ts";
import { bestNoise } from "../model/estimate.ts";
import type { Model } from "../model/model.ts";
import { noiseOf } from "../model/noise.ts";
import type { Framed } from "../network/framed.ts";
import { holdKnown } from "../network/network.ts";
import type { Run } from "../run.ts";
import { nameOf, routesFor } from "../start/routes.ts";
import { noAlternatives } from "./alternatives.ts";
import type { Found } from "./search.ts";

/** The first route's layout as it stands. */
export async function unrefined(framed: Framed, { network }: Model, run: Run): Promise<Found> {
  const [route] = routesFor(framed, run), { method } = route;
  const layout = (await route.start())!;
  turnToPartlyKnown(network, layout.points);
  holdKnown(network, layout.points);
  const fit = new Fit({ network }, noiseOf("absolute", "squared", 1), layout.points);
  fit.assume(bestNoise(fit, fit.noise));
  const alternatives = noAlternatives(network.count);
  return { ...layout, fit, method, attempts: [nameOf(route)], mended: false, ...alternatives };
}
