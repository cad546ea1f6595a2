/** The points with their errors, beside the classical ones, and the derived distances. */

import { decimalsAlong, numberCell } from "../io/write/csv.ts";
import { ellipseOf, TO_95 } from "../linalg/ellipse.ts";
import { indicesWhere, sequence } from "../linalg/lists.ts";
import { someNames } from "../network/build.ts";
import type { WideningCause } from "../result.ts";
import { inWords } from "../verdict/reasons.ts";
import { type Column, type Section, section, tableOf } from "./blocks.ts";
import type { Survey } from "./survey.ts";

const REST = "-o with a .json file gives every point with its covariance.";

/** Residuals that happen to vanish leave a classical error of nothing, and so any factor. */
const GREAT = 100;

const CAUSES: Record<WideningCause, string> = {
  lasting: "Repeated readings of a pair share part of their error, which does not average out.",
  robust: "Some readings are outliers, so doubtful ones count for less.",
  rounding:
    "The residuals are smaller than the rounding of the input, which is taken as the noise.",
  student: "The noise is estimated from these same readings, and may be larger than it seems " +
    "(Student's t).",
  blocked: "A point with few readings could not reject a blocked one, which reads too long.",
  plane: "Near the line or plane of its anchors, a point's distance from it is poorly known.",
  curves: "Strengths are so rough that the likely places curve round the receivers.",
  mistake: "A mistake that the warnings name would move the point if it were corrected.",
};

function coordinateColumns(survey: Survey, places: Float64Array, prefix = ""): Column<number>[] {
  const { axes, decimals, solution: { dim } } = survey, digits = decimalsAlong(axes, decimals);
  return axes.map((name, axis) => ({
    heading: prefix + name,
    cell: (node) => numberCell(places[dim * node + axis], digits[axis]),
  }));
}

function idColumn({ solution: { ids } }: Survey): Column<number> {
  return { heading: "Point", isText: true, cell: (node) => ids[node] };
}

/** The root of the summed variances along some axes. */
function deviation(covariance: Float64Array, dim: number, node: number, ...axes: number[]): number {
  return Math.sqrt(
    axes.reduce((sum, axis) => sum + covariance[dim * dim * node + axis * (dim + 1)], 0),
  );
}

export function pointsOf(survey: Survey): Section[] {
  const { solution: { ids, dim, status, error, covariance }, shown, adjustment, setting } = survey;
  const names = setting.frame ? ["east", "north", "up"].slice(0, dim) : survey.axes;
  const classical = (node: number): number =>
    error[node] >= 0 ? deviation(adjustment.covariance, dim, node, ...names.keys()) : NaN;
  const isAnchor = (node: number): number => Number(status[node] === "anchor");
  const table = tableOf(
    sequence(ids.length).sort((p, q) => isAnchor(p) - isAnchor(q) || p - q),
    [
      idColumn(survey),
      { heading: "Status", isText: true, cell: (node) => status[node] },
      ...coordinateColumns(survey, shown.coordinates),
      ...names.map((name, axis): Column<number> => ({
        heading: `sd ${name}`,
        cell: (node) => survey.error(deviation(covariance, dim, node, axis)),
      })),
      { heading: "Error", cell: (node) => survey.error(error[node]) },
      { heading: "Classical error", cell: (node) => survey.error(classical(node)) },
    ],
    REST,
    (node) => status[node] === "ambiguous" || status[node] === "unlocated",
  );
  const meaning = error.some((own) => own >= 0) &&
    "“sd” is a standard deviation. A point's error is the root of the sum of their squares.";
  return [
    ...section("Points", meaning, ...table),
    ...ambiguousOf(survey),
    ...ellipsesOf(survey),
    ...whyWider(survey),
  ];
}

function ambiguousOf(survey: Survey): Section[] {
  const { solution: { ids, dim, status, reason }, shown } = survey;
  const nodes = indicesWhere(ids.length, (node) => status[node] === "ambiguous");
  return nodes.length === 0 ? [] : section(
    "Ambiguous points",
    ...tableOf(nodes, [
      idColumn(survey),
      { heading: "Why", isText: true, cell: (node) => inWords(reason![node]!, dim) },
      ...coordinateColumns(survey, shown.alternative!, "Other "),
    ], REST),
  );
}

function ellipsesOf(survey: Survey): Section[] {
  const { solution: { ids, dim, error, covariance }, adjustment, setting } = survey;
  const nodes = indicesWhere(ids.length, (node) => error[node] >= 0);
  const axis = (heading: string, of: Float64Array, name: "major" | "minor"): Column<number> => ({
    heading,
    cell: (node) => survey.error(ellipseOf(of, dim, node)[name]),
  });
  const along = (heading: string, ...axes: number[]): Column<number> | false =>
    dim === 3 &&
    { heading, cell: (node) => survey.error(deviation(covariance, dim, node, ...axes)) };
  const tenths = (node: number): number =>
    Math.round(ellipseOf(covariance, dim, node).bearing * 1800 / Math.PI);
  return nodes.length === 0 ? [] : section(
    "Error ellipses",
    `These are the semi-axes of each ${
      dim === 3 ? "horizontal " : ""
    }standard ellipse. The 95% ellipse, ` +
      `which the map shows, is ${
        TO_95.toFixed(2)
      } times as large. The bearing is that of the major axis, ` +
      `in degrees ${setting.frame ? "from north towards east" : "from +y towards +x"}.`,
    ...tableOf(nodes, [
      idColumn(survey),
      axis("Major", covariance, "major"),
      axis("Minor", covariance, "minor"),
      { heading: "Bearing", cell: (node) => (tenths(node) % 1800 / 10).toFixed(1) },
      along("Horizontal error", 0, 1),
      along("Vertical error", 2),
      axis("Classical major", adjustment.covariance, "major"),
      axis("Classical minor", adjustment.covariance, "minor"),
    ], REST),
  );
}

function whyWider({ solution: { ids, error, report }, adjustment }: Survey): Section[] {
  const { widenings, covariance } = adjustment,
    sure = indicesWhere(ids.length, (node) => error[node] >= 0);
  if (!covariance.some((value) => value >= 0)) return [];
  const items = widenings.map(({ cause, nodes, factor }) => {
    const points = nodes.length === sure.length ? "every point" : someNames(ids, nodes);
    const most = cause === "student" || nodes.length === 1 ? "" : "up to ";
    const size = factor < GREAT ? `by ${most}a factor of ${factor.toFixed(2)}` : "greatly";
    return `${CAUSES[cause]} This widens the error of ${points} ${size}.`;
  });
  return section(
    "Our errors and the classical ones",
    "The classical errors are those of plain least squares on the used readings, each taken as " +
      "independent. " +
      (items.length > 0
        ? "Ours are wider, so that the 95% ellipse holds the true position as often as it says:"
        : "Ours are no wider here."),
    { items },
    report.errors === "estimate" &&
      "The network is large, so both kinds of error are estimates. --errors exact computes them.",
  );
}

export function derivedOf(survey: Survey): Section[] {
  const { solution: { report: { derived = [] } }, adjustment: { derivedErrors }, setting } = survey;
  const rest = `${setting.written?.report ?? "--report"} has them all.`;
  return derived.length === 0 ? [] : section(
    "Derived distances",
    "Each is the distance between two adjusted points. Its standard deviation allows for the errors " +
      "that they share, and is empty unless both can be relied on.",
    ...tableOf(
      sequence(derived.length),
      [
        { heading: "From", isText: true, cell: (k) => derived[k].from },
        { heading: "To", isText: true, cell: (k) => derived[k].to },
        { heading: "Distance", cell: (k) => survey.length(derived[k].distance) },
        { heading: "sd", cell: (k) => survey.error(derived[k].error) },
        {
          heading: "Classical sd",
          cell: (k) => derived[k].error === null ? "" : survey.error(derivedErrors[k]),
        },
      ],
      rest,
      (k) => derived[k].error === null,
    ),
  );
}
