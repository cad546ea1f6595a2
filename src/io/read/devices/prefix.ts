/** What a terminal or a script puts before a device's line: a time, a tag's id, or other words. */

import { HAS_CLOCK } from "../cells/clock.ts";
import type { Prefix } from "./device.ts";

const DATE = String.raw`\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)` +
  String.raw`|\d\d?[- ][a-z]{3,9}[- ]\d{4}|[a-z]{3,9} \d\d?,? \d{4}`;
/** Digits between two commas are a cell, unless they are three, as Python's logging writes them. */
const FRACTION = String.raw`[.:]\d+|,\d{3}(?!\d)|,\d+(?![\d,])`;
const CLOCK = String
  .raw`\d\d?:\d\d(?::\d\d)?(?:${FRACTION})?(?: ?[ap]m\b)?(?: ?(?:Z|(?:UTC|GMT)?[+-]\d\d:?\d\d|UTC|GMT))?`;
const BASIC = String.raw`\d{8}T\d{6}(?:\.\d+)?(?:Z|[+-]\d{4})?`;
const NUMBER = String.raw`\d+(?:\.\d+|,\d+(?=[;\s]))?(?=$|[\s,;:"\]>|-])`;
const STAMP = new RegExp(
  String
    .raw`^["[]?\s*((?:${DATE})(?:(?:,? +|[T_])(?:${CLOCK}))?|${BASIC}|${CLOCK}|${NUMBER})["\]]?`,
  "i",
);
/** A cell of its own, at the start or after a delimiter. */
const CELL = /^\s*(?:[,;\t]\s*)?"?([^,;\t"]*[^\s,;"])"?[ ]*[,;\t]\s*$/;
const LEVEL = /^\[?(trace|debug|info|notice|warn(ing)?|error)\]?$/i;
/** Marks between the parts, and a shell's prompt. */
const FILLER = /^[\s,;:|>"-]*(\w+>)?\s*$/;
/** As `mosquitto_sub -v` prints it. A path, or a label such as "rx/tx:", is none. */
const TOPIC = /(?<!\S)[a-z][^\s,;"]*\/[^\s,;"]*[^\s,;":>] $/i;
const LONGEST = 300;

/** Undefined if it is the end of a line that was cut. `other` is text that is neither time nor tag. */
export function prefixOf(before: string): Prefix & { other?: string } | undefined {
  if (before === "" || before.length > LONGEST) return before ? undefined : {};
  const topic = TOPIC.exec(before)?.[0];
  if (topic) {
    const prefix = prefixOf(before.slice(0, -topic.length));
    return prefix && { tag: topic.trim(), ...prefix };
  }
  const bare = before.replace(/"$/, ""), cut = bare.search(/[,;\t]/) + 1;
  const first = STAMP.exec(bare),
    second = first || cut === 0 ? null : STAMP.exec(bare.slice(cut).trimStart());
  const stamp = (first ?? second)?.[1];
  const rest = first
    ? bare.slice(first[0].length)
    : second
    ? bare.replace(second[0], "").replace(/[,;\t]\s*[,;\t:]/, ",")
    : bare;
  const isNumber = !!stamp && /^[\d.,]+$/.test(stamp);
  if (
    (!stamp && /[\d\]]\s*$/.test(bare)) || (isNumber && first && rest === "" && !bare.endsWith("]"))
  ) return;
  if (FILLER.test(rest)) return { stamp };
  const tag = CELL.exec(rest)?.[1];
  const isTag = tag && !LEVEL.test(tag) && (!first || /^\s*[,;\t]/.test(rest));
  return isTag ? { stamp, tag } : { stamp, other: rest.trim() };
}

/** Any time that opens the text, and what follows it. */
export function splitStamp(text: string): { stamp?: string; rest: string } {
  const [written = "", stamp] = STAMP.exec(text.slice(0, LONGEST)) ?? [];
  return { stamp, rest: text.slice(written.length) };
}

/** A date or a clock time that opens the text. */
export function clockAtStart(text: string): string | undefined {
  const { stamp = "" } = splitStamp(text);
  return HAS_CLOCK.test(stamp) ? stamp : undefined;
}

/** A line that is a quoted cell of a table, without the quote that closes it and what follows. */
export function unquoted(text: string): string {
  return /^(?:[^"]|"")*/.exec(text)![0].replaceAll('""', '"');
}
