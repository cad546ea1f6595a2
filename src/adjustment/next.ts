/** What to measure next: first what settles a doubt, then what checks or sharpens the most. */

import { counted } from "../io/cell.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { dot, norm } from "../linalg/vector.ts";
import { findIds, someNames } from "../network/build.ts";
import type { Solution } from "../result.ts";
import { type Section, section } from "./blocks.ts";
import { isWeaklyChecked } from "./readings.ts";
import type { Survey } from "./survey.ts";

/** Of each kind of advice. */
const MOST_NAMED = 8;
/** A new range is chosen among so many nearest points, since a far one may be out of reach. */
const NEAREST = 6;
/** Doubts that another range would not settle; the warnings say what would. */
const OF_THE_DATA = ["misfit", "moving", "blended"];

export function nextOf(survey: Survey): Section[] {
  const items = [
    ...again(survey),
    ...forUnsure(survey),
    ...forUnchecked(survey),
    ...forWeakest(survey),
  ];
  const first = survey.solution.report.fit === "poor" &&
    "First settle why the fit is poor; see the warnings.";
  return section(
    "What to measure next",
    first,
    items.length > 0 ? { items } : !first && "Nothing is needed.",
  );
}

function some(all: Int32Array, noun: string, advise: (item: number) => string): string[] {
  const left = all.length - MOST_NAMED;
  return [
    ...Array.from(all.subarray(0, MOST_NAMED), advise),
    ...left > 0 ? [`Do likewise for ${counted(left, `more ${noun}`)}.`] : [],
  ];
}

function again(survey: Survey): string[] {
  const { fate, from, to } = survey.account, pairs = new Set<string>();
  const isNew = (k: number): boolean =>
    pairs.size < pairs.add([from[k], to[k]].sort().join("\n")).size;
  const outliers = indicesWhere(fate.length, (k) => fate[k] === "outlier" && isNew(k));
  return some(outliers, "outlier", (k) => `Measure ${survey.nameOf(k)} again: it is an outlier.`);
}

function forUnsure(survey: Survey): string[] {
  const { solution } = survey, { ids, dim, status, reason, alternative } = solution;
  const lost = indicesWhere(ids.length, (node) => status[node] === "unlocated");
  const unsure = indicesWhere(
    ids.length,
    (node) => reason![node] && !OF_THE_DATA.includes(reason![node]),
  );
  return [
    ...lost.length > 0
      ? [`Tie ${someNames(ids, lost)} to at least ${dim + 1} points that are located.`]
      : [],
    ...some(unsure, "ambiguous point", (node) => {
      const other = alternative!.subarray(dim * node, dim * node + dim);
      if (Number.isNaN(other[0])) {
        return `${newRange(survey, node, (arm) => -norm(arm))}, to hold it in place.`;
      }
      const jump = other.map((value, axis) => value - solution.coordinates[dim * node + axis]);
      const change = (arm: Float64Array): number =>
        Math.abs(norm(arm) - norm(arm.map((part, axis) => part - jump[axis])));
      return `${newRange(survey, node, change)}, to tell its two places apart.`;
    }),
  ];
}

/** For a point that is located, a range along a reading checks that one best. */
function forUnchecked(survey: Survey): string[] {
  const { solution, account: { from, to } } = survey, { ids, status, error } = solution;
  const weak = indicesWhere(from.length, (k) => isWeaklyChecked(survey, k));
  const ends = findIds(ids, [...weak].flatMap((k) => [from[k], to[k]]));
  const sure = indicesWhere(
    weak.length,
    (at) => [0, 1].every((end) => status[ends[2 * at + end]] !== "ambiguous"),
  );
  return some(sure, "reading", (at) => {
    const [node, other] = [...ends.subarray(2 * at, 2 * at + 2)].sort((p, q) =>
      (error[q] || 0) - (error[p] || 0)
    );
    const along = armOf(solution, node, other);
    return `${newRange(survey, node, (arm) => Math.abs(dot(arm, along)) / norm(arm))}, or repeat ` +
      `${survey.nameOf(weak[at])}, to check that reading.`;
  });
}

function forWeakest(survey: Survey): string[] {
  const { dim, status, error, covariance, report } = survey.solution;
  const located = indicesWhere(
    error.length,
    (node) => status[node] === "located" && error[node] > 0,
  );
  if (located.length === 0 || report.noise.model === "exact") return [];
  const node = located.reduce((p, q) => error[q] > error[p] ? q : p);
  const own = covariance.subarray(dim * dim * node, dim * dim * (node + 1));
  const varianceAlong = (arm: Float64Array): number =>
    own.reduce((sum, value, at) => sum + value * arm[at % dim] * arm[Math.floor(at / dim)], 0) /
    dot(arm, arm);
  return [
    `${newRange(survey, node, varianceAlong)}, to lower the largest error, which is ${
      survey.error(error[node])
    }.`,
  ];
}

function armOf({ dim, coordinates }: Solution, node: number, other: number): Float64Array {
  return coordinates.slice(dim * other, dim * other + dim).map((value, axis) =>
    value - coordinates[dim * node + axis]
  );
}

/** From the node to the sure point nearby, not yet measured, whose `worth` is the highest. */
function newRange(
  { solution, account }: Survey,
  node: number,
  worth: (arm: Float64Array) => number,
): string {
  const { ids, status, residuals: { from, to } } = solution;
  if (account.stamps || account.reference || account.unit === "dB") {
    return `Add a receiver near ${ids[node]}`;
  }
  const measured = new Set([node]);
  from.forEach((own, e) => (own === node || to[e] === node) && measured.add(own).add(to[e]));
  const open = indicesWhere(
    ids.length,
    (other) => !measured.has(other) && (status[other] === "located" || status[other] === "anchor"),
  );
  if (open.length === 0) return `Measure ${ids[node]} from one more known point`;
  const gaps = Float64Array.from(open, (other) => norm(armOf(solution, node, other)));
  const reach = gaps.toSorted()[Math.min(NEAREST, open.length) - 1];
  const best = open.filter((_, k) => gaps[k] <= reach)
    .reduce((p, q) => worth(armOf(solution, node, q)) > worth(armOf(solution, node, p)) ? q : p);
  return `Measure ${ids[node]} to ${ids[best]}`;
}
