import { SolverError } from "../../errors.ts";
import type { LocalizeOptions, Progress } from "../../options.ts";
import { ProgressDisplay } from "../progress.ts";
import { anchorCount, gridCases, type Lists } from "./cases.ts";
import { measure } from "./measure.ts";
import { type Preset, presetCases } from "./presets.ts";
import { Table } from "./table.ts";

interface Flags
  extends Lists, Pick<LocalizeOptions, "objective" | "refine" | "threads" | "maxMemory"> {
  preset?: Preset;
  seeds?: number[];
  csv?: boolean;
  dryRun?: boolean;
  quiet?: boolean;
}

/** Throws once the reader has gone, as after `| head`, so that no more rows are computed. */
function printRow(line: string): void {
  const bytes = new TextEncoder().encode(`${line}\n`);
  for (let done = 0; done < bytes.length;) done += Deno.stdout.writeSync(bytes.subarray(done));
}

export async function run(flags: Flags): Promise<void> {
  const { preset, seeds = [1], objective, refine, threads, maxMemory } = flags;
  const cases = preset ? presetCases(preset, flags) : gridCases(flags);
  // A layout that cannot be made is refused before the first row, not an hour into the run.
  cases.forEach(anchorCount);
  const table = new Table(cases, flags.csv ?? false);
  const display = new ProgressDisplay(flags);
  let failures = 0;
  printRow(table.header());
  for (const [k, row] of cases.entries()) {
    const onProgress = ({ stage, fraction }: Progress) =>
      display.update({ stage: `row ${k + 1}/${cases.length}: ${stage}`, fraction });
    const options = { objective, refine, threads, maxMemory, onProgress };
    const measurement = await measure(row, flags.dryRun ? [] : seeds, options)
      .finally(() => display.clear());
    if (measurement.failure) failures++;
    printRow(table.line(row, measurement));
  }
  if (failures === cases.length) throw new SolverError("no row could be solved; see the remarks");
}
