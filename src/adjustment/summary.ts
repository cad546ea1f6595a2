/** The report's opening: the verdict, the counts and the test of the variance. */

import { counted } from "../io/cell.ts";
import { estimateLines } from "../io/write/estimates.ts";
import { measure } from "../plot/draw/text.js";
import type { Report } from "../result.ts";
import { type Section, section } from "./blocks.ts";
import { FATES } from "./readings.ts";
import type { Survey } from "./survey.ts";

const MOST_FILES = 5;

export function summaryOf(survey: Survey): Section[] {
  const { solution: { report, residuals }, account, adjustment: { freedom }, setting } = survey;
  const files = [...new Set(account.file)].filter(Boolean).map((name) =>
    name === "-" ? "standard input" : name
  );
  const fates = tally(account.fate), used = fates.get("used") ?? 0;
  const byFate = Object.entries(FATES).flatMap(([fate, words]) =>
    fates.has(fate) ? [counted(fates.get(fate)!, ...words.counted)] : []
  );
  const statuses = Object.entries(report.nodes).filter(([, count]) => count > 0)
    .map(([status, count]) =>
      status === "anchor" ? counted(count, status) : counted(count, status, status)
    );
  const facts: [string, string | undefined][] = [
    [
      "Input",
      files.slice(0, MOST_FILES).join(", ") + (files.length > MOST_FILES ? " and others" : ""),
    ],
    ["Lengths", setting.unit ? `in ${setting.unit}` : "in the unit of the input"],
    ["Points", `${plain(survey.solution.ids.length)}: ${statuses.join(", ")}`],
    ["Readings", `${plain(account.fate.length)}: ${byFate.join(", ")}`],
    ["Measured pairs", account.reference ? undefined : plain(residuals.from.length)],
    ["Unknowns", plain(used - freedom)],
    ["Degrees of freedom", plain(freedom)],
    ["Noise", noiseInWords(report.noise, survey)],
    ["Largest residual", largestResidual(survey)],
    ["Estimates", estimateLines(report).join("; ")],
    [
      "Frame",
      report.nodes.anchor > 0
        ? undefined
        : "no anchor; errors are relative to the located points as a whole",
    ],
  ];
  return [
    ...section("Summary", verdictOf(report), {
      facts: facts.filter((fact): fact is [string, string] => !!fact[1]),
    }),
    ...section("Warnings", { items: report.warnings }),
    ...section("Test of the variance", ...varianceTest(survey)),
  ];
}

function tally(words: string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  return counts;
}

/** Uncertain anchors make some counts fractions. */
function plain(count: number): string {
  return (Math.round(10 * count) / 10).toLocaleString("en");
}

function verdictOf({ nodes: { ambiguous, unlocated }, fit }: Report): string {
  const unsure = ambiguous + unlocated;
  const points = unsure === 0
    ? "The readings determine every point."
    : `${counted(unsure, "point")} cannot be relied on.`;
  return fit === "poor"
    ? `The fit is poor: see the warnings. ${unsure > 0 ? points : ""}`.trim()
    : points;
}

function sizeInWords(size: number, { solution: { report }, account, setting }: Survey): string {
  switch (report.noise.model) {
    case "weighted":
      return `${measure(size, "")} times each reading's sigma`;
    case "relative":
      return `${measure(100 * size, "")}% of each distance`;
    default:
      return measure(size, account.unit === "dB" ? "dB" : setting.unit ?? "");
  }
}

function noiseInWords({ model, sigma }: Report["noise"], survey: Survey): string {
  if (model === "exact") return "none: the distances are exact";
  if (sigma === null) return "unknown, since no reading is checked; --sigma states it";
  if (survey.account.lower) return "each interval counts as an even spread between its bounds";
  return `${sizeInWords(sigma, survey)}, ${
    survey.adjustment.isAsStated ? "as stated" : "as estimated"
  }`;
}

function largestResidual(survey: Survey): string | undefined {
  const { standardized, fate } = survey.account;
  let worst = -1, size = 0;
  standardized.forEach((own, k) => {
    if (fate[k] === "used" && Math.abs(own) > size) [worst, size] = [k, Math.abs(own)];
  });
  return worst < 0 ? undefined : `${size.toFixed(2)} standard deviations, ${survey.nameOf(worst)}`;
}

function varianceTest(survey: Survey): string[] {
  const { test, sigma, freedom, isAsStated } = survey.adjustment;
  if (!test) {
    return [
      sigma === null
        ? "There is none, since no residual shows the noise."
        : "There is none, since no noise was stated. Give --sigma to have it tested.",
    ];
  }
  const { ratio, lower, upper } = test;
  const outcome = ratio > upper
    ? "Failed: the readings are worse than stated, or one of them is wrong."
    : ratio < lower
    ? "Failed: the readings agree better than stated."
    : "Passed: the residuals agree with the stated noise.";
  return [
    outcome,
    `The residuals of the used readings show a noise of ${sizeInWords(sigma!, survey)}, which is ` +
    `${measure(ratio, "")} times the stated one. With ${
      counted(Math.round(10 * freedom) / 10, "degree")
    } of freedom, that ` +
    `ratio lies between ${lower.toFixed(3)} and ${upper.toFixed(3)} in 95% of sound surveys. ` +
    (isAsStated
      ? "The errors below rest on the stated noise."
      : "The errors below rest on the residuals, and the stated noise only sets the weights."),
  ];
}
