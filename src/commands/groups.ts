/** `localize --by`: a network for each value of a column. */

import { printable } from "../io/cell.ts";
import { splitIntoGroups } from "../io/read/groups.ts";
import type { PointsFile } from "../io/read/mod.ts";
import type { Excerpt } from "../io/read/rows/table.ts";
import { writeFiles } from "../io/write/atomic.ts";
import { solveInTurn } from "../library/in_turn.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Report } from "../result.ts";
import { GroupFiles } from "./group_files.ts";
import { type Desk, TERMINAL } from "./known.ts";
import { type Flags, scorerOf } from "./localize_options.ts";
import { type Inputs, readFiles } from "./problem.ts";
import { ProgressDisplay } from "./progress.ts";
import { addWarnings, figureLines, unsaidWarnings } from "./results.ts";
import { isTrustworthy, summary, summaryOfGroups } from "./summary.ts";
import { note, warn } from "./terminal.ts";

/** With what is to be said of it once the files are written. */
interface Group {
  value: string;
  rows: Excerpt[];
  notes: string[];
  warnings: string[];
  lines: string[];
  report?: Report;
  error?: Error;
}

/** Returns the exit code. */
export async function run(
  sources: string[],
  flags: Flags,
  common: LocalizeOptions,
): Promise<number> {
  const began = performance.now(), files = await GroupFiles.askedFor(flags);
  const { column, groups: excerpts, notes } = await splitIntoGroups(sources, flags.by!, flags);
  note(notes);
  const groups = Array.from(
    excerpts,
    ([value, rows]): Group => ({ value, rows, notes: [], warnings: [], lines: [] }),
  );
  excerpts.clear();
  const display = new ProgressDisplay(flags), readPoints = readingOnce();
  let site: ReturnType<Desk["readSite"]> | undefined;
  const assign = async (group: Group) => {
    const desk: Desk = {
      note: (messages) => group.notes.push(...messages),
      warn: (messages) => group.warnings.push(...messages),
      readPoints,
      readSite: (path) => site ??= TERMINAL.readSite(path),
    };
    const problem = await readFiles(group.rows.splice(0), flags, false, desk);
    files.admit(problem);
    const options = { ...problem.options, ...common, derive: pairsOf(problem, common, desk) };
    return { ranges: problem.ranges, options, problem, score: await scorerOf(problem, options) };
  };
  try {
    const outcomes = solveInTurn(groups, assign, { ...common, onProgress: display.update });
    for await (const { item: group, made, solution, error } of outcomes) {
      group.error = error ?? files.misfitOf(solution, made!.problem);
      if (!solution || group.error) continue;
      made!.score(solution);
      addWarnings(solution, made!.problem);
      files.add(column, group.value, solution, made!.problem);
      group.report = solution.report;
      group.warnings.push(...unsaidWarnings(solution, made!.problem));
      group.lines = [
        ...figureLines(solution, flags),
        ...flags.verbose ? [summary(solution.report)] : [],
      ];
    }
  } finally {
    display.clear();
  }

  const reports = groups.flatMap(({ report }) => report ?? []);
  if (reports.length === 0) throw noneSolved(column, groups);
  await writeFiles(files.finish({
    by: column,
    groups: groups.map(({ value, report, error }) => ({
      group: value,
      report,
      error: error?.message,
    })),
  }));
  tell(column, groups);
  const seconds = (performance.now() - began) / 1000;
  if (!flags.quiet) console.error(summaryOfGroups(reports, groups.length, seconds));
  return flags.strict && !groups.every(({ report }) => report && isTrustworthy(report)) ? 3 : 0;
}

/** All groups have the same anchors, which may come from a pipe. */
function readingOnce(): Desk["readPoints"] {
  const read = new Map<string, { frame: unknown; file: Promise<PointsFile> }>();
  return (path, options) => {
    const { frame } = options, key = JSON.stringify([path, options]);
    if (!read.has(key) || read.get(key)!.frame !== frame) {
      read.set(key, { frame, file: TERMINAL.readPoints(path, options) });
    }
    return read.get(key)!.file;
  };
}

/** A group that lacks a node keeps its positions. */
function pairsOf({ ranges, options }: Inputs, { derive }: LocalizeOptions, { warn }: Desk) {
  const known = new Set(derive && [...ranges.ids, ...options.anchors?.ids ?? []]);
  const strangers = [...new Set(derive?.flat())].filter((id) => !known.has(id));
  warn(strangers.map((id) => `--derive names ${printable(id)}, which this group lacks`));
  return derive?.filter((pair) => pair.every((id) => known.has(id)));
}

function nameOf(column: string, { value }: Group): string {
  return `${printable(column)} ${printable(value)}`;
}

/** One cause for all is a fault of the call, and not of a group. */
function noneSolved(column: string, groups: Group[]): Error {
  const [first] = groups, error = first.error!;
  if (groups.every((group) => group.error!.message === error.message)) return error;
  error.message = `no group could be solved; ${nameOf(column, first)}: ${error.message}`;
  return error;
}

/** A note that holds for every group is given once. */
function tell(column: string, groups: Group[]): void {
  const solved = groups.filter(({ report }) => report);
  const common = solved[0].notes.filter((text) =>
    solved.every(({ notes }) => notes.includes(text))
  );
  note(common);
  for (const group of groups) {
    const { notes, warnings, lines, error } = group;
    const named = (texts: string[]): string[] =>
      texts.map((text) => `${nameOf(column, group)}: ${text}`);
    note(named(notes.filter((text) => !common.includes(text))));
    warn(named([...warnings, ...error ? [`not solved: ${error.message}`] : []]));
    if (lines.length > 0) console.error(named(lines).join("\n"));
  }
}
