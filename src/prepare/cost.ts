/** What a run will take, predicted without solving. */

import { listCount, listLength } from "../linalg/lists.ts";
import { buildNetwork } from "../network/build.ts";
import { framedPart } from "../network/framed.ts";
import type { Ranges } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Cost } from "../relax/cliques.ts";
import { type Plan, planRelaxation } from "../relax/plan.ts";
import { checkOptions } from "../prepare/check_options.ts";
import type { Run } from "../run.ts";
import { firstMethod, planOptions } from "../start/choice.ts";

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

/**
 * Patches and refinement grow in step with the network. Fitted to the runs in docs/benchmarks.md.
 */
function linearCost(nodes: number, ranges: number): Cost {
  return { seconds: 0.4 + 4e-5 * nodes + 2e-6 * ranges, bytes: 1100 * nodes + 170 * ranges };
}

export function holdRunMemory({ ids, from }: Ranges, { memory }: Run): void {
  const what = `a network of ${ids.length} nodes and ${from.length} ranges`;
  const { bytes } = linearCost(ids.length, from.length);
  memory.check(what, bytes, "raise --max-memory, or solve it in parts");
  memory.held += bytes;
}

const WORKER_BYTES = 45 * 2 ** 20;
/** Workers change no result, so they alone may take a run this far past its limit. */
const LEEWAY = 1.1;

export function affordableThreads({ ids, from }: Ranges, { memory, threads }: Run): number {
  const budget = LEEWAY * (memory.limit ?? Infinity) - memory.held -
    linearCost(ids.length, from.length).bytes;
  return Math.min(threads, 1 + Math.max(0, Math.floor(budget / WORKER_BYTES)));
}

export function forecast(ranges: Ranges, options: LocalizeOptions): Forecast {
  const { network } = framedPart(
    buildNetwork(ranges, checkOptions(options, ranges), options.anchors, options.height),
  );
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
    auto: { method: firstMethod(network, {}), ...linearCost(count, edges) },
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
