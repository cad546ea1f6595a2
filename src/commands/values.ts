import { InvalidArgumentError } from "commander";
import { MOST_DIGITS, OBJECTIVES } from "../options.ts";

/** Turns a flag's text into its value, or says what was expected. */
export type Parser<T> = ((text: string) => T) & { words?: readonly string[] };

export const PRESETS = ["methods", "degrees", "2d", "2d-large", "3d", "anchor-free"] as const;

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function refuse(expected: string): never {
  throw new InvalidArgumentError(`Give ${expected}.`);
}

function numeric(expected: string, accepts: (value: number) => boolean): Parser<number> {
  return (text) => {
    const value = DECIMAL.test(text) ? Number(text) : NaN;
    return Number.isFinite(value) && accepts(value) ? value : refuse(expected);
  };
}

export const finite = numeric("a number", () => true);
export const positive = numeric("a number above 0", (value) => value > 0);
export const notNegative = numeric("a number, 0 or more", (value) => value >= 0);
export const whole = numeric("a whole number, 0 or more", (n) => Number.isSafeInteger(n) && n >= 0);
export const count = numeric("a whole number, 1 or more", (n) => Number.isSafeInteger(n) && n >= 1);
export const digits = numeric(
  `a whole number from 0 to ${MOST_DIGITS}`,
  (n) => Number.isInteger(n) && n >= 0 && n <= MOST_DIGITS,
);
export const port = numeric(
  "a port from 0 to 65535",
  (n) => Number.isInteger(n) && n >= 0 && n < 65536,
);

export const dimension: Parser<number> = Object.assign(
  numeric("2 or 3", (value) => value === 2 || value === 3),
  { words: ["2", "3"] },
);

export function oneOf<T extends string>(words: readonly T[]): Parser<T> {
  const parse = (text: string) =>
    words.find((word) => word === text.toLowerCase()) ?? refuse(`one of ${words.join(", ")}`);
  return Object.assign(parse, { words });
}

export function wordOr<T>(choice: string | string[], parser: Parser<T>): Parser<T | string> {
  const words = [choice].flat();
  const parse = (text: string) => {
    try {
      return words.find((word) => word === text.toLowerCase()) ?? parser(text);
    } catch (error) {
      const others = words.map((word) => `"${word}"`).join(" or ");
      throw new InvalidArgumentError(`${(error as Error).message.slice(0, -1)}, or ${others}.`);
    }
  };
  return Object.assign(parse, { words });
}

export function listOf<T>(parser: Parser<T>): Parser<T[]> {
  const parse = (text: string) => text.split(",").map((item) => parser(item.trim()));
  return Object.assign(parse, { words: parser.words });
}

/** For a flag that may be given again. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** More seeds than this are a slip of the pen, and would take days. */
const LONGEST_SPAN = 100_000;

/** Whole numbers and spans of them, as in 1-5,9. */
export function spans(text: string): number[] {
  return text.split(",").flatMap((item) => {
    const ends = /^(\d+) *- *(\d+)$/.exec(item.trim())?.slice(1) ?? [item.trim()];
    const [first, last = first] = ends.map(whole), length = last - first + 1;
    if (length < 1 || length > LONGEST_SPAN) {
      refuse(`a span that rises, such as 1-5, of at most ${LONGEST_SPAN} numbers`);
    }
    return Array.from({ length }, (_, k) => first + k);
  });
}

/** A name, or the paper's objSW number. */
export const objective: Parser<string> = Object.assign(
  (text: string) => /^[0-3]$/.test(text) ? OBJECTIVES[Number(text) + 1] : oneOf(OBJECTIVES)(text),
  { words: OBJECTIVES },
);

/** Bytes, from a size such as 4G, 512MiB or 1.5 GB. Every prefix is a power of 1024. */
export function byteSize(text: string): number {
  const [, digits, prefix] = /^(\d+\.?\d*|\.\d+) ?(?:([kmgt])i?)?b?$/i.exec(text) ?? [];
  const power = prefix ? "kmgt".indexOf(prefix.toLowerCase()) + 1 : 0;
  const bytes = Math.floor(Number(digits) * 1024 ** power);
  // A bare 4 or 4000 is far likelier to be a forgotten unit than a limit in bytes.
  return bytes >= (prefix ? 1 : 2 ** 20)
    ? bytes
    : refuse("a size with its unit, such as 4G or 500M");
}
