import { InputError } from "../../errors.ts";
import type { Dim } from "../../network/types.ts";
import type { Method, Objective } from "../../options.ts";
import type { PRESETS } from "../values.ts";
import { anchorCount, type Case, type Lists, methodLabel, varied } from "./cases.ts";
import * as published from "./published.ts";

export type Preset = typeof PRESETS[number];

function placing(anchors: published.Anchors): Pick<Case, "layout" | "anchors"> {
  return typeof anchors === "number" ? { layout: "random", anchors } : { layout: anchors };
}

/**
 * The paper's tables do not name theirs. Its examples meet exact distances, minimize the misfit of
 * noisy ones, and it adds the spreading term where there are no anchors.
 */
function objectiveOf({ sigma, layout }: Case): Objective {
  if (layout === "none") return sigma > 0 ? "l1-spread" : "spread";
  return sigma > 0 ? "l1" : "zero";
}

function route(method: Method, degree: number): Pick<Case, "method" | "solver"> {
  return { method, solver: "builtin", [method === "esdp" ? "maxDegree" : "minDegree"]: degree };
}

function byMethod(rows: published.MethodRow[]): Case[] {
  return rows.map(([anchors, sigma, method, degree, figures]) => {
    const how = route(method, degree);
    const paper = figures && { method: methodLabel(how), figures };
    return { sensors: 1000, dim: 2, range: 0.1, sigma, ...placing(anchors), ...how, paper };
  });
}

function bySize(rows: published.SizeRow[], dim: Dim, method: Method, degree: number): Case[] {
  const how = route(method, degree);
  return rows.flatMap(([sensors, anchors, range, ...figures]) =>
    published.SIZE_ROW_SIGMAS.map((sigma, k) => {
      const paper = { method: methodLabel(how), figures: figures[k] };
      return { sensors, dim, range, sigma, ...placing(anchors), ...how, paper };
    })
  );
}

const TABLES: Record<Preset, Case[]> = {
  "methods": byMethod(published.BY_METHOD),
  "degrees": byMethod(published.BY_DEGREE),
  "2d": [...bySize(published.ESDP_2D, 2, "esdp", 5), ...bySize(published.SFSDP_2D, 2, "sfsdp", 4)],
  "2d-large": bySize(published.SFSDP_2D_LARGE, 2, "sfsdp", 4),
  "3d": bySize(published.SFSDP_3D, 3, "sfsdp", 5),
  "anchor-free": bySize(published.SFSDP_ANCHOR_FREE, 3, "sfsdp", 5),
};

const NARROWING = [
  "sensors",
  "dim",
  "layout",
  "range",
  "noise",
  "sigma",
  "minDegree",
  "maxDegree",
] as const;

function isListed(row: Case, lists: Lists): boolean {
  const has = (list: unknown[] | undefined, value: unknown) =>
    !list || value === undefined || list.includes(value);
  return NARROWING.every((name) => has(lists[name], row[name])) &&
    has(lists.anchors, anchorCount(row));
}

/** A method that the table lacks is run once on each family, beside the figures for SFSDP. */
function withMethods(family: Case[], methods: Method[]): Case[] {
  const reference = family.find((row) => row.method === "sfsdp") ?? family[0];
  return methods.flatMap((method) => {
    const own = family.filter((row) => row.method === method);
    if (own.length > 0) return own;
    const objective = method === "auto" || method === "patches" ? undefined : reference.objective;
    return { ...reference, method, objective, minDegree: undefined, maxDegree: undefined };
  });
}

export function presetCases(preset: Preset, lists: Lists): Case[] {
  const rows = TABLES[preset].map((row): Case => ({
    ...row,
    noise: "relative",
    objective: objectiveOf(row),
  })).filter((row) => isListed(row, lists));
  if (rows.length === 0) {
    throw new InputError(
      `the preset "${preset}" has no such row; see "sfsdp bench --preset ${preset} --dry-run", ` +
        "or leave out --preset",
    );
  }
  const families = Map.groupBy(
    rows,
    (row) => [row.sensors, row.layout, row.anchors, row.range, row.sigma].join(),
  );
  const cases = [...families.values()]
    .flatMap((family) => lists.method ? withMethods(family, lists.method) : family);
  // Under another objective, the paper's figures still stand beside the row for comparison.
  return varied(varied(cases, "objective", lists.objective), "solver", lists.solver);
}
