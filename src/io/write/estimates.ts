/** The lines that tell what a run estimated beside the positions. */

import { counted, printable } from "../cell.ts";
import type { Estimates, Solution } from "../../result.ts";

const MOST_OFFSETS_LISTED = 12;
/** Finer errors are those of rounding, and would only print a row of zeros. */
const MOST_DECIMALS = 9;
/** For a value whose error does not say how many digits count. */
const PLAIN_DIGITS = 6, LENGTH_DIGITS = 10;

export function estimateLines(report: Estimates, hasReport = true): string[] {
  const {
    offset,
    offsetError,
    offsets = [],
    scale,
    scaleError,
    speed,
    speedError,
    pathLoss,
    undetermined = [],
  } = report;
  const line = (name: string, value?: number | null, error?: number | null): string => {
    const isKnown = isNumber(value) && !undetermined.includes(name);
    return `${printable(name)} ${isKnown ? withError(value, error) : "undetermined"}`;
  };
  const unlisted = offsets.length - MOST_OFFSETS_LISTED;
  return [
    ...offsetError === undefined ? [] : [line("offset", offset, offsetError)],
    ...scaleError === undefined ? [] : [line("scale", scale, scaleError)],
    ...speedError === undefined ? [] : [line("speed", speed, speedError)],
    ...pathLoss?.exponentError === undefined ? [] : [
      `path loss ${pathLoss.level.toFixed(1)} dBm, ${
        line("exponent", pathLoss.exponent, pathLoss.exponentError)
      }`,
    ],
    ...offsets.slice(0, MOST_OFFSETS_LISTED)
      .map(({ id, value, error }) => line(`offset of ${id}`, value, error)),
    ...unlisted > 0
      ? [`and ${counted(unlisted, "more offset")}${hasReport ? "; --report lists them all" : ""}`]
      : [],
  ];
}

/** A line for each distance that was asked for. */
export function derivedLines({ ids, status, report: { derived = [] } }: Solution): string[] {
  const hasGaps = derived.some(({ error }) => error === null);
  const statusOf = new Map(hasGaps ? ids.map((id, node) => [id, status[node]]) : []);
  return derived.map(({ from, to, distance, error }) => {
    const name = `distance from ${printable(from)} to ${printable(to)}:`;
    const unsure = [from, to].find((id) => /^(ambiguous|unlocated)$/.test(statusOf.get(id) ?? ""));
    const cause = unsure && `${printable(unsure)} is ${statusOf.get(unsure)}`;
    return distance === null
      ? `${name} unknown, since ${cause ?? "no ranges tie the network to the anchors"}`
      : `${name} ${withError(distance, error, LENGTH_DIGITS, cause)}`;
  });
}

function isNumber(value?: number | null): value is number {
  return Number.isFinite(value);
}

/** The error gets one digit, or two if the first is 1, and the value ends at the same place. */
function withError(
  value: number,
  error?: number | null,
  digits = PLAIN_DIGITS,
  cause = "the noise is unknown; give --sigma",
): string {
  const plain = Number(value.toPrecision(digits));
  if (!isNumber(error)) return `${plain} (no error, since ${cause})`;
  const [leading, exponent] = error.toExponential(1).split("e").map(Number);
  const decimals = (leading < 2 ? 1 : 0) - exponent;
  if (error === 0 || decimals > MOST_DECIMALS) return `${plain} ± ${Number(error.toPrecision(1))}`;
  const rounded = (x: number) =>
    (Math.round(x * 10 ** decimals) / 10 ** decimals).toFixed(Math.max(decimals, 0));
  return `${rounded(value)} ± ${rounded(error)}`;
}
