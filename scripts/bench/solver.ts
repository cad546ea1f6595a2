/**
 * The built-in SDP solver beside SDPA on the same exported relaxation, and on both kinds of kernel.
 *
 *     deno run -A scripts/bench/solver.ts
 *
 * Our process also reads the ranges and builds the relaxation; SDPA's reads the export. Needs sdpa.
 */
import { GROUPS } from "./cases.ts";
import {
  geometricMean,
  localizeWithReport,
  printHeader,
  printRow,
  save,
  SCRATCH,
  timed,
} from "./measure.ts";

const FLAGS = ["--method", "sfsdp", "--no-refine", "--threads", "2"];
const EXPORT = `${SCRATCH}/relaxation.dat-s`;
const LOG = `${SCRATCH}/sdpa.log`;

const whole: number[] = [], solving: number[] = [];
printHeader(
  "Network",
  "Blocks",
  "Largest",
  "Iterations",
  "Solver, s",
  "Process, s",
  "MB",
  "Portable solver, s",
  "SDPA, s",
  "Objectives differ by",
);
for (const [name, options] of Object.entries(GROUPS.paper)) {
  const saved = await save(options());
  await localizeWithReport(saved, [...FLAGS, "--export-sdp", EXPORT]);
  const ours = await localizeWithReport(saved, FLAGS);
  const sdp = ours.report.sdp!;
  const portable = await localizeWithReport(saved, FLAGS, { SFSDP_LAPACK: "portable" });
  const sdpa = await timed(
    ["sdpa", "-ds", EXPORT, "-o", `${SCRATCH}/sdpa.out`, "-numThreads", "2"],
    LOG,
  );
  const objective = Number(Deno.readTextFileSync(LOG).match(/objValPrimal = (\S+)/)![1]);
  const counts = [sdp.blocks, sdp.largestBlock, sdp.iterations].map(String);
  const times = [
    sdp.seconds,
    ours.seconds,
    ours.megabytes,
    portable.report.sdp!.seconds,
    sdpa.seconds,
  ];
  printRow(name, ...counts, ...times, Math.abs(objective / sdp.objective - 1));
  whole.push(sdpa.seconds / ours.seconds);
  solving.push(sdpa.seconds / sdp.seconds);
}
const [process, solver] = [whole, solving].map((ratios) => geometricMean(ratios).toFixed(1));
console.log(
  `\nSDPA takes ${solver} times our solver and ${process} times our process (geometric means).`,
);
