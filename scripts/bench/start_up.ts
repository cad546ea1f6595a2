/**
 * The README's example, warm, by each way of starting the program: the median of 21 runs.
 *
 *     deno run -A scripts/bench/start_up.ts
 *
 * Run scripts/compile first to include the single executable.
 */
import { median } from "../../src/linalg/vector.ts";
import { printHeader, printRow, RUN, SCRATCH, timed } from "./measure.ts";

const root = new URL("../..", import.meta.url).pathname;
const executable = `${root}dist/sfsdp`;
const example = [
  "localize",
  `${root}examples/distances.csv`,
  "--anchors",
  `${root}examples/anchors.csv`,
];
const ways: Record<string, string[]> = {
  "deno run -A cli.ts": [Deno.execPath(), "run", "-A", `${root}cli.ts`],
  "scripts/run": [RUN],
  ...await Deno.stat(executable).then(() => ({ "dist/sfsdp": [executable] }), () => ({})),
};

// The ways take turns, so that a busy moment slows them alike.
const seconds = Object.keys(ways).map((): number[] => []);
for (let round = 0; round < 23; round++) {
  for (const [k, command] of Object.values(ways).entries()) {
    seconds[k].push((await timed([...command, ...example], `${SCRATCH}/out.csv`)).seconds);
  }
}
printHeader("Started by", "Seconds");
Object.keys(ways).forEach((name, k) => printRow(`\`${name}\``, median(seconds[k].slice(2))));
