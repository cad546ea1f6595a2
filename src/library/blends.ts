/** Several experiments in one table give one map that is true of none. */

import { InputError, SolverError } from "../errors.ts";
import { printable } from "../io/cell.ts";
import { kindOf } from "../kinds/mod.ts";
import { median, PER_DEVIATION } from "../linalg/vector.ts";
import { localize } from "../localize.ts";
import { someNames } from "../network/build.ts";
import { tableOf } from "../network/readings.ts";
import type { KindName, Labelled } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Solution } from "../result.ts";
import { groupBy } from "../runtime/builtins.ts";

export interface Blend {
  warning: string;
  /** The nodes that were compared, and read alike in all groups. */
  steady: Set<string>;
}

type Row = Labelled["rows"][number];

/** Two groups' readings of one pair. */
interface Comparison {
  row: Row;
  gap: number;
}

/** In standard deviations of a gap: far beyond the noise, and perhaps within a group's own scatter. */
const FAR = 4, SCATTER = 2;
/** With this much more scatter than jitter, the nodes move within groups, which are only spells. */
const DRIFT = 2;
/** Of a node's pairs. Fewer may have been blocked in one group, or misread. */
const DISAGREEING = { share: 0.5, least: 3 };
/** As a share of a reading: the last digits of exact ones. */
const EXACT = 1e-6;

/** The first column whose groups place some node differently. */
export async function findBlend(
  { columns, rows }: Labelled,
  kind: KindName | undefined,
  options: LocalizeOptions,
  isTrack = false,
): Promise<Blend | undefined> {
  for (const { column, name } of columns) {
    const labelOf = ({ cells }: Row): string => cells[column] ?? "";
    const { comparisons, scatter, jitter } = compared(rows, labelOf);
    if (scatter > DRIFT * jitter) continue;
    const beyond = (limit: (row: Row) => number): Map<string, boolean> =>
      disagreeing(comparisons, ({ row, gap }) => gap > limit(row) + EXACT * Math.abs(row.value));
    if (![...beyond(() => SCATTER * Math.SQRT2 * (scatter || 0)).values()].includes(true)) continue;
    // Repeats within a group share their lasting errors, so only its fit shows all of the noise.
    const groups = [...groupBy(rows, labelOf)], [[first], [second]] = groups;
    const [, largest] = groups.reduce((a, b) => b[1].length > a[1].length ? b : a);
    const sigmaOf = await noiseOf(largest, kind, options) ?? (() => scatter);
    const nodes = beyond((row) => FAR * Math.SQRT2 * sigmaOf(row));
    const known = new Set(options.anchors?.ids);
    const moved = [...nodes.keys()].filter((id) => nodes.get(id) && !known.has(id));
    if (moved.length === 0) continue;
    const word = /^[\w.-]+$/.test(name) ? name : `"${printable(name)}"`;
    const remedy = isTrack
      ? "split the table by that column, and solve each part alone"
      : `localize --by ${word} solves each alone`;
    return {
      warning: `the column "${printable(name)}" seems to tell experiments apart: its ` +
        `${groups.length} groups, such as "${printable(first)}" and "${printable(second)}", ` +
        `disagree far beyond the noise at ${someNames(moved, [...moved.keys()])}, so one map ` +
        `would blend them; ${remedy}`,
      steady: new Set([...nodes.keys()].filter((id) => !nodes.get(id))),
    };
  }
}

/**
 * For each pair that several groups have read, how far apart they are. Within groups, `scatter` is
 * the standard deviation about their level, and `jitter` that from one reading to the next.
 */
function compared(
  rows: Row[],
  labelOf: (row: Row) => string,
): { comparisons: Comparison[]; scatter: number; jitter: number } {
  const pairOf = ({ from, to, reference }: Row): string =>
    (reference === undefined ? [from, to].sort() : [from, to, reference]).join("\n");
  const comparisons: Comparison[] = [], deviations: number[] = [], steps: number[] = [];
  for (const own of groupBy(rows, pairOf).values()) {
    const levels = [...groupBy(own, labelOf).values()].map((group) => {
      const values = group.map(({ value }) => value), level = median(values);
      values.forEach((value, k) => {
        if (values.length > 2) deviations.push(Math.abs(value - level));
        if (values.length > 2 && k > 0) steps.push(Math.abs(value - values[k - 1]) / Math.SQRT2);
      });
      return level;
    });
    // One group that differs from all others is enough.
    const middle = levels.toSorted((a, b) => a - b)[levels.length >> 1];
    const gap = Math.max(...levels.map((level) => Math.abs(level - middle)));
    if (levels.length > 1) comparisons.push({ row: own[0], gap });
  }
  return {
    comparisons,
    scatter: PER_DEVIATION * median(deviations),
    jitter: PER_DEVIATION * median(steps),
  };
}

/** By node: whether most of its pairs are far apart. */
function disagreeing(
  comparisons: Comparison[],
  isFar: (comparison: Comparison) => boolean,
): Map<string, boolean> {
  const counts = new Map<string, { all: number; far: number }>();
  for (const comparison of comparisons) {
    for (const id of [comparison.row.from, comparison.row.to]) {
      const { all, far } = counts.get(id) ?? { all: 0, far: 0 };
      counts.set(id, { all: all + 1, far: far + Number(isFar(comparison)) });
    }
  }
  const { share, least } = DISAGREEING;
  return new Map(
    [...counts].map(([id, { all, far }]) => [id, far >= Math.max(least, share * all)]),
  );
}

/** A reading's standard deviation, by the fit of one group; undefined if that cannot tell. */
async function noiseOf(
  rows: Row[],
  kind: KindName | undefined,
  options: LocalizeOptions,
): Promise<((row: Row) => number) | undefined> {
  const { anchors, dim, height, side, speed, pathLoss, offset, scale, signal } = options;
  const own = { anchors, dim, height, side, speed, pathLoss, offset, scale, signal, threads: 1 };
  const solution = await localize(tableOf(kind, rows), own).catch((error) => {
    if (!(error instanceof InputError || error instanceof SolverError)) throw error;
  });
  if (!solution || solution.report.noise.sigma === null) return undefined;
  const { noise: { model, sigma }, errorFactor = 1, speed: found } = solution.report;
  // With little redundancy the noise may be far larger than it seems.
  const size = sigma * errorFactor * Math.sqrt(1 + kindOf({ kind }).ownUnknowns);
  return ({ value }) => model === "relative" ? size * value : size / (found ?? 1);
}

/** Only the nodes that all groups agree on stay `located`. */
export function doubtBlended(solution: Solution, { warning, steady }: Blend): void {
  const { ids, dim, status, error, covariance, reason, report } = solution;
  ids.forEach((id, node) => {
    if (status[node] !== "located" || steady.has(id)) return;
    status[node] = "ambiguous";
    reason![node] = "blended";
    error[node] = NaN;
    covariance.fill(NaN, dim * dim * node, dim * dim * (node + 1));
    report.nodes.located--;
    report.nodes.ambiguous++;
  });
  const doubted = new Set(ids.filter((_, node) => reason![node] === "blended"));
  for (const side of report.derived ?? []) {
    if (doubted.has(side.from) || doubted.has(side.to)) side.error = null;
  }
  report.fit = "poor";
  report.warnings.unshift(warning);
}
