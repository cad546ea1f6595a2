/** The ends of a list whose header names no pair of them, as in `time,anchor,distance`. */

import { isAnchor, isAside, isTag, isThing, timeColumn } from "./log_names.ts";
import { type Name, parseName } from "../cells/names.ts";
import { candidates } from "./range_names.ts";

export interface LogEnds {
  /** Absent where the log is of one tag. */
  from?: number;
  to: number;
  /** Columns with unknown names, any of which might have been the tag. */
  passedOver: number[];
}

/** Undefined unless one of the `free` columns is plainly the anchor's. */
export function logEnds(names: Name[], free: number[], chosenTo?: number): LogEnds | undefined {
  const time = timeColumn(names);
  const open = free.filter((column) => column !== time && !isAside(names[column]));
  const named = (test: (name: Name) => boolean) => open.filter((column) => test(names[column]));
  const anchors = chosenTo === undefined ? named(isAnchor) : [chosenTo];
  const isAlone = open.length === 1 && (isThing(names[open[0]]) || names[open[0]].key === "to");
  if (anchors.length !== 1) return isAlone ? { to: open[0], passedOver: [] } : undefined;
  const [to] = anchors;
  const others = open.filter((column) => column !== to);
  const from = others.length === 1 ? others[0] : named(isTag)[0] ?? named(isThing)[0];
  return { from, to, passedOver: from === undefined ? others : [] };
}

/** For headers too short or too terse for `isRangeHeader`, such as `anchor,distance`. */
export function isLogHeader(cells: string[]): boolean {
  if (cells.length < 2 || cells.length > 1000 || cells.some((cell) => /^[\d.,]+$/.test(cell))) {
    return false;
  }
  const names = cells.map(parseName);
  const { distance, sigma, guessed } = candidates(names);
  const free = [...names.keys()].filter((column) => ![...distance, ...sigma].includes(column));
  if (distance.length !== 1 || (guessed && !names.some(isAnchor))) return false;
  return logEnds(names, free)?.passedOver.length === 0;
}
