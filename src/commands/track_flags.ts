import type { Command } from "commander";
import { InputError } from "../errors.ts";
import {
  ANCHORS,
  define,
  DIGITS,
  DIM,
  examples,
  FLOOR_PLAN,
  inputsOrHelp,
  MAX_MEMORY,
  MEASUREMENTS,
  MISSING,
  OUTPUT_FORMAT,
  QUIET,
  READING,
  SAVE_SITE,
  SITE,
  TAPE,
  THREADS,
  VERBOSE,
} from "./define.ts";
import * as value from "./values.ts";

export function track(): Command {
  return define("track [logs...]", "Follow tags that move, from a log of their ranges", {
    Input: [
      ANCHORS,
      SITE,
      TAPE,
      DIM,
      ["--follow", "read a pipe or device as lines arrive, and print each fix at once"],
      ...READING,
      MISSING,
    ],
    "With --follow": [
      ["--baud <n>", "the serial port's speed (default: as it is)", value.count],
      [
        "--send <text>",
        "write a line to the port; repeat it for more, a second apart",
        value.repeated,
      ],
      ["--wait", "wait for more of a file, or for a port to come back"],
      ["--serve <port>", "serve a live map on 127.0.0.1; 0 takes a free port", value.port],
      ["--replay <factor>", "feed a saved log at this multiple of its own pace", value.positive],
    ],
    Output: [
      ["-o, --output <file>", ".csv, .json, .jsonl, .geojson or .gpx (default: printed)"],
      OUTPUT_FORMAT,
      ["--residuals <file>", "CSV of how each reading fits"],
      ["--plot <file>", "the paths: .svg, or .html with a time slider"],
      ...FLOOR_PLAN,
      ["--report <file>", "JSON about the run"],
      SAVE_SITE,
      DIGITS,
    ],
    Measurements: MEASUREMENTS,
    Options: [
      THREADS,
      MAX_MEMORY,
      ["--strict", "exit with 3 if a fix is not located, the fit is poor or an anchor has moved"],
      QUIET,
      VERBOSE,
    ],
  }).addHelpText(
    "after",
    "\nA log is rows of time,tag,anchor,range, a table with a column for each anchor, JSON lines,\n" +
      "or what a ranging kit prints. With no file, or with -, it is read from standard input.\n" +
      examples(
        "sfsdp track log.csv --anchors anchors.csv > path.csv",
        "sfsdp track --follow --anchors anchors.csv /dev/ttyACM0 --serve 8080",
      ),
  ).action(async (paths, flags, command) => {
    if (flags.follow) {
      const isPort = paths.length === 0 && await (await import("./live/port.ts")).portOnInput();
      Deno.exitCode = await (await import("./live/follow.ts")).run(
        isPort ? ["-"] : inputsOrHelp(paths, command),
        flags,
      );
      return;
    }
    const live = ["baud", "send", "wait", "serve", "replay"].find((name) =>
      flags[name] !== undefined
    );
    if (live) throw new InputError(`--${live} is for a live log; add --follow`);
    Deno.exitCode = await (await import("./track.ts")).run(inputsOrHelp(paths, command), flags);
  });
}
