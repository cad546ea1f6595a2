/** Whole processes, timed from outside, on networks that are written to a scratch folder. */

import { writeFiles } from "../../src/io/write/atomic.ts";
import { formatPoints, formatRanges } from "../../src/io/write/mod.ts";
import { generate, type GenerateOptions } from "../../src/study/generate.ts";
import type { Dim, Points } from "../../src/network/types.ts";
import type { Report } from "../../src/result.ts";

export const RUN: string = new URL("../run", import.meta.url).pathname;
export const SCRATCH: string = Deno.makeTempDirSync({ prefix: "sfsdp-bench-" });
globalThis.addEventListener("unload", () => Deno.removeSync(SCRATCH, { recursive: true }));

export interface Measured {
  seconds: number;
  /** The peak resident size; NaN where there is no /proc. */
  megabytes: number;
}

/** Standard output goes to the file `output`. */
export async function timed(
  command: string[],
  output: string,
  env: Record<string, string> = {},
): Promise<Measured> {
  const args = ["-c", 'out=$1; shift; exec "$@" >"$out" 2>"$out.err"', "sh", output, ...command];
  const began = performance.now();
  const child = new Deno.Command("sh", { args, env }).spawn();
  let megabytes = NaN;
  const watch = setInterval(() => {
    Deno.readTextFile(`/proc/${child.pid}/status`).then((status) => {
      megabytes = Number(status.match(/VmHWM:\s*(\d+)/)?.[1]) / 1024 || megabytes;
    }, () => {});
  }, 25);
  const { success } = await child.status;
  const seconds = (performance.now() - began) / 1000;
  clearInterval(watch);
  if (!success) {
    throw new Error(`${command.join(" ")} failed: ${Deno.readTextFileSync(`${output}.err`)}`);
  }
  return { seconds, megabytes };
}

export interface Saved {
  dim: Dim;
  ranges: number;
  /** The arguments of `localize` that name it. */
  inputs: string[];
  truth: Points;
  anchors: Points;
}

export async function save(options: GenerateOptions): Promise<Saved> {
  const { ranges, anchors, truth } = generate(options);
  const { dim } = truth;
  await writeFiles([
    { path: `${SCRATCH}/distances.csv`, content: formatRanges(ranges) },
    { path: `${SCRATCH}/anchors.csv`, content: formatPoints(anchors) },
    { path: `${SCRATCH}/truth.csv`, content: formatPoints(truth) },
  ]);
  const frame = anchors.ids.length > 0
    ? ["--anchors", `${SCRATCH}/anchors.csv`]
    : ["--dim", `${dim}`];
  return {
    dim,
    ranges: ranges.from.length,
    inputs: [`${SCRATCH}/distances.csv`, ...frame],
    truth,
    anchors,
  };
}

export async function localizeWithReport(
  { inputs }: Saved,
  flags: string[],
  env?: Record<string, string>,
): Promise<Measured & { report: Report }> {
  const path = `${SCRATCH}/report.json`;
  const measured = await timed(
    [RUN, "localize", ...inputs, ...flags, "--report", path],
    `${SCRATCH}/out.csv`,
    env,
  );
  return { ...measured, report: JSON.parse(Deno.readTextFileSync(path)) };
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** One row of a Markdown table, with numbers to three digits. */
export function printRow(...cells: (string | number)[]): void {
  const shown = cells.map((cell) =>
    typeof cell === "string"
      ? cell
      : cell < 0.1
      ? cell.toExponential(1)
      : cell >= 100
      ? cell.toFixed(0)
      : cell.toPrecision(3)
  );
  console.log(`| ${shown.join(" | ")} |`);
}

export function printHeader(...names: string[]): void {
  printRow(...names);
  printRow(...names.map((_, k) => k > 0 ? "---:" : "---"));
}
