/** What a run will take, predicted without solving. */

import { kindOf } from "../kinds/mod.ts";
import { listCount, listLength } from "../linalg/lists.ts";
import { framedPart } from "../network/framed.ts";
import type { Lengths } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Cost } from "../relax/cliques.ts";
import { type Plan, planRelaxation } from "../relax/plan.ts";
import { firstMethod, planOptions } from "../start/choice.ts";
import { checkOptions } from "./check_options.ts";
import { linearCost } from "./cost.ts";
import { networkOf } from "./prepare.ts";

export interface CliqueSizes {
  count: number;
  largest: number;
  smallest: number;
  mean: number;
}

/** The cliques and SFSDP's cost are null on networks so large that finding them would take long. */
export interface Forecast {
  cliquesBefore: CliqueSizes | null;
  cliquesAfter: CliqueSizes | null;
  selectedRanges: number | null;
  sfsdp: Cost | null;
  auto: Cost & { method: string };
}

export function forecast(ranges: Lengths, options: LocalizeOptions): Forecast {
  const named = networkOf(ranges, checkOptions(options, ranges), options);
  const { network } = framedPart(named);
  const { count, from: { length: edges } } = network;
  const plan = (minDegree: LocalizeOptions["minDegree"]): Plan =>
    planRelaxation(network, "sfsdp", planOptions({ ...options, minDegree }));
  const before = count <= 30_000 && edges <= 1e6 ? plan("all") : null;
  const after = count <= 100_000 && edges <= 1e7 ? plan(options.minDegree) : null;
  return {
    cliquesBefore: before && sizesOf(before),
    cliquesAfter: after && sizesOf(after),
    selectedRanges: after && after.edges.length,
    sfsdp: after && after.cost,
    auto: {
      method: kindOf(network).receivers ? "apart" : firstMethod(network, {}),
      ...linearCost(count, edges),
    },
  };
}

function sizesOf({ extension: { cliques } }: Plan): CliqueSizes {
  const count = listCount(cliques);
  const sizes = new Int32Array(count).map((_, k) => listLength(cliques, k)).sort();
  return {
    count,
    largest: sizes.at(-1) ?? 0,
    smallest: sizes[0] ?? 0,
    mean: cliques.items.length / count || 0,
  };
}
