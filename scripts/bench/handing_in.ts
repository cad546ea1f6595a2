/**
 * What each file that is handed in adds to a run on a large mesh: the median of three runs.
 *
 *     deno run -A scripts/bench/handing_in.ts [SENSORS]
 */
import { median } from "../../src/linalg/vector.ts";
import { printHeader, printRow, RUN, save, SCRATCH, timed } from "./measure.ts";

const sensors = Number(Deno.args[0] ?? 100_000);
const { inputs } = await save({ sensors, anchors: Math.round(sensors / 100), sigma: 0.1 });
const calls = [
  "",
  "--readings all.csv",
  "--readings all.csv.gz",
  "--derive s1,s2",
  "--adjustment all.html",
  "-o all.dxf",
];

// The calls take turns, so that a busy moment slows them alike.
Deno.chdir(SCRATCH);
const runs = calls.map((): { seconds: number; megabytes: number }[] => []);
for (let round = 0; round < 3; round++) {
  for (const [k, flags] of calls.entries()) {
    const command = [RUN, "localize", ...inputs, ...flags.split(" ").filter(Boolean)];
    runs[k].push(await timed(command, "out.csv"));
  }
}
const seconds = runs.map((own) => median(own.map((run) => run.seconds)));
printHeader("Flags", "Seconds", "× plain", "MB");
calls.forEach((flags, k) =>
  printRow(
    flags ? `\`${flags}\`` : "None",
    seconds[k],
    seconds[k] / seconds[0],
    runs[k][0].megabytes,
  )
);
