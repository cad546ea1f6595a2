import type { Command } from "commander";
import {
  ANCHORS,
  define,
  DIM,
  examples,
  inputsOrHelp,
  MAX_MEMORY,
  MEASUREMENTS,
  MISSING,
  QUIET,
  READING,
  VERBOSE,
} from "./define.ts";

export function track(): Command {
  return define("track [logs...]", "Follow tags that move, from a log of their ranges", {
    Input: [
      ANCHORS,
      DIM,
      ["--follow", "read a pipe or device as lines arrive, and print each fix at once"],
      ...READING,
      MISSING,
    ],
    Output: [
      ["-o, --output <file>", ".csv, .json or .geojson (default: CSV, printed)"],
      ["--residuals <file>", "CSV of how each reading fits"],
      ["--plot <file>", "the paths: .svg, or .html with a time slider"],
      ["--report <file>", "JSON about the run"],
    ],
    Measurements: MEASUREMENTS,
    Options: [
      MAX_MEMORY,
      ["--strict", "exit with 3 if a fix is not located or the fit is poor"],
      QUIET,
      VERBOSE,
    ],
  }).addHelpText(
    "after",
    "\nA log is rows of time,tag,anchor,range, a table with a column for each anchor, JSON lines,\n" +
      "or what a ranging kit prints. With no file, or with -, it is read from standard input.\n" +
      examples(
        "sfsdp track log.csv --anchors anchors.csv > path.csv",
        "sfsdp track --follow --anchors anchors.csv < /dev/ttyACM0",
      ),
  ).action(async (paths, flags, command) => {
    const { run } = flags.follow ? await import("./follow.ts") : await import("./track.ts");
    Deno.exitCode = await run(inputsOrHelp(paths, command), flags);
  });
}
