/**
 * `sfsdp sdp` beside SDPA, as whole processes on one thread, and on all cores.
 *
 *     deno run -A scripts/bench/general_sdp.ts [NAME...]
 */
import { formatSdpa } from "../../src/io/sdpa.ts";
import { writeFiles } from "../../src/io/write/atomic.ts";
import { geometricMean, printHeader, printRow, RUN, SCRATCH, timed } from "./measure.ts";
import { control, maxCut, partition, randomGraph, theta } from "./sdp_problems.ts";

const PROBLEMS = {
  "max-cut, 800 nodes": () => maxCut(800, randomGraph(800, 4000)),
  "max-cut, 1,400 nodes": () => maxCut(1400, randomGraph(1400, 3000)),
  "partition, 500 nodes, 625 edges": () => partition(500, randomGraph(500, 625)),
  "partition, 500 nodes, 5,000 edges": () => partition(500, randomGraph(500, 5000)),
  "theta, 200 nodes, 2,000 edges": () => theta(200, randomGraph(200, 2000)),
  "theta, 300 nodes, 4,400 edges": () => theta(300, randomGraph(300, 4400)),
  "control, order 30": () => control(30),
  "control, order 45": () => control(45),
};
const [FILE, LOG] = [`${SCRATCH}/problem.dat-s`, `${SCRATCH}/log`];
const ONE_THREAD = { OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };

const ratios: number[] = [];
printHeader(
  "Problem",
  "Status",
  "SDPA, s",
  "1 thread, s",
  "All threads, s",
  "Objectives differ by",
);
for (const [name, make] of Object.entries(PROBLEMS)) {
  if (Deno.args.length > 0 && !Deno.args.some((part) => name.includes(part))) continue;
  await writeFiles([{ path: FILE, content: formatSdpa(make()) }]);
  const sdpa = await timed(
    ["sdpa", "-ds", FILE, "-o", `${SCRATCH}/out`, "-numThreads", "1"],
    LOG,
    ONE_THREAD,
  );
  const theirs = Number(Deno.readTextFileSync(LOG).match(/objValPrimal = (\S+)/)![1]);
  const one = await timed([RUN, "sdp", FILE, "--threads", "1"], LOG);
  const all = await timed([RUN, "sdp", FILE], LOG);
  const { status, objective } = JSON.parse(Deno.readTextFileSync(LOG));
  printRow(name, status, sdpa.seconds, one.seconds, all.seconds, Math.abs(theirs / objective - 1));
  ratios.push(one.seconds / sdpa.seconds);
}
console.log(`\nOn one thread we take ${geometricMean(ratios).toFixed(2)} of SDPA's time.`);
