import { type Unit, unitNamed } from "./units.ts";

/** A column's name taken apart: "Tag ID" has the words tag and id, "Range (m)" range and a unit. */
export interface Name {
  text: string;
  words: string[];
  /** The words, joined. */
  key: string;
  unit?: Unit;
  /** What stood in brackets, if it was no unit. */
  remark?: string;
}

const BRACKETS = /[([{]([^()[\]{}]*)[)\]}]$/;
const LONGEST_NAME = 100;

export function parseName(text: string): Name {
  const name = text.slice(0, LONGEST_NAME);
  const inside = BRACKETS.exec(name)?.[1].trim().replace(/^in /, "");
  const words = name.replace(BRACKETS, "")
    .replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase()
    .replace(/^(dist|distance|range|sigma)([mck]?m)$/, "$1 $2")
    .split(/[^a-z0-9\xb5\xc0-\uffff]+/).filter(Boolean);
  let unit = inside ? unitNamed(inside === "A" ? "å" : inside) : undefined;
  const remark = unit ? undefined : inside;
  if (!unit && words.length > 1 && (unit = unitNamed(words.at(-1)!))) {
    words.pop();
    if (words.length > 1 && words.at(-1) === "in") words.pop();
  }
  return { text, words, key: words.join(""), unit, remark };
}

/** The columns whose name fits the first pattern that any fits. */
export function matching(names: Name[], ...patterns: RegExp[]): number[] {
  for (const pattern of patterns) {
    const columns = names.flatMap((name, column) => pattern.test(name.key) ? [column] : []);
    if (columns.length > 0) return columns;
  }
  return [];
}
