import { Command, Option } from "commander";
import config from "../../deno.json" with { type: "json" };
import { LAYOUTS } from "../network/generate_layouts.ts";
import { ERROR_METHODS, LOSSES, METHODS, NOISE_LAWS, SIDES } from "../options.ts";
import * as value from "./values.ts";

const SOLVERS = ["builtin", "sdpa", "csdp"] as const;

/** The flag, its line of help and, unless it takes any text, its parser. */
type Flag = [flags: string, help: string, parser?: value.Parser<unknown>];

const ANCHORS: Flag = ["--anchors <file>", "known positions: id,x,y[,z] or id,lat,lon[,alt]"];
const DIM: Flag = ["--dim <n>", "dimensions (default: the anchors', else 2)", value.dimension];
const JSON_OUTPUT: Flag = ["--json", "print JSON"];
const QUIET: Flag = ["-q, --quiet", "print only warnings and errors"];
const VERBOSE: Flag = ["-v, --verbose", "log each stage and iteration"];
const SEED: Flag = ["--seed <n>", "seed of the random choices", value.whole];
const THREADS: Flag = ["--threads <n>", "cores to use (default: all)", value.count];
const MAX_MEMORY: Flag = [
  "--max-memory <size>",
  "such as 4G (default: what is free)",
  value.byteSize,
];
const MIN_DEGREE: Flag = [
  "--min-degree <n>",
  'ranges a sensor keeps in the relaxation (default: dim + 2), or "all"',
  value.wordOr("all", value.count),
];
const OBJECTIVE: Flag = [
  "--objective <name>",
  "auto, zero, l1, spread or l1-spread; or 0 to 3",
  value.objective,
];
const READING: Flag[] = [
  ["--format <name>", "the distances' layout, if the guess is wrong"],
  ["--columns <list>", "which columns hold what, if the guess is wrong"],
  ["--unit <unit>", "the distances' unit, such as mm; converts them to metres"],
];

function choice(flags: string, help: string, words: readonly string[]): Flag {
  return [flags, `${help}: ${words.join(", ")}`, value.oneOf(words)];
}

function define(usage: string, summary: string, groups: Record<string, Flag[]>): Command {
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

function examples(...lines: string[]): string {
  return `\nExample${lines.length > 1 ? "s" : ""}:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}

/** With no file named and a terminal for input, reading would only look like a hang. */
function inputOrHelp(path: string | undefined, command: Command): string {
  if (path === undefined && Deno.stdin.isTerminal()) command.help({ error: true });
  return path ?? "-";
}

function localize(): Command {
  return define("localize [distances]", "Find positions from measured distances", {
    Input: [
      ANCHORS,
      DIM,
      ["--truth <file>", "true positions, for scoring and plots only"],
      ...READING,
    ],
    Output: [
      ["-o, --output <file>", ".csv, .json, .mat, .xyz or .geojson (default: CSV, printed)"],
      ["--residuals <file>", "CSV of how each range fits"],
      ["--plot <file>", "a map: .svg, or interactive .html"],
      ["--report <file>", "JSON about the run"],
      ["--export-sdp <file>", "the relaxation: .dat-s for SDPA, .mat for SeDuMi"],
    ],
    Measurements: [
      choice("--noise <law>", "the noise", NOISE_LAWS),
      ["--sigma <size>", "the size of the noise, if known", value.notNegative],
      choice("--loss <name>", "how misfit is weighed", LOSSES),
      [
        "--offset <length>",
        'subtract this from every range, or "auto" to estimate it',
        value.wordOr("auto", value.finite),
      ],
      [
        "--frame <ids>",
        "A,B,C[,D] without anchors: A at the origin, B on +x, C at y > 0, D at z > 0",
        value.listOf(String),
      ],
      choice("--side <side>", "the mirror image to take when the anchors are flat", SIDES),
    ],
    Method: [
      choice("--method <name>", "the route", METHODS),
      MIN_DEGREE,
      ["--max-degree <n>", "most ranges to sensors that a sensor keeps in esdp", value.count],
      OBJECTIVE,
      choice("--solver <name>", "the SDP solver", SOLVERS),
      ["--no-refine", "print the relaxation's positions"],
      ["--initial <file>", "only refine these positions"],
      choice("--errors <how>", "how position errors are found", ERROR_METHODS),
    ],
    Options: [
      THREADS,
      SEED,
      MAX_MEMORY,
      ["--strict", "exit with 3 if a node is not located or the fit is poor"],
      QUIET,
      VERBOSE,
    ],
  }).addHelpText(
    "after",
    "\nThe distances are rows of from,to,distance, a matrix, JSON or a .mat problem.\n" +
      "With no file, or with -, they are read from standard input.\n" +
      examples(
        "sfsdp localize distances.csv --anchors anchors.csv > positions.csv",
        "cat log.csv | sfsdp localize --dim 3 --plot map.html",
      ),
  ).action(async (path, flags, command) => {
    const source = inputOrHelp(path, command);
    Deno.exitCode = await (await import("./localize.ts")).run(source, flags);
  });
}

function sdp(): Command {
  return define("sdp [file]", "Solve a semidefinite program in SDPA sparse format", {
    Options: [
      ["--tolerance <size>", "the relative gap and residuals to reach", value.positive],
      ["--max-iterations <n>", "stop after this many iterations", value.count],
      ["--solution", "print the primal vector and the dual blocks too"],
      THREADS,
      MAX_MEMORY,
      VERBOSE,
    ],
  }).addHelpText("after", examples("sfsdp sdp problem.dat-s"))
    .action(async (path, flags, command) => {
      const source = inputOrHelp(path, command);
      await (await import("./sdp.ts")).run(source, flags);
    });
}

function doctor(): Command {
  return define("doctor", "Show and test the linear algebra in use", { Options: [JSON_OUTPUT] })
    .addHelpText("after", examples("sfsdp doctor", "SFSDP_LAPACK=portable sfsdp doctor --json"))
    .action(async (flags) => await (await import("./doctor.ts")).run(flags));
}

/** The whole command line. A command's code is loaded only when it runs. */
export function program(): Command {
  const root = new Command("sfsdp")
    .description("Turn measured distances into 2D or 3D positions.")
    .version(config.version)
    .addHelpText("after", examples("sfsdp localize distances.csv --anchors anchors.csv"))
    .exitOverride();
  for (const make of [localize, sdp, doctor]) {
    const command = make();
    command.copyInheritedSettings(root)
      .showHelpAfterError(`Run "sfsdp ${command.name()} --help" for the flags.`);
    root.addCommand(command);
  }
  return root;
}
