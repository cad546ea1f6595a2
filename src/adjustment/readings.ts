/** The readings, and apart from the rest those that were not used or are not checked. */

import { numberCell } from "../io/write/csv.ts";
import { indicesWhere, sequence } from "../linalg/lists.ts";
import type { ReadingFate } from "../result.ts";
import { type Block, type Section, section, tableOf } from "./blocks.ts";
import { HARDLY_CHECKED, LARGE_RESIDUAL, type Survey } from "./survey.ts";

/** As the summary counts them, and as a row explains one. */
export const FATES: Record<ReadingFate, { counted: [one: string, many?: string]; note: string }> = {
  used: { counted: ["used", "used"], note: "" },
  outlier: { counted: ["outlier"], note: "rejected: outlier" },
  rejected: { counted: ["rejected repeat"], note: "rejected: disagrees" },
  failed: { counted: ["failed", "failed"], note: "failed" },
  copy: { counted: ["copy", "copies"], note: "a copy" },
  dependent: {
    counted: ["that follows from others", "that follow from others"],
    note: "follows from others",
  },
  unlocated: { counted: ["of unlocated points", "of unlocated points"], note: "unlocated" },
};

export function isWeaklyChecked({ account: { redundancy } }: Survey, k: number): boolean {
  return redundancy[k] < HARDLY_CHECKED;
}

function noteOn(survey: Survey, k: number): string {
  const { fate, redundancy, standardized } = survey.account;
  if (fate[k] !== "used") return FATES[fate[k]].note;
  if (Math.abs(standardized[k]) > LARGE_RESIDUAL) return "large residual";
  return redundancy[k] === 0 ? "unchecked" : isWeaklyChecked(survey, k) ? "hardly checked" : "";
}

function table(survey: Survey, rows: Int32Array, marks = false): Block[] {
  const { file, from, to, reference, reading, stamps, lower, upper, residual, unit } =
    survey.account;
  const { standardized, redundancy } = survey.account, inUnit = unit ? `, ${unit}` : "";
  const bounds = (k: number): string =>
    !(lower && lower[k] >= 0)
      ? ""
      : upper![k] === Infinity
      ? `over ${survey.reading(lower[k])}`
      : `${survey.reading(lower[k])} to ${survey.reading(upper![k])}`;
  return tableOf(
    rows,
    [
      { heading: file[0] ? "Line" : "No.", cell: (k) => survey.line(k) },
      { heading: "From", isText: true, cell: (k) => from[k] },
      { heading: "To", isText: true, cell: (k) => to[k] },
      reference && { heading: "Reference", isText: true, cell: (k) => reference[k] },
      { heading: "Reading", cell: (k) => stamps?.[k] ?? (survey.reading(reading[k]) || bounds(k)) },
      !stamps && { heading: "Adjusted", cell: (k) => survey.reading(reading[k] - residual[k]) },
      { heading: `Residual${inUnit}`, cell: (k) => survey.reading(residual[k]) },
      { heading: "Standardized", cell: (k) => numberCell(standardized[k], 2) },
      { heading: "Redundancy", cell: (k) => numberCell(redundancy[k], 3) },
      { heading: "Note", isText: true, cell: (k) => noteOn(survey, k) },
    ],
    `${survey.setting.written?.readings ?? "--readings"} has every reading.`,
    (k) => marks && noteOn(survey, k) !== "",
  );
}

export function doubtfulReadingsOf(survey: Survey): Section[] {
  const { fate } = survey.account;
  // A log can have failures enough to fill the table.
  const isRejected = (k: number): number => Number(fate[k] === "outlier" || fate[k] === "rejected");
  const unused = indicesWhere(fate.length, (k) => fate[k] !== "used")
    .sort((a, b) => isRejected(b) - isRejected(a) || a - b);
  const weak = indicesWhere(fate.length, (k) => isWeaklyChecked(survey, k));
  return [
    ...section(
      "Rejected and unused readings",
      ...unused.length > 0 ? table(survey, unused) : ["Every reading is used."],
    ),
    ...section(
      "Unchecked readings",
      ...weak.length === 0 ? ["Every used reading is checked by others."] : [
        `A blunder in one of these would move the points, and under ${
          100 * HARDLY_CHECKED
        }% of it ` +
        "would show in the residual.",
        ...table(survey, weak),
      ],
    ),
  ];
}

export function tapeOf(survey: Survey): Section[] {
  const { tape } = survey.solution.report;
  if (!tape) return [];
  return section(
    "Tape",
    "These distances come from another instrument. They have a noise of their own, and no offset or scale.",
    ...tableOf(tape, [
      { heading: "From", isText: true, cell: ({ from }) => from },
      { heading: "To", isText: true, cell: ({ to }) => to },
      { heading: "Tape", cell: ({ distance }) => survey.length(distance) },
      { heading: "Adjusted", cell: ({ fitted }) => survey.length(fitted) },
      { heading: "Standardized", cell: ({ standardized }) => numberCell(standardized ?? NaN, 2) },
    ], "--report has them all."),
  );
}

export function readingsOf(survey: Survey): Section[] {
  const { account: { fate }, solution: { report } } = survey;
  return section(
    "Readings",
    "A residual is the reading less its adjusted value, and is standardized by its own standard " +
      "deviation. The redundancy is the share of an error in the reading that shows in its residual: " +
      "0 where nothing checks it, and 1 where it moves no point." +
      (report.errors === "estimate" ? " Both are estimates here." : ""),
    ...table(survey, sequence(fate.length), true),
  );
}
