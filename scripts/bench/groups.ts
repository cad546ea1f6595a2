/**
 * Times `--by` on many networks of 20 nodes, beside a process for each.
 *
 *     deno run -A scripts/bench/groups.ts [COUNT...]
 */
import { writeFiles } from "../../src/io/write/atomic.ts";
import { formatPoints, formatRanges } from "../../src/io/write/mod.ts";
import { generate, type TestProblem } from "../../src/study/generate.ts";
import { printHeader, printRow, RUN, SCRATCH, timed } from "./measure.ts";

/** So many separate runs stand for all. */
const SAMPLE = 50;

function network(seed: number): TestProblem {
  return generate({
    sensors: 16,
    layout: "corners",
    range: 0.7,
    noise: "absolute",
    sigma: 0.01,
    seed,
  });
}

function* table(count: number): Generator<string> {
  for (let seed = 1; seed <= count; seed++) {
    const [header, ...rows] = formatRanges(network(seed).ranges);
    if (seed === 1) yield `experiment,${header}`;
    yield* rows.map((row) => `${seed},${row}`);
  }
}

const [distances, anchors, output] = ["distances", "anchors", "out"].map((name) =>
  `${SCRATCH}/${name}.csv`
);
const localize = [RUN, "localize", distances, "--anchors", anchors];
await writeFiles([{ path: anchors, content: formatPoints(network(1).anchors) }]);
let each = 0;
for (let seed = 1; seed <= SAMPLE; seed++) {
  await writeFiles([{ path: distances, content: formatRanges(network(seed).ranges) }]);
  each += (await timed(localize, output)).seconds / SAMPLE;
}
printHeader("Networks", "A run for each, s", "`--by`, 1 thread, s", "`--by`, s", "Share", "MB");
for (const count of Deno.args.length > 0 ? Deno.args.map(Number) : [100, 1000, 4000]) {
  await writeFiles([{ path: distances, content: table(count) }]);
  const alone = await timed([...localize, "--by", "experiment", "--threads", "1"], output);
  const { seconds, megabytes } = await timed([...localize, "--by", "experiment"], output);
  const share = (seconds / (count * each)).toFixed(3);
  printRow(count.toLocaleString("en"), count * each, alone.seconds, seconds, share, megabytes);
}
