/** Which method `auto` starts with, and whether a named one fits in memory. */

import { indicesWhere, listCount, listLength } from "../linalg/lists.ts";
import { longestList } from "../graph/walks.ts";
import type { Network } from "../network/network.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Plan, PlanOptions, Relaxation } from "../relax/plan.ts";
import type { Run } from "../run.ts";

/** Up to this many sensors, one SDP is cheap enough to be solved several ways. */
export const FEW_SENSORS = 80;

/** Flags that concern one relaxation tell `auto` that the user wants one. */
export function isFreeToChoose(
  { method = "auto", objective = "auto", ...options }: LocalizeOptions,
): boolean {
  const { solver, onRelaxation, minDegree } = options;
  return method === "auto" && objective === "auto" && !solver && !onRelaxation &&
    minDegree === undefined;
}

export function firstMethod(network: Network, options: LocalizeOptions): Relaxation | "patches" {
  if (options.method && options.method !== "auto") return options.method;
  if (!isFreeToChoose(options)) return "sfsdp";
  const { count, free, from, to } = network;
  const sensors = indicesWhere(count, (node) => free[node]).length;
  if (sensors > 2000) return "patches";
  // Tags that range mostly to anchors make tiny cliques, and poor patches.
  const links = indicesWhere(from.length, (e) => free[from[e]] && free[to[e]]).length;
  return links <= sensors || sensors <= 10 ? "sfsdp" : sensors <= FEW_SENSORS ? "fsdp" : "patches";
}

export function planOptions(
  { minDegree, maxDegree, seed, noise, objective }: LocalizeOptions,
): PlanOptions {
  return {
    minDegree,
    maxDegree,
    seed,
    exact: noise === "exact" || objective === "zero" || objective === "spread",
  };
}

export function checkPlanMemory(plan: Plan, { memory, options: { minDegree } }: Run): void {
  const { method, sensors, edges, cover, cost } = plan;
  const size = method === "fsdp"
    ? `${edges.length} ranges`
    : `${listCount(cover)} blocks of up to ${listLength(cover, longestList(cover))} nodes`;
  const flag = method === "esdp" ? "--max-degree" : "--min-degree";
  const advice = `${
    minDegree === "all" ? "give a number for" : "lower"
  } ${flag}, or use --method patches`;
  memory.check(
    `the ${method} relaxation of ${sensors.length} sensors (${size})`,
    cost.bytes,
    advice,
  );
}
