import { Command, Option } from "commander";
import { TEXT_FORMATS } from "../io/write/formats.ts";
import { KINDS, LOSSES, NOISE_LAWS, SIDES } from "../options.ts";
import * as value from "./values.ts";

/** The flag, its line of help and, unless it takes any text, its parser. */
export type Flag = [flags: string, help: string, parser?: value.Parser<unknown>];

export const ANCHORS: Flag = [
  "--anchors <file>",
  "known positions: id,x,y[,z|depth][,sigma][,offset], id,lat,lon[,alt] or id,z",
];
export const SITE: Flag = ["--site <file>", "a saved site, in place of --anchors"];
export const SAVE_SITE: Flag = [
  "--save-site <file>",
  "JSON of the stations and what was learnt, for --site",
];
export const TAPE: Flag = [
  "--tape <file>",
  "distances from another instrument, taken at their word",
];
export const FLOOR_PLAN: Flag[] = [
  ["--floor-plan <image>", "a PNG, JPEG or SVG to lay under the map"],
  [
    "--extent <corners>",
    "X0,Y0,X1,Y1: its lower left and upper right corners",
    value.listOf(value.finite),
  ],
];
export const DIM: Flag = [
  "--dim <n>",
  "dimensions (default: the anchors', else 2)",
  value.dimension,
];
export const JSON_OUTPUT: Flag = ["--json", "print JSON"];
export const OUTPUT_FORMAT: Flag = choice(
  "--output-format <name>",
  "the positions' format, whatever the extension",
  TEXT_FORMATS,
);
export const DIGITS: Flag = [
  "--digits <n>",
  "decimals of lengths in CSV (default: all)",
  value.digits,
];
export const QUIET: Flag = ["-q, --quiet", "print only warnings and errors"];
export const VERBOSE: Flag = ["-v, --verbose", "log each stage and iteration"];
export const SEED: Flag = ["--seed <n>", "seed of the random choices", value.whole];
export const THREADS: Flag = ["--threads <n>", "cores to use (default: all)", value.count];
export const MAX_MEMORY: Flag = [
  "--max-memory <size>",
  "such as 4G (default: what is free)",
  value.byteSize,
];
export const MIN_DEGREE: Flag = [
  "--min-degree <n>",
  'ranges a sensor keeps in the relaxation (default: dim + 2), or "all"',
  value.wordOr("all", value.count),
];
export const OBJECTIVE: Flag = [
  "--objective <name>",
  "auto, zero, l1, spread or l1-spread; or 0 to 3",
  value.objective,
];
export const MISSING: Flag = [
  "--missing <list>",
  'readings that mean "failed", such as 0,9999',
  value.listOf(value.finite),
];
export const READING: Flag[] = [
  ["--format <words>", "the distances' form if the guess is wrong, such as matrix or tsv"],
  ["--columns <list>", "which columns to read, such as from=tag,to=base,distance=4"],
  ["--pattern <text>", "a device's line, such as 'id={anchor} dist={range}'"],
  ["--unit <unit>", "the distances' unit, such as mm; converts them to metres"],
];

export const KIND: Flag[] = [
  choice("--kind <name>", "what the numbers are, where no header says", KINDS),
  [
    "--speed <number>",
    'of the wave, where readings are times; or "light" or "auto"',
    value.wordOr(["light", "auto"], value.positive),
  ],
  [
    "--path-loss <law>",
    "DBM,EXPONENT of strengths at one unit of length (default: estimated)",
    value.listOf(value.finite),
  ],
];

export const MEASUREMENTS: Flag[] = [
  ...KIND,
  choice("--noise <law>", "the noise", NOISE_LAWS),
  ["--sigma <size>", "the size of the noise, if known", value.notNegative],
  choice("--loss <name>", "how misfit is weighed", LOSSES),
  [
    "--offset <length>",
    'subtract this from every range, or estimate it: "auto", or "each" for one an anchor',
    value.wordOr(["auto", "each"], value.finite),
  ],
  [
    "--scale <factor>",
    'then multiply every range by this, or "auto" to estimate it',
    value.wordOr("auto", value.positive),
  ],
  [
    "--height <z>",
    "the z, alt or depth of every node with none; implies --dim 3",
    value.finite,
  ],
  [
    "--frame <ids>",
    "A,B,C[,D] without anchors: A at the origin, B on +x, C at y > 0, D at z > 0",
    value.listOf(String),
  ],
  choice("--side <side>", "the mirror image to take when the anchors are flat", SIDES),
];

export function choice(flags: string, help: string, words: readonly string[]): Flag {
  return [flags, `${help}: ${words.join(", ")}`, value.oneOf(words)];
}

export function define(usage: string, summary: string, groups: Record<string, Flag[]>): Command {
  const [name, argument] = usage.split(" ");
  const command = new Command(name).description(summary);
  if (argument) command.argument(argument);
  for (const [heading, flags] of Object.entries(groups)) {
    for (const [names, help, parser] of flags) {
      const option = new Option(names, help).helpGroup(`${heading}:`);
      command.addOption(parser ? option.argParser(parser) : option);
    }
  }
  return command;
}

export function examples(...lines: string[]): string {
  return `\nExample${lines.length > 1 ? "s" : ""}:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}

export function inputsOrHelp(paths: string[], command: Command): string[] {
  return paths.length > 0 ? paths : [inputOrHelp(undefined, command)];
}

/** With no file named and a terminal for input, reading would only look like a hang. */
export function inputOrHelp(path: string | undefined, command: Command): string {
  if (path === undefined && Deno.stdin.isTerminal()) command.help({ error: true });
  return path ?? "-";
}
