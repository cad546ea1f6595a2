import { SolverError } from "../../errors.ts";
import type { LocalizeOptions, Progress } from "../../options.ts";
import { ProgressDisplay } from "../progress.ts";
import { anchorCount, gridCases, type Lists } from "./cases.ts";
import { measure } from "./measure.ts";
import { type Preset, presetCases } from "./presets.ts";
import { Table } from "./table.ts";

interface Flags extends Lists, Pick<LocalizeOptions, "refine" | "threads" | "maxMemory"> {
  preset?: Preset;
  seeds?: number[];
  eachSeed?: boolean;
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
  const { preset, seeds = [1], eachSeed, refine, threads, maxMemory } = flags;
  const cases = preset ? presetCases(preset, flags) : gridCases(flags);
  // A layout that cannot be made is refused before the first row, not an hour into the run.
  cases.forEach(anchorCount);
  const table = new Table(cases, flags);
  const rows = cases.flatMap((row) =>
    (eachSeed ? seeds.map((seed) => [seed]) : [seeds]).map((seeds) => ({ row, seeds }))
  );
  const display = new ProgressDisplay(flags);
  let failures = 0;
  printRow(table.header());
  for (const [k, { row, seeds }] of rows.entries()) {
    const onProgress = ({ stage, fraction }: Progress) =>
      display.update({ stage: `row ${k + 1}/${rows.length}: ${stage}`, fraction });
    const measurement = flags.dryRun
      ? { seeds, reports: [] }
      : await measure(row, seeds, { refine, threads, maxMemory, onProgress })
        .finally(() => display.clear());
    if (measurement.failure) failures++;
    printRow(table.line(row, measurement));
  }
  if (failures === rows.length) throw new SolverError("no row could be solved; see the remarks");
}
