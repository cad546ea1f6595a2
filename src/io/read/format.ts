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
  "list": { shapes: ["list"] },
  "matrix": { shapes: ["matrix"] },
  "labelled-matrix": { shapes: ["matrix"], labelled: true },
  "bare-matrix": { shapes: ["matrix"], labelled: false },
  "wide": { shapes: ["wide"] },
  "one-table": { shapes: ["one-table"] },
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

/** Reads the value of --format: words joined by commas. */
export function parseFormat(text = ""): Format {
  const format: Format = {};
  for (const word of text.toLowerCase().split(/[\s,]+/).filter(Boolean)) {
    if (!Object.hasOwn(WORDS, word)) {
      const known = Object.keys(WORDS).join(", ");
      throw new InputError(`--format ${quoted(word)} is not known; use one or more of ${known}`);
    }
    const clashes = ([key, value]: [string, unknown]) =>
      `${format[key as keyof Format] ?? value}` !== `${value}`;
    if (Object.entries(WORDS[word]).some(clashes)) {
      throw new InputError(`--format ${quoted(text)} contradicts itself at ${word}; drop a word`);
    }
    Object.assign(format, WORDS[word]);
  }
  return format;
}
