/**
 * Accuracy, time and memory with no flags, on one thread and two, beside a SciPy recipe.
 *
 *     deno run -A scripts/bench/networks.ts [paper large shapes scale million]
 *
 * The best RMSD is that of a refinement that starts from the true positions. The peer runs on the
 * `paper` and `shapes` groups, and needs python3 with SciPy.
 */
import { readPoints } from "../../src/io/read/mod.ts";
import { evaluate } from "../../src/library/networks.ts";
import { GROUPS } from "./cases.ts";
import {
  geometricMean,
  localizeWithReport,
  type Measured,
  printHeader,
  printRow,
  RUN,
  save,
  type Saved,
  SCRATCH,
  timed,
} from "./measure.ts";

const PEER = new URL("mds_peer.py", import.meta.url).pathname;
const OUTPUT = `${SCRATCH}/out.csv`, START = `${SCRATCH}/start.csv`;

async function scored(
  { truth, anchors }: Saved,
  command: string[],
): Promise<Measured & { rmsd: number }> {
  const measured = await timed(command, OUTPUT);
  const { points } = await readPoints(OUTPUT, { partial: true });
  return { ...measured, rmsd: evaluate(points, truth, { anchors: anchors.ids }).rmsd };
}

for (const group of Deno.args.length > 0 ? Deno.args : ["paper", "large", "shapes", "scale"]) {
  const withPeer = group === "paper" || group === "shapes";
  const ratios: number[] = [];
  const ours = ["Ranges", "RMSD", "× best", "1 thread, s", "2 threads, s", "MB"];
  printHeader(group, ...ours, ...withPeer ? ["SciPy RMSD", "SciPy, s"] : []);
  for (const [name, options] of Object.entries(GROUPS[group])) {
    const saved = await save(options());
    const localize = [RUN, "localize", ...saved.inputs];
    // One refinement stops short of the best fit, on the side of the truth.
    await timed([...localize, "--initial", `${SCRATCH}/truth.csv`], START);
    const best = await scored(saved, [...localize, "--initial", START]);
    const one = await localizeWithReport(saved, ["--threads", "1"]);
    const two = await scored(saved, localize);
    const files = saved.inputs.filter((word) => word.endsWith(".csv"));
    const peer = withPeer ? await scored(saved, ["python3", PEER, `${saved.dim}`, ...files]) : null;
    const figures = [two.rmsd, two.rmsd / best.rmsd, one.seconds, two.seconds, two.megabytes];
    printRow(
      name,
      saved.ranges.toLocaleString("en"),
      ...figures,
      ...peer ? [peer.rmsd, peer.seconds] : [],
    );
    if (peer) ratios.push(two.seconds / peer.seconds);
    if (group === "million") console.log("\nStages on one thread:", one.report.stages);
  }
  console.log(
    withPeer ? `\nTime over SciPy's, geometric mean: ${geometricMean(ratios).toFixed(2)}\n` : "",
  );
}
