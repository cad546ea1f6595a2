/** The column of standard deviations beside readings that are no distances. */

import type { KindName } from "../../../network/types.ts";
import type { Name } from "../cells/names.ts";
import { scale, targetOf, type Unit } from "../cells/units.ts";
import type { Input } from "../input.ts";
import type { Chosen } from "./list_columns.ts";
import { TICK, ticksOf } from "./log_names.ts";
import { noteUnused, VALUE_WORDS } from "./measurement_names.ts";
import { candidates, SPREAD } from "./range_names.ts";

const OF = `${Object.values(VALUE_WORDS).join("|")}|time|dist|distance|range|d`;
const SIGMA = new RegExp(`^(?<before>${OF})?${SPREAD}(?<after>${OF})??(?<unit>${TICK}|dbm?)?$`);
const DECIBELS = /^dbm?$/;

/** What the numbers of a column are. A length may have no known unit. */
export type Measure =
  | { is: "time"; perSecond: number }
  | { is: "length"; unit?: Unit }
  | { is: "level" };

export interface SigmaColumn {
  column: number;
  measure: Measure;
}

/**
 * A number is multiplied by the first and divided by the second, to be in seconds or in `target`.
 */
export function factorsOf(measure: Measure, target?: Unit): [times: number, over: number] {
  if (measure.is === "length") return scale(measure.unit, target);
  return [1, measure.is === "time" ? measure.perSecond : 1];
}

/** The unit of the results, where the first of these that is a length states one. */
export function targetAmong(...measures: (Measure | undefined)[]): Unit | undefined {
  for (const measure of measures) {
    if (measure?.is === "length" && measure.unit) return targetOf(measure.unit);
  }
}

/** Of whatever reading. */
export function sigmaColumns(names: Name[]): number[] {
  return [...names.keys()].filter((column) => SIGMA.test(names[column].key));
}

/** The one that goes with readings in `measure`. Any other gets a note. */
export function sigmaColumn(
  input: Input,
  { kind, names, values, chosen }: {
    kind: KindName;
    names: Name[];
    values: number[];
    chosen: Chosen;
  },
  measure: Measure,
): SigmaColumn | undefined {
  if (chosen.sigma === null) return undefined;
  const { distance, guessed } = candidates(names), own = new RegExp(`^(${VALUE_WORDS[kind]})$`);
  const isBesideDistance = !guessed && distance.some((column) => !values.includes(column));
  const isOwn = (column: number): boolean => {
    const { before, after } = SIGMA.exec(names[column].key)!.groups!, of = before ?? after;
    if (!of) return !isBesideDistance || statedMeasure(names[column])?.is === measure.is;
    return own.test(of) || of === names[values[0]]?.key ||
      (of === "time"
        ? measure.is === "time"
        : /^(d|dist|distance|range)$/.test(of) && measure.is === "length" && !isBesideDistance);
  };
  const wanted = chosen.sigma === undefined
    ? sigmaColumns(names).filter((column) => !Object.values(chosen).includes(column))
    : [chosen.sigma];
  let found: SigmaColumn | undefined;
  for (const column of wanted) {
    const name = names[column], stated = name && statedMeasure(name);
    if (stated && stated.is !== measure.is) {
      const unit = { time: "a time", length: "a length", level: "in decibels" }[measure.is];
      noteUnused(input, name, `the sigma of these readings must be ${unit}`);
    } else if (found || (column !== chosen.sigma && !isOwn(column))) {
      noteUnused(input, name, `if it is these readings' own, add --columns sigma=${column + 1}`);
    } else found = { column, measure: stated ?? measure };
  }
  return found;
}

function statedMeasure({ key, words, unit, remark }: Name): Measure | undefined {
  if (unit) return { is: "length", unit };
  const text = remark?.toLowerCase() ?? SIGMA.exec(key)?.groups?.unit ?? words.at(-1) ?? "";
  // A column that is called "s" states nothing.
  if (!remark && text === key) return undefined;
  const perSecond = ticksOf(text);
  return perSecond ? { is: "time", perSecond } : DECIBELS.test(text) ? { is: "level" } : undefined;
}
