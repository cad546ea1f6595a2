/** The ranges that a fit's mixture rejects. */

import type { Fit } from "../fit/fit.ts";
import type { Likelihood } from "../model/likelihood.ts";
import { enterStripe, stripesOf } from "../network/stripes.ts";
import type { Task } from "../parallel/task.ts";

export interface Outliers {
  outlier: Uint8Array;
  /** How many of each node's ranges are outliers, and how many there are in all. */
  rejected: Int32Array;
  outlierCount: number;
}

interface Marking extends Omit<Outliers, "outlierCount"> {
  likelihood: Likelihood;
  stripes: Int32Array;
  length: Float64Array;
}

const MARK: Task<Marking> = {
  name: "mark outliers",

  work({ likelihood, stripes, length, outlier, rejected }, chunk): number {
    const { from, to } = likelihood.network, stripe = enterStripe(stripes, chunk);
    let found = 0;
    for (let e = stripes[stripe], end = stripes[stripe + 1]; e < end; e++) {
      if (!likelihood.isOutlier(e, length[e])) continue;
      found += outlier[e] = 1;
      rejected[from[e]]++;
      rejected[to[e]]++;
    }
    return found;
  },
};

export const TASKS = [MARK];

export function outliersOf(fit: Fit): Outliers {
  return fit.finding(marked);
}

function marked({ network, likelihood, length, terms: { ranges: { team } } }: Fit): Outliers {
  const outlier = team.bytes(length.length), rejected = team.ints(network.count);
  if (likelihood.noise.loss !== "mixture") return { outlier, rejected, outlierCount: 0 };
  const stripes = stripesOf(network);
  const outlierCount = team.run(
    MARK,
    { outlier, rejected, likelihood, stripes, length },
    stripes.length - 1,
  );
  return { outlier, rejected, outlierCount };
}
