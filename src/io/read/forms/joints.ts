/** Where, in files of distances that were joined, the next one starts. */

import { isLogHeader } from "./log_columns.ts";
import { areNumberedAlike, isAside, isSurelyTime, isTag } from "./log_names.ts";
import { type Name, parseName } from "../cells/names.ts";
import { isMissing, isNumeric } from "../cells/numbers.ts";
import { isPointHeader } from "../points/point_columns.ts";
import { candidates, isRangeHeader, OWN_HEADERS } from "./range_names.ts";
import type { Candidate } from "../rows/table.ts";
import { unitNamed } from "../cells/units.ts";

const MOST_COLUMNS = 1000;

/** The line may also be a reading, a failed one or a remark. */
export function opensTable(candidate: Candidate): boolean {
  const { cells, mayBeProse } = candidate;
  if (OWN_HEADERS.has(cells.join())) return true;
  const names = cells.filter(Boolean);
  if (cells.length > MOST_COLUMNS || names.some(isMissing)) return false;
  if (names.length < (cells.at(-1) ? 2 : 3)) return false;
  if (names.some(isNumeric)) return headsNumberedNodes(candidate);
  if (isRangeHeader(names, mayBeProse) || isLogHeader(names)) return true;
  return !isPointHeader(names) && headsNodes(candidate);
}

const isLead = (name: Name): boolean => isSurelyTime(name) || isTag(name);

/** Over a wide table or a matrix, whose columns are nodes. */
function headsNodes({ cells, below }: Candidate): boolean {
  if (new Set(cells).size < cells.length || cells.includes("", 1)) return false;
  const names = cells.map(parseName);
  if (cells[0] !== "" && !names.some(isLead) && !areNumberedAlike(cells)) return false;
  const readings = below.filter((_, k) => names[k] && !isLead(names[k]) && !isAside(names[k]));
  const isReading = (cell: string) => isNumeric(cell) || isMissing(cell) || !!unitNamed(cell);
  return below.length <= cells.length && readings.length >= 2 && readings.every(isReading);
}

/** A row of readings may start with an id such as "tag", but not with the name of a time. */
function headsNumberedNodes(candidate: Candidate): boolean {
  const { cells, last } = candidate;
  const leads = cells.slice(0, cells.findIndex(isNumeric)).map(parseName);
  const isSure = !last || last[0] === cells[0] && isNumeric(last.at(-1)!) ||
    leads.some(isSurelyTime);
  return isSure && cells.length - leads.length > 2 && leads.every(isLead) && headsNodes(candidate);
}

/** The keys under which a record has its ids and its distance, if it has them all. */
export function rolesAmong(keys: string[]): string | undefined {
  if (!isRangeHeader(keys) && !isLogHeader(keys)) return undefined;
  const { ends, distance, guessed } = candidates(keys.map(parseName));
  if (guessed || distance.length === 0) return undefined;
  return [...ends.flat(), ...distance].map((column) => keys[column]).sort().join();
}
