/** The lines that tell what a run estimated beside the positions. */

import { printable } from "../io/cell.ts";
import type { Estimates } from "../result.ts";
import { counted } from "./terminal.ts";

const MOST_OFFSETS_LISTED = 12;
/** Finer errors are those of rounding, and would only print a row of zeros. */
const MOST_DECIMALS = 9;
/** For a value whose error does not say how many digits count. */
const PLAIN_DIGITS = 6;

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

function isNumber(value?: number | null): value is number {
  return Number.isFinite(value);
}

/** The error gets one digit, or two if the first is 1, and the value ends at the same place. */
function withError(value: number, error?: number | null): string {
  const plain = Number(value.toPrecision(PLAIN_DIGITS));
  if (!isNumber(error)) return `${plain} (no error, since the noise is unknown; give --sigma)`;
  const [leading, exponent] = error.toExponential(1).split("e").map(Number);
  const decimals = (leading < 2 ? 1 : 0) - exponent;
  if (error === 0 || decimals > MOST_DECIMALS) return `${plain} ± ${Number(error.toPrecision(1))}`;
  const rounded = (x: number) =>
    (Math.round(x * 10 ** decimals) / 10 ** decimals).toFixed(Math.max(decimals, 0));
  return `${rounded(value)} ± ${rounded(error)}`;
}
