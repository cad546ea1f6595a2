import { defaultAnchorCount, thinRange } from "../../study/generate.ts";
import { type Layout, regularAnchors } from "../../study/generate_layouts.ts";
import type { Dim } from "../../network/types.ts";
import type { Method, Objective } from "../../options.ts";
import type { SolverName } from "../solver.ts";
import type { Figures } from "./published.ts";

/** One row of the table: a family of networks and a way to solve them. */
export interface Case {
  sensors: number;
  dim: Dim;
  layout: Layout;
  /** Absent: the layout's default. */
  anchors?: number;
  range: number | "thin";
  sigma: number;
  noise?: "relative" | "absolute";
  method: Method;
  objective?: Objective;
  solver: SolverName;
  minDegree?: number | "all";
  maxDegree?: number;
  /** The method that the paper ran on this family. No figures: it ran out of memory. */
  paper?: { method: string; figures?: Figures };
}

export type Lists = { [Name in keyof Omit<Case, "paper">]?: NonNullable<Case[Name]>[] };

export function radioRange({ range, sensors, dim }: Case): number {
  return range === "thin" ? thinRange(sensors, dim) : range;
}

/** Throws where the layout cannot have that many. */
export function anchorCount({ layout, anchors, sensors, dim }: Case): number {
  if (layout === "random") return anchors ?? defaultAnchorCount(sensors, dim);
  return regularAnchors(layout, anchors, dim).length / dim;
}

/** As the paper writes it: with λ for ESDP and κ for the others. */
export function methodLabel(row: Pick<Case, "method" | "minDegree" | "maxDegree">): string {
  const degree = row.method === "esdp" ? row.maxDegree : row.minDegree;
  return degree === undefined ? row.method : `${row.method}(${degree})`;
}

export function varied<Name extends keyof Case>(
  cases: Case[],
  name: Name,
  values: Case[Name][] | undefined,
  applies: (row: Case) => boolean = () => true,
): Case[] {
  return cases.flatMap((row) =>
    values && applies(row) ? values.map((value) => ({ ...row, [name]: value })) : [row]
  );
}

/** Every combination of the lists. A list is not applied where it would change nothing. */
export function gridCases(lists: Lists): Case[] {
  let cases: Case[] = [{
    sensors: 1000,
    dim: 2,
    layout: "random",
    range: "thin",
    sigma: 0.1,
    method: "auto",
    solver: "builtin",
  }];
  for (const name of ["dim", "sensors", "layout"] as const) {
    cases = varied(cases, name, lists[name]);
  }
  cases = varied(cases, "anchors", lists.anchors, (row) => /random|grid/.test(row.layout));
  for (const name of ["range", "noise", "sigma", "method"] as const) {
    cases = varied(cases, name, lists[name]);
  }
  cases = varied(cases, "minDegree", lists.minDegree, (row) => row.method !== "esdp");
  cases = varied(cases, "maxDegree", lists.maxDegree, (row) => row.method === "esdp");
  return varied(varied(cases, "objective", lists.objective), "solver", lists.solver);
}
