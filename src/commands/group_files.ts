/** The files of a run with `--by`, each of which gathers all the groups. */

import type { Medium } from "../adjustment/mod.ts";
import { InputError } from "../errors.ts";
import { csvCell, printable } from "../io/cell.ts";
import { type CsvTable, positionsCsv } from "../io/write/csv.ts";
import type { PositionsFormat } from "../io/write/formats.ts";
import {
  featuresJson,
  nodeItems,
  nodesJson,
  pointFeatures,
  positionsJsonLines,
} from "../io/write/json.ts";
import { asShown } from "../io/write/mod.ts";
import type { Solution } from "../result.ts";
import type { Flags } from "./localize_options.ts";
import type { Inputs } from "./problem.ts";
import { formatAsked, type OutputFile, TABLES } from "./results.ts";
import { jsonFile } from "./terminal.ts";

/** The fields that a node may have in JSON, beside its axes. */
const FIELDS = "id status error covariance reason alternative trace emitted".split(" ");

/** A column that is named as one of our own must not hide that. */
function headingOf(column: string, taken: string[]): string {
  return taken.includes(column) ? `by_${column}` : column;
}

export class GroupFiles {
  /** By flag, the text that the groups have given so far. */
  readonly #pieces = { output: [], residuals: [], readings: [], adjustment: [] } as Record<
    "output" | "residuals" | "readings" | "adjustment",
    string[]
  >;
  #format?: PositionsFormat;
  #first?: { dim: number; header: string };

  private constructor(private readonly flags: Flags, private readonly medium?: Medium) {}

  static async askedFor(flags: Flags): Promise<GroupFiles> {
    const { plot, exportSdp, adjustment } = flags, single = plot ?? exportSdp;
    if (single !== undefined) {
      throw new InputError(
        `${printable(single)} can hold only one network; with --by, --adjustment has a map of each`,
      );
    }
    if (adjustment === undefined) return new GroupFiles(flags);
    return new GroupFiles(
      flags,
      (await import("../adjustment/mod.ts")).adjustmentFormat(adjustment),
    );
  }

  /** Throws where the positions could not be written. */
  admit(problem: Inputs): void {
    this.#format = formatAsked(this.flags, problem, { isGrouped: true });
  }

  /** Tables that give their own anchors may differ in their dimension, and files in their kind. */
  misfitOf(solution: Solution, problem: Inputs): Error | undefined {
    const { shown, axes } = asShown({ ...solution, ids: [] }, problem);
    const [header] = positionsCsv(shown, axes),
      first = this.#first ??= { dim: solution.dim, header };
    if (header === first.header) return undefined;
    const [own, usual] = [header, first.header].map((text) => text.trim());
    return new InputError(
      `its columns would be ${own}, and not ${usual}; give --dim, or solve it alone`,
    );
  }

  add(column: string, value: string, solution: Solution, problem: Inputs): void {
    const { flags } = this, pieces = this.#pieces, format = this.#format;
    const addTable = (target: string[], [header, ...rows]: CsvTable): void => {
      if (target.length === 0) {
        target.push(`${csvCell(headingOf(column, header.trim().split(",")))},${header}`);
      }
      const lead = `${csvCell(value)},`;
      target.push(rows.map((row) => lead + row).join(""));
    };
    const { shown, axes } = asShown(solution, problem, format);
    const lead = { [headingOf(column, [...FIELDS, ...axes])]: value };
    if (format === "geojson") pieces.output.push([...pointFeatures(shown, lead)].join(",\n"));
    else if (format === "json") {
      pieces.output.push([...nodeItems(shown, axes, lead)].join(",\n"));
    } else if (format === "jsonl") {
      pieces.output.push([...positionsJsonLines(shown, axes, lead)].join(""));
    } else addTable(pieces.output, positionsCsv(shown, axes, flags.digits));
    for (const name of ["residuals", "readings"] as const) {
      if (flags[name] !== undefined) addTable(pieces[name], TABLES[name](solution, flags.digits));
    }
    const setting = { ...problem, title: `${column} ${value}`, written: flags };
    if (this.medium) pieces.adjustment.push(this.medium.chapter(solution, setting));
  }

  finish(report: { groups: { group: string; error?: string }[]; by: string }): OutputFile[] {
    const { output, residuals, readings, adjustment } = this.#pieces, { medium } = this;
    const failures = report.groups.filter(({ error }) => error)
      .map(({ group, error }) => `${report.by} ${group} was not solved: ${error}`);
    const contents = {
      residuals,
      readings,
      adjustment: medium?.whole(adjustment, undefined, failures) ?? [],
      report: this.flags.report === undefined ? [] : jsonFile(report),
    };
    const content = this.#format === "geojson"
      ? featuresJson(output)
      : this.#format === "json"
      ? nodesJson(this.#first!.dim, report, output)
      : output;
    const asked = Object.entries(contents).flatMap(([name, content]) => {
      const path = this.flags[name as keyof typeof contents];
      return path === undefined ? [] : [{ path, content }];
    });
    return [...asked, { path: this.flags.output ?? "-", content }];
  }
}
