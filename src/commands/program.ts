import { Argument, Command, CommanderError } from "commander";
import config from "../../deno.json" with { type: "json" };
import { ERROR_METHODS, KINDS, METHODS } from "../options.ts";
import { LAYOUTS } from "../study/generate_layouts.ts";
import {
  ANCHORS,
  choice,
  define,
  DIGITS,
  DIM,
  examples,
  type Flag,
  FLOOR_PLAN,
  inputOrHelp,
  inputsOrHelp,
  JSON_OUTPUT,
  KIND,
  MAX_MEMORY,
  MEASUREMENTS,
  MIN_DEGREE,
  MISSING,
  OBJECTIVE,
  OUTPUT_FORMAT,
  QUIET,
  READING,
  SAVE_SITE,
  SEED,
  SITE,
  TAPE,
  THREADS,
  VERBOSE,
} from "./define.ts";
import { track } from "./track_flags.ts";
import * as value from "./values.ts";

const SOLVERS = ["builtin", "sdpa", "csdp"] as const;
const GENERATED_NOISES = ["relative", "absolute"] as const;
const SHELLS = ["bash", "zsh", "fish"] as const;

const RESULTS = `
Each position has a status:
  anchor     It was given.
  located    The readings determine it. Its error is the RMS distance from the
             true position that is to be expected.
  ambiguous  Another place fits about as well, or the fit is poor. Do not rely
             on it. It has no error, and a warning says what to do.
  unlocated  No chain of readings ties it to the rest, so it has no coordinates.

Exit codes:
  0  A result was written. There may be warnings.
  1  The machine or a solver failed.
  2  The call or the input is wrong. Earlier output files are untouched.
  3  With --strict: a result was written, but a node is not located, the fit is
     poor, an anchor has moved, or a group was not solved.
`;

function localize(): Command {
  return define("localize [distances...]", "Find positions from measured distances", {
    Input: [
      ANCHORS,
      SITE,
      TAPE,
      DIM,
      ["--truth <file>", "true positions, for scoring and plots only"],
      ["--by <column>", "solve the rows of each value of this column as a network"],
      ...READING,
      MISSING,
    ],
    Output: [
      [
        "-o, --output <file>",
        ".csv, .json, .jsonl, .geojson, .gpx, .mat, .xyz or .dxf (default: printed)",
      ],
      OUTPUT_FORMAT,
      ["--residuals <file>", "CSV of how each measured pair fits"],
      ["--readings <file>", "CSV of each reading: its line, residual and redundancy"],
      ["--adjustment <file>", "the adjustment in full, to read and print: .html or .txt"],
      [
        "--derive <pair|file>",
        "the distance A,B with its error; or a file of from,to; may repeat",
        value.repeated,
      ],
      ["--plot <file>", "a map: .svg, or interactive .html"],
      ...FLOOR_PLAN,
      ["--report <file>", "JSON about the run"],
      SAVE_SITE,
      ["--export-sdp <file>", "the relaxation: .dat-s for SDPA, .mat for SeDuMi"],
      DIGITS,
    ],
    Measurements: MEASUREMENTS,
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
    "\nThe distances are rows of from,to,distance, a matrix, a log, JSON or a .mat problem.\n" +
      "With no file, or with -, they are read from standard input. An output named .gz is compressed.\n" +
      'See "sfsdp --help" for the statuses and the exit codes.\n' +
      examples(
        "sfsdp localize distances.csv --anchors anchors.csv > positions.csv",
        "cat log.csv | sfsdp localize --dim 3 --plot map.html",
        "sfsdp localize tapes.csv --anchors control.csv --adjustment survey.html -o survey.dxf",
        "sfsdp localize runs.csv --anchors anchors.csv --by experiment --digits 3 -o all.csv.gz",
      ),
  ).action(async (paths, flags, command) => {
    const sources = inputsOrHelp(paths, command);
    Deno.exitCode = await (await import("./localize.ts")).run(sources, flags);
  });
}

function plan(): Command {
  const [kind, , pathLoss] = KIND;
  return define("plan", "Predict the errors over a floor, and choose where anchors go", {
    Floor: [
      ["--area <corners|file>", "X0,Y0,X1,Y1, or a table x,y of the outline (required)"],
      ["--walls <file>", "x1,y1,x2,y2: further walls that no link crosses"],
      ["--step <length>", "the side of a cell (default: some thousands of cells)", value.positive],
      ANCHORS,
      SITE,
    ],
    Measurements: [
      ["--sigma <size>", "the noise of a reading (required without a site)", value.positive],
      [kind[0], `what is measured: ${KINDS.join(", ")}`, kind[2]],
      [pathLoss[0], "DBM,EXPONENT of strengths at one unit of length", pathLoss[2]],
      ["--height <z>", "the z or depth of the tags", value.finite],
      ["--reach <length>", "the longest link (default: no limit)", value.positive],
    ],
    "More anchors": [
      ["--add <n>", "place so many on the walls, and print all anchors", value.whole],
      [
        "--target <error>",
        "place the fewest that bring 95% of the cells within this",
        value.positive,
      ],
      ["--mount-height <z>", "their z or depth (default: that of the tags)", value.finite],
    ],
    Output: [
      ["-o, --output <file>", "CSV of the cells, or of the anchors (default: printed)"],
      ["--plot <file>", "the error as a heat map: .svg or .html"],
      ...FLOOR_PLAN,
      DIGITS,
    ],
    Options: [MAX_MEMORY, QUIET, VERBOSE],
  }).addHelpText(
    "after",
    examples(
      "sfsdp plan --area 0,0,40,25 --sigma 0.1 --add 6 > anchors.csv",
      "sfsdp plan --area outline.csv --site site.json --reach 30 --plot errors.svg > cells.csv",
    ),
  ).action(async (flags) => await (await import("./plan.ts")).run(flags));
}

function generate(): Command {
  return define("generate", "Make a test network whose true positions are known", {
    Options: [
      ["--out <path>", "a folder for distances.csv, anchors.csv and truth.csv; or FILE.mat"],
      ["--sensors <n>", "sensors in the unit square or cube (default: 1000)", value.count],
      ["--points <file>", "take the positions from a CSV, XYZ or PDB file"],
      ["--dim <n>", "dimensions (default: 2)", value.dimension],
      ["--range <length>", "measure pairs up to this far apart", value.positive],
      ["--sigma <size>", "the size of the noise (default: 0)", value.notNegative],
      choice("--noise <law>", "the noise", GENERATED_NOISES),
      choice("--layout <kind>", "where the anchors are", LAYOUTS),
      ["--anchors <n>", "how many anchors", value.whole],
      SEED,
      QUIET,
    ],
  }).addHelpText(
    "after",
    examples(
      "sfsdp generate --sensors 1000 --range 0.1 --sigma 0.1 --layout corners --out network",
      "sfsdp generate --points protein.pdb --range 6 --out protein",
    ),
  ).action(async (flags) => await (await import("./generate.ts")).run(flags));
}

function analyze(): Command {
  return define(
    "analyze [distances...]",
    "Describe a network and its weak spots, without solving",
    {
      Input: [
        ANCHORS,
        DIM,
        ["--truth <file>", "true positions, to measure the noise"],
        ...READING,
        MISSING,
      ],
      Measurements: KIND,
      Options: [MIN_DEGREE, JSON_OUTPUT],
    },
  ).addHelpText("after", examples("sfsdp analyze distances.csv --anchors anchors.csv"))
    .action(async (paths, flags, command) => {
      const sources = inputsOrHelp(paths, command);
      await (await import("./analyze.ts")).run(sources, flags);
    });
}

function evaluate(): Command {
  return define("evaluate [positions]", "Score positions or a path against the truth", {
    Options: [
      ["--truth <file>", "true positions (required)"],
      ["--anchors <file>", "the anchors, where the positions have no status column"],
      ["--align", "first rotate, reflect and shift (default: when too few anchors fix the frame)"],
      ["--no-align", "compare the coordinates as they are"],
      JSON_OUTPUT,
    ],
    "With a time column in both": [
      [
        "--lag <seconds>",
        'by how much the truth\'s clock is ahead, or "auto"',
        value.wordOr("auto", value.finite),
      ],
      ["--plot <file>", "the miss over time: .svg or .html"],
    ],
  }).addHelpText(
    "after",
    examples(
      "sfsdp evaluate positions.csv --truth truth.csv",
      "sfsdp evaluate path.csv --truth reference.csv --lag auto --plot miss.svg",
    ),
  )
    .action(async (path, flags, command) => {
      const source = inputOrHelp(path, command);
      await (await import("./evaluate.ts")).run(source, flags);
    });
}

function bench(): Command {
  const list = ([flags, help, parser]: Flag): Flag => [flags, help, value.listOf(parser!)];
  const problems: Flag[] = [
    ["--sensors <list>", "numbers of sensors (default: 1000)", value.count],
    ["--dim <list>", "dimensions (default: 2)", value.dimension],
    choice("--layout <list>", "where the anchors are", LAYOUTS),
    ["--anchors <list>", "numbers of anchors in the random and grid layouts", value.whole],
    [
      "--range <list>",
      'radio ranges, or "thin" (default) for one that shrinks with size',
      value.wordOr("thin", value.positive),
    ],
    choice("--noise <list>", "noise laws", GENERATED_NOISES),
    ["--sigma <list>", "sizes of the noise (default: 0.1)", value.notNegative],
  ];
  const methods: Flag[] = [
    choice("--method <list>", "routes", METHODS),
    ["--objective <list>", "as for localize", OBJECTIVE[2]],
    choice("--solver <list>", "SDP solvers", SOLVERS),
    ["--min-degree <list>", "as for localize", MIN_DEGREE[2]],
    ["--max-degree <list>", "as for localize", value.count],
  ];
  return define("bench", "Generate, solve and score a grid of problems", {
    "Problems (lists with commas)": [
      ...problems.map(list),
      ["--seeds <list>", "a row pools these, such as 1-5,9 (default: 1)", value.spans],
    ],
    "Methods (lists with commas)": methods.map(list),
    Options: [
      choice("--preset <name>", "a table of the paper, which the lists then narrow", value.PRESETS),
      ["--each-seed", "print a row for each seed"],
      ["--no-refine", "stop after the relaxation"],
      ["--csv", "print CSV"],
      ["--dry-run", "print the rows without solving"],
      THREADS,
      MAX_MEMORY,
      QUIET,
    ],
  }).addHelpText(
    "after",
    examples(
      "sfsdp bench --sensors 500,1000 --sigma 0,0.1 --method sfsdp,esdp",
      "sfsdp bench --preset methods --seeds 1-5 --each-seed --csv > methods.csv",
    ),
  ).action(async (flags) => await (await import("./bench/mod.ts")).run(flags));
}

function completions(): Command {
  return define("completions", "Print a script that completes commands and flags", {})
    .addArgument(new Argument("<shell>", "the shell to write for").choices(SHELLS))
    .addHelpText(
      "after",
      examples(
        "source <(sfsdp completions bash)",
        "sfsdp completions fish > ~/.config/fish/completions/sfsdp.fish",
      ),
    ).action(async (shell, _flags, command) => {
      await (await import("./completions.ts")).run(shell, command.parent);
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
    .addHelpText(
      "after",
      RESULTS +
        examples("sfsdp localize distances.csv --anchors anchors.csv", "sfsdp localize --help"),
    )
    .exitOverride();
  for (
    const make of [
      localize,
      track,
      plan,
      analyze,
      evaluate,
      generate,
      bench,
      sdp,
      doctor,
      completions,
    ]
  ) {
    const command = make();
    command.copyInheritedSettings(root)
      .showHelpAfterError(`Run "sfsdp ${command.name()} --help" for the flags.`);
    root.addCommand(command);
  }
  return root;
}

/** The parser has already told the user of its own errors. */
export async function parseAndRun(words: string[]): Promise<void> {
  try {
    await program().parseAsync(words, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    Deno.exitCode = error.exitCode === 0 ? 0 : 2;
  }
}
