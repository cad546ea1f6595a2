import { InputError } from "../errors.ts";
import { printable } from "../io/cell.ts";

/** What a value must be, in words, and the test of it. */
export type Rule = readonly [expected: string, holds: (value: unknown) => boolean];

function numberRule(expected: string, holds: (value: number) => boolean): Rule {
  return [expected, (value) => typeof value === "number" && holds(value)];
}

export const ANYTHING: Rule = ["anything", () => true];
export const FINITE = numberRule("a finite number", Number.isFinite);
export const POSITIVE = numberRule("a finite number above 0", (x) => x > 0 && x < Infinity);
export const NOT_NEGATIVE = numberRule("a finite number, 0 or more", (x) => x >= 0 && x < Infinity);
export const WHOLE = numberRule(
  "a whole number, 0 or more",
  (n) => Number.isSafeInteger(n) && n >= 0,
);
export const COUNT = numberRule(
  "a whole number, 1 or more",
  (n) => Number.isSafeInteger(n) && n >= 1,
);
export const DIM = among([2, 3]);
export const BOOLEAN: Rule = ["true or false", (value) => typeof value === "boolean"];
export const TEXT: Rule = ["a string", (value) => typeof value === "string"];
export const FUNCTION: Rule = ["a function", (value) => typeof value === "function"];
export const SIGNAL: Rule = ["an AbortSignal", (value) => value instanceof AbortSignal];
export const OBJECT: Rule = ["an object", (value) => typeof value === "object" && value !== null];
export const LIST: Rule = [
  "an array",
  (value) => Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value),
];

export function among(values: readonly unknown[]): Rule {
  return [`one of ${values.join(", ")}`, (value) => values.includes(value)];
}

export function indexBelow(limit: number): Rule {
  return numberRule(
    `an index from 0 to ${limit - 1}`,
    (k) => Number.isInteger(k) && k >= 0 && k < limit,
  );
}

function shown(value: unknown): string {
  if (typeof value === "string") return `"${printable(value)}"`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? `an array of length ${value.length}` : "an object";
}

export function refusal(name: string, expected: string, value: unknown): InputError {
  return new InputError(`${name} must be ${expected}, but is ${shown(value)}`);
}

export function check(name: string, value: unknown, [expected, holds]: Rule): void {
  if (!holds(value)) throw refusal(name, expected, value);
}

export function checkList(
  name: string,
  list: ArrayLike<unknown>,
  length: number,
  rule: Rule,
): void {
  check(name, list, LIST);
  if (list.length !== length) throw refusal(`${name}.length`, String(length), list.length);
  const [expected, holds] = rule;
  for (let k = 0; k < length; k++) {
    if (!holds(list[k])) throw refusal(`${name}[${k}]`, expected, list[k]);
  }
}

/** A misspelt option is refused, since ignoring it would change the answer in silence. */
export function checkOptions<T extends object>(options: T, rules: Record<keyof T, Rule>): void {
  check("options", options, OBJECT);
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules).join(", ");
      throw new InputError(`there is no option ${shown(name)}; the options are ${known}`);
    }
    if (value !== undefined) check(`options.${name}`, value, rules[name as keyof T]);
  }
}

export const ID: Rule = [
  "a string that is not empty, or a number",
  (value) => typeof value === "string" ? value !== "" : Number.isFinite(value),
];

/** The ids as text, each of which must occur once. */
export function distinctIds(name: string, ids: ArrayLike<unknown>): string[] {
  checkList(name, ids, ids?.length, ID);
  const seen = new Set<string>();
  return Array.from(ids, (value) => {
    const id = String(value);
    if (seen.has(id)) throw new InputError(`${name} holds ${shown(id)} twice; keep one`);
    seen.add(id);
    return id;
  });
}

export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.iterator in value;
}
