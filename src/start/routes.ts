/** The ways to a first layout, in the order in which they are tried. */

import type { Framed } from "../network/framed.ts";
import { anchorsOf, degree, type Network, tiesOf } from "../network/network.ts";
import type { Objective } from "../options.ts";
import { EFFORTS, layOutByPatches } from "../patches/patches.ts";
import { looksExact } from "../patches/sample.ts";
import { type Plan, planRelaxation, type Relaxation } from "../relax/plan.ts";
import type { Goal } from "../relax/relax.ts";
import type { Run } from "../run.ts";
import {
  checkPlanMemory,
  FEW_SENSORS,
  firstMethod,
  isFreeToChoose,
  planOptions,
} from "./choice.ts";
import { buildUp } from "./build_up.ts";
import { SMALL } from "../fit/fit.ts";
import { components, longestList } from "../graph/walks.ts";
import { listCount } from "../linalg/lists.ts";
import { startFromInitial } from "./initial.ts";
import { type Relaxed, solveRelaxation } from "./relaxation.ts";

export interface Start extends Partial<Relaxed> {
  points: Float64Array;
  /** The noise as small patches show it, in median ranges. */
  localSigma?: number;
  /** Whether many patches were hard to solve. */
  shaky?: boolean;
}

export interface Route {
  method: string;
  /** What sets it apart from the method's other routes. */
  variant?: string;
  /** Whether to try it even when an earlier route has fitted well. */
  always: boolean;
  /** Whether it relaxes the same ranges as the route before, and so shares its blind spots. */
  sameEdges?: boolean;
  /** Whether it leaves a few small folds, as any other route would, which the moves then mend. */
  foldsLocally?: boolean;
  /** Null where it gives up, as only a build-up does. */
  start(): Promise<Start | null>;
}

/** As the report's `attempts` list it. */
export function nameOf({ method, variant }: Route): string {
  return variant ? `${method} (${variant})` : method;
}

/** The longest that `auto` spends, by prediction, on one SDP over a larger network. */
const PATIENCE_SECONDS = 5;

/** With this many ranges for each node, patches are the quicker even for exact distances. */
const DENSE = 40;

/** Ranges for each node and axis, and anchors for each node. */
const BARELY_RIGID = 2, WELL_ANCHORED = 0.02;

const GOALS: Record<Exclude<Objective, "auto">, Goal> = {
  "zero": { hard: true, spread: 0 },
  "l1": { hard: false, spread: 0 },
  "spread": { hard: true, spread: 0.3 },
  "l1-spread": { hard: false, spread: 0.3 },
};

export function* routesFor(framed: Framed, run: Run): Generator<Route> {
  const { network } = framed;
  const { options } = run;
  const method = firstMethod(network, options);
  if (options.initial) {
    yield {
      method: "initial",
      always: true,
      start: () => Promise.resolve(startFromInitial(framed, options.initial!, run)),
    };
  } else if (method === "patches") {
    const isAuto = options.method !== "patches";
    const [first, ...larger] = patchRoutes(network, isAuto && options.refine !== false, run);
    const buildsFirst = isAuto && options.refine !== false && suitsBuildUp(network);
    if (buildsFirst) yield* buildUpRoute(network);
    const relaxesFirst = isAuto && options.refine !== false && suitsRelaxation(network);
    for (const route of relaxesFirst ? denserRelaxations(framed, "sfsdp", run) : []) {
      yield { ...route, foldsLocally: true };
    }
    yield first;
    if (isAuto && !buildsFirst) yield* buildUpRoute(network);
    yield* larger;
    if (isAuto && !relaxesFirst) yield* denserRelaxations(framed, "sfsdp", run);
  } else if (isFreeToChoose(options)) {
    yield* relaxationRoutes(framed, generousPlan(network, method, run), run, true);
    yield* buildUpRoute(network);
    yield* patchRoutes(network, false, run);
  } else {
    const plan = planRelaxation(network, method, planOptions(options));
    checkPlanMemory(plan, run);
    yield* relaxationRoutes(framed, plan, run, true);
    const { minDegree, solver } = options;
    if (method !== "esdp" && minDegree === undefined && !solver) {
      yield* denserRelaxations(framed, method, run);
    }
  }
}

function generousPlan(network: Network, method: Relaxation, run: Run): Plan {
  const minDegree = network.from.length <= 200 ? "all" : 2 * network.dim + 3;
  return planRelaxation(network, method, { minDegree, seed: run.seed });
}

/**
 * Exact distances pile up no errors, while a molecule's thin strands defeat the sketches of
 * patches.
 */
function suitsBuildUp(network: Network): boolean {
  const { dim, count, from: { length: edges } } = network;
  return dim === 3 && edges >= SMALL && edges < DENSE * count && looksExact(network);
}

/** Patches of a barely rigid network are not rigid, but its anchors hold one relaxation open. */
function suitsRelaxation(network: Network): boolean {
  const { dim, count, from: { length: edges } } = network;
  return edges >= SMALL && edges < BARELY_RIGID * dim * count &&
    anchorsOf(network).length >= WELL_ANCHORED * count;
}

function* buildUpRoute(network: Network): Generator<Route> {
  const ties = tiesOf(network);
  if (listCount(components(ties.graph)) > 1) return;
  const startAt = (hub?: number) => (): Promise<Start | null> => {
    const points = buildUp(ties, hub);
    return Promise.resolve(points && { points });
  };
  yield { method: "build-up", always: false, start: startAt() };
  if (ties.from.length >= SMALL) return;
  // Which thin place misleads a build-up depends on the side from which it comes.
  const order = components(ties.graph, Int32Array.of(longestList(ties.graph))).items;
  for (const [variant, from] of [["from afar", 0.75], ["from midway", 0.4]] as const) {
    const ring = order.subarray(from * order.length, (from + 0.25) * order.length + 1);
    const hub = ring.reduce((p, q) => degree(ties, q) > degree(ties, p) ? q : p);
    yield { method: "build-up", variant, always: false, start: startAt(hub) };
  }
}

/** Only `auto` may spare relaxations, and only on its first try. */
function* patchRoutes(network: Network, sparing: boolean, run: Run): Generator<Route> {
  for (let effort = 0; effort < EFFORTS; effort++) {
    const sketched = sparing && effort === 0;
    const variant = sketched ? "sketched" : [undefined, "larger", "much larger"][effort];
    const start = (): Promise<Start> => layOutByPatches(network, effort, sketched, run);
    yield { method: "patches", variant, always: false, start };
  }
}

/** Selection can drop the very ranges that make a network rigid, so more are kept while that is cheap. */
function* denserRelaxations(framed: Framed, method: Relaxation, run: Run): Generator<Route> {
  const { network } = framed;
  for (const minDegree of network.count > 10_000 ? [] : [2 * network.dim + 3, "all" as const]) {
    const plan = planRelaxation(network, method, { minDegree, seed: run.seed });
    if (
      !(plan.cost.seconds < PATIENCE_SECONDS) || !run.memory.fits(plan.cost.bytes)
    ) return;
    for (const route of relaxationRoutes(framed, plan, run, false)) {
      const variant = [`min-degree ${minDegree}`, route.variant].filter(Boolean).join(", ");
      yield { ...route, variant, always: false };
    }
  }
}

/** Spreading unfolds a weakly anchored network but can distort a precise one, so both are tried. */
function spreadsToTry(network: Network, { links, rank, anchors, sensors }: Plan): number[] {
  if (links.from.length === 0) return [0];
  if (rank === network.dim && anchors.length >= WELL_ANCHORED * sensors.length) return [0, 0.3];
  return looksExact(network) ? [0, 0.3, 0.6] : [0.3, 0, 0.6];
}

function* relaxationRoutes(
  framed: Framed,
  plan: Plan,
  run: Run,
  comeFirst: boolean,
): Generator<Route> {
  const { objective = "auto", solver } = run.options;
  const cheap = plan.sensors.length <= FEW_SENSORS && plan.cost.seconds < 0.3;
  const goals = objective === "auto"
    ? spreadsToTry(framed.network, plan).map((spread) => ({ hard: false, spread }))
    : [GOALS[objective]];
  for (const goal of solver ? goals.slice(0, 1) : goals) {
    const variant = goal.spread > 0 ? `spread ${goal.spread}` : undefined;
    yield {
      method: plan.method,
      variant,
      always: cheap,
      sameEdges: goal !== goals[0],
      start: () => solveRelaxation(framed, plan, goal, run, comeFirst && goal === goals[0]),
    };
  }
}
