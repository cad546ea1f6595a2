import { InputError } from "../../errors.ts";
import { quoted } from "./input.ts";

/** What the user has settled about a file. The rest is worked out from its content. */
export interface Format {
  /** The forms that may claim it. */
  shapes?: string[];
  labelled?: boolean;
  /** A space stands for any run of spaces and tabs. */
  delimiter?: string;
  decimalMark?: "." | ",";
  json?: boolean;
}

/** Each of their words has always stood for all three. */
const RELEASED_DEVICES = ["lec", "links"];

const WORDS: Record<string, Format> = {
  "labelled-matrix": { shapes: ["matrix"], labelled: true },
  "bare-matrix": { shapes: ["matrix"], labelled: false },
  "lec": { shapes: RELEASED_DEVICES },
  "les": { shapes: RELEASED_DEVICES },
  "links": { shapes: RELEASED_DEVICES },
  "csv": { delimiter: ",", json: false },
  "tsv": { delimiter: "\t", json: false },
  "semicolon": { delimiter: ";", json: false },
  "spaces": { delimiter: " ", json: false },
  "json": { json: true },
  "jsonl": { json: true },
  "decimal-point": { decimalMark: "." },
  "decimal-comma": { decimalMark: "," },
};

/** Reads the value of --format: words joined by commas. Each of `shapes` is a word too. */
export function parseFormat(text = "", shapes: string[]): Format {
  const format: Format = {};
  const words: Record<string, Format> = {
    ...Object.fromEntries(shapes.map((shape) => [shape, { shapes: [shape] }])),
    ...WORDS,
  };
  for (const word of text.toLowerCase().split(/[\s,]+/).filter(Boolean)) {
    if (!Object.hasOwn(words, word)) {
      const known = Object.keys(words).join(", ");
      throw new InputError(`--format ${quoted(word)} is not known; use one or more of ${known}`);
    }
    const clashes = ([key, value]: [string, unknown]) =>
      `${format[key as keyof Format] ?? value}` !== `${value}`;
    if (Object.entries(words[word]).some(clashes)) {
      throw new InputError(`--format ${quoted(text)} contradicts itself at ${word}; drop a word`);
    }
    Object.assign(format, words[word]);
  }
  return format;
}
