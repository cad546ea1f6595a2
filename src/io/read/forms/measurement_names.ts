/** What the columns of each kind of reading are called, and notes on those that go unused. */

import type { KindName } from "../../../network/types.ts";
import { matching, type Name } from "../cells/names.ts";
import { type Input, quoted } from "../input.ts";
import { TICK } from "./log_names.ts";
import { candidates } from "./range_names.ts";

export const VALUE_WORDS: Record<KindName, string> = {
  arrival: "arrival|arrivaltime|toa|timeofarrival",
  difference: "(?:range|time)?difference|tdoa",
  rssi: "rssi?(?:dbm?)?|dbm",
  distance: "tof|timeofflight|traveltime|delay",
};
/** In order of precedence. Those of a "distance" are travel times. */
export const VALUES = new Map(
  Object.entries(VALUE_WORDS).map((
    [kind, words],
  ) => [kind as KindName, new RegExp(`^(${words})${kind === "rssi" ? "" : `(${TICK})?`}$`)]),
);

/** Names that say whose reading it is, or how it was taken. They count where there is no other. */
const QUALIFIED: Partial<Record<KindName, RegExp>> = {
  arrival: new RegExp(`^((phase|pick)time|timepick)(${TICK})?$`),
  rssi:
    /^((tag|beacon|rx|received|signal|ble|wifi|lora|mean|avg|average|median)rssi?|rssi?(mean|avg|value)|signalstrength)(dbm?)?$/,
};

/** The columns that hold readings of that kind. */
export function valueColumns(names: Name[], kind: KindName): number[] {
  return matching(names, VALUES.get(kind)!, ...QUALIFIED[kind] ? [QUALIFIED[kind]] : []);
}

const ID = "(id|name|no|nr|number)?";
export const EVENT = new RegExp(`^(event|shot|ping|call|message)${ID}$|^event(idx|index)$`);
export const SOURCE = new RegExp(`^source${ID}$`);
export const EMITTER = new RegExp(`^(source|transmitter|emitter)${ID}$`);
export const RECEIVER = new RegExp(
  `^(receiver|sensor|station|anchor|mic|microphone|hydrophone|gateway)${ID}$`,
);
export const REFERENCE = new RegExp(`^(reference|ref)(anchor)?${ID}$`);

const NOT_SIGMA = /^(dist|distance|range)?(err|error|var|variance|weight|accuracy|precision)$/;

type Used = (number | undefined)[];

/** One note for a column, whatever else might be said of it. */
export function noteUnused(input: Input, { text }: Name, reason: string): void {
  input.note(`column ${text}`, `left out the column ${quoted(text)}; ${reason}`);
}

export function noteNotSigma(input: Input, names: Name[], used: Used): void {
  const column = matching(names, NOT_SIGMA).find((column) => !used.includes(column));
  if (column === undefined) return;
  const remedy = `if it is a standard deviation, add --columns sigma=${column + 1}`;
  noteUnused(input, names[column], remedy);
}

/** The readings of other kinds than `kind`, and a reference with no difference. */
export function noteOtherKinds(input: Input, names: Name[], used: Used, kind: KindName): void {
  const reference = matching(names, REFERENCE);
  for (const other of VALUES.keys()) {
    if (other === kind) continue;
    const distances = other === "distance" ? candidates(names) : undefined;
    const found = distances && !distances.guessed ? distances.distance : valueColumns(names, other);
    // A difference from no reference is more likely one from the truth.
    const isUsable = found.length === 1 && (other !== "difference" || reference.length > 0);
    if (isUsable && !used.includes(found[0])) {
      noteUnused(input, names[found[0]], `a run takes one kind, and --kind ${other} would use it`);
    }
  }
  for (const column of kind === "difference" ? [] : reference) {
    if (!used.includes(column)) {
      noteUnused(input, names[column], "only a difference has a reference");
    }
  }
}
