/** The ways to a first layout, in the order in which they are tried. */

import { indicesWhere } from "../linalg/lists.ts";
import { checkMemory, fitsMemory } from "../memory.ts";
import type { Framed } from "../network/framed.ts";
import type { Network } from "../network/network.ts";
import type { LocalizeOptions, Objective } from "../options.ts";
import { EFFORTS, layOutByPatches } from "../patches/patches.ts";
import { looksExact } from "../patches/sample.ts";
import { type Plan, planRelaxation, type Relaxation } from "../relax/plan.ts";
import type { Goal } from "../relax/relax.ts";
import type { RelaxationReport } from "../result.ts";
import type { Run } from "../run.ts";
import { startFromInitial } from "./initial.ts";
import { solveRelaxation } from "./relaxation.ts";

export interface Start {
  points: Float64Array;
  sdp?: RelaxationReport;
  /** The noise as small patches show it, in median ranges. */
  localSigma?: number;
  shaky?: boolean;
}

export interface Route {
  method: string;
  /** What sets it apart from the method's other routes. */
  variant?: string;
  /** Whether to try it even when an earlier route has fitted well. */
  always: boolean;
  start(): Promise<Start>;
}

/** Up to this many sensors, one SDP is cheap enough to be solved several ways. */
const FEW_SENSORS = 80;
/** The longest that `auto` spends, by prediction, on one SDP over a larger network. */
const PATIENCE_SECONDS = 20;

const GOALS: Record<Exclude<Objective, "auto">, Goal> = {
  "zero": { hard: true, spread: 0 },
  "l1": { hard: false, spread: 0 },
  "spread": { hard: true, spread: 0.3 },
  "l1-spread": { hard: false, spread: 0.3 },
};

export function* routesFor(framed: Framed, run: Run): Generator<Route> {
  const { network } = framed, { options } = run, method = firstMethod(network, options);
  if (options.initial) {
    yield {
      method: "initial",
      always: true,
      start: () => Promise.resolve(startFromInitial(framed, options.initial!, run)),
    };
  } else if (method === "patches") {
    yield* patchRoutes(network, options.method !== "patches" && options.refine !== false, run);
    if (options.method !== "patches") yield* lastResort(framed, run);
  } else if (isFreeToChoose(options)) {
    yield* relaxationRoutes(framed, generousPlan(network, method, run), run);
    yield* patchRoutes(network, false, run);
  } else {
    const plan = planRelaxation(network, method, planOptions(options));
    checkMemory(describe(plan), plan.cost.bytes, options.maxMemory, shrinkAdvice(plan, options));
    yield* relaxationRoutes(framed, plan, run);
  }
}

/** Flags that concern one relaxation tell `auto` that the user wants one. */
function isFreeToChoose(
  { method = "auto", objective = "auto", ...options }: LocalizeOptions,
): boolean {
  const { solver, onRelaxation, minDegree } = options;
  return method === "auto" && objective === "auto" && !solver && !onRelaxation &&
    minDegree === undefined;
}

export function firstMethod(network: Network, options: LocalizeOptions): Relaxation | "patches" {
  if (options.method && options.method !== "auto") return options.method;
  if (!isFreeToChoose(options)) return "sfsdp";
  const { count, free, from, to } = network,
    sensors = indicesWhere(count, (node) => free[node]).length;
  if (sensors > 2000) return "patches";
  // Tags that range mostly to anchors make tiny cliques, and poor patches.
  const links = indicesWhere(from.length, (e) => free[from[e]] && free[to[e]]).length;
  return links <= sensors || sensors <= 10 ? "sfsdp" : sensors <= FEW_SENSORS ? "fsdp" : "patches";
}

export function planOptions(
  { minDegree, maxDegree, seed, noise, objective }: LocalizeOptions,
): Parameters<typeof planRelaxation>[2] {
  return {
    minDegree,
    maxDegree,
    seed,
    exact: noise === "exact" || objective === "zero" || objective === "spread",
  };
}

function generousPlan(network: Network, method: Relaxation, run: Run): Plan {
  const minDegree = network.from.length <= 200 ? "all" : 2 * network.dim + 3;
  return planRelaxation(network, method, { minDegree, seed: run.seed });
}

/** Only `auto` may spare relaxations, and only on its first try. */
function* patchRoutes(network: Network, sparing: boolean, run: Run): Generator<Route> {
  for (let effort = 0; effort < EFFORTS; effort++) {
    const sketched = sparing && effort === 0;
    const variant = sketched
      ? "sketched"
      : effort > 0
      ? `${"much ".repeat(effort - 1)}larger`
      : undefined;
    const start = (): Promise<Start> => layOutByPatches(network, effort, sketched, run);
    yield { method: "patches", variant, always: false, start };
  }
}

function* lastResort(framed: Framed, run: Run): Generator<Route> {
  const { network } = framed;
  if (network.count > 10_000) return;
  const plan = planRelaxation(network, "sfsdp", { minDegree: network.dim + 3, seed: run.seed });
  if (plan.cost.seconds < PATIENCE_SECONDS && fitsMemory(plan.cost.bytes, run.options.maxMemory)) {
    yield* relaxationRoutes(framed, plan, run);
  }
}

/** Spreading unfolds a weakly anchored network but can distort a precise one, so both are tried. */
function* relaxationRoutes(framed: Framed, plan: Plan, run: Run): Generator<Route> {
  const { objective = "auto", solver, onRelaxation } = run.options, { dim } = framed.network;
  const weak = plan.rank < dim || plan.anchors.length < 0.02 * plan.sensors.length,
    cheap = plan.sensors.length <= FEW_SENSORS && plan.cost.seconds < 0.3;
  const spreads = plan.links.from.length === 0
    ? [0]
    : !weak
    ? [0, 0.3]
    : looksExact(framed.network)
    ? [0, 0.3, 0.6]
    : [0.3, 0, 0.6];
  const goals = objective === "auto"
    ? spreads.map((spread) => ({ hard: false, spread }))
    : [GOALS[objective]];
  for (const goal of solver || onRelaxation ? goals.slice(0, 1) : goals) {
    const variant = goal.spread > 0 ? `spread ${goal.spread}` : undefined;
    yield {
      method: plan.method,
      variant,
      always: cheap,
      start: () => solveRelaxation(framed, plan, goal, run),
    };
  }
}

function describe({ method, sensors, edges, cover: { start } }: Plan): string {
  const largest = start.reduce((most, at, k) => k > 0 ? Math.max(most, at - start[k - 1]) : 0, 0);
  const blocks = method === "fsdp"
    ? `${edges.length} ranges`
    : `${start.length - 1} blocks of up to ${largest} nodes`;
  return `the ${method} relaxation of ${sensors.length} sensors (${blocks})`;
}

function shrinkAdvice({ method }: Plan, { minDegree }: LocalizeOptions): string {
  const lower = minDegree === "all" ? "give a number for --min-degree" : "lower --min-degree";
  return `${method === "esdp" ? "lower --max-degree" : lower}, or use --method patches`;
}
