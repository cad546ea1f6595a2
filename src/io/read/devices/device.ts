/** What there is to know of a device to read its log. */

import { LIMITS } from "../limits.ts";
import type { RawLine } from "../readings/readings.ts";

/** Lengths are in the device's unit. */
export interface Printed extends Partial<RawLine> {
  /** Where it says that anchors are: each id, with x, y and z in metres. */
  places?: [string, number[]][];
  /** In a line of several records, stands for one that is damaged. */
  isBroken?: boolean;
}

/** What stood before the device's own text. */
export type Prefix = Pick<RawLine, "tag" | "stamp">;

export interface Device {
  /** Finds where its own text starts in a line. */
  start: RegExp;
  /** What is left of a line that was cut or garbled. Any other line is chatter. */
  fragment: RegExp;
  /** Of its lengths, where the format fixes it. */
  unit?: string;
  /** Whether a record holds a whole round. */
  isRound: boolean;
  /** Of its own stamps, where they are numbers. Default: 1. */
  perSecond?: number;
  /** Whether each line repeats all readings so far, so that only the last counts. */
  repeatsAll?: boolean;
  /** How it looks when it prints no ranges, and how to get them. */
  positionsAlone?: { line: RegExp; remedy: string };
  /** Makes what reads one log. That gets a line from `start` on, and gives undefined if it is damaged. */
  parser(): (text: string, prefix: Prefix) => Printed[] | undefined;
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const NO_VALUE = /^(|-?nan|inf)$/i;

/** Undefined for what is neither a number nor the lack of one. */
export function lengthOf(text: string): number | undefined {
  if (NO_VALUE.test(text)) return NaN;
  return DECIMAL.test(text) && Math.abs(Number(text)) <= LIMITS.magnitude
    ? Number(text)
    : undefined;
}

/** A stamp for a timer that counts milliseconds. */
export function secondsOf(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}

/** The list, unless one of its items is undefined. */
export function allOf<T>(items: (T | undefined)[]): T[] | undefined {
  return items.includes(undefined) ? undefined : items as T[];
}

/** A list's item may end in a comma. */
export function jsonOf(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text.replace(/,$/, ""));
  } catch {
    return undefined;
  }
}
