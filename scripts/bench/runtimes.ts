/**
 * The same program on the npm tarball, under Deno and under Node: the median of three whole runs.
 *
 *     deno run -A scripts/bench/runtimes.ts
 */
import { median } from "../../src/linalg/vector.ts";
import { ROOT, run } from "../build/checkout.ts";
import { printHeader, printRow, SCRATCH, timed } from "./measure.ts";

const network = (options: string, method = "auto"): string =>
  `const { ranges, anchors } = sfsdp.generate({ sigma: 0.1, ${options} });
   await sfsdp.localize(ranges, { anchors, method: "${method}" });`;
const WALK = `const anchors = { A: [0, 0], B: [20, 0], C: [20, 12], D: [0, 12] };
  const log = Array.from({ length: 144_000 }, (_, k) => {
    const time = k / 40, to = "ABCD"[k % 4], [x, y] = anchors[to];
    const distance = Math.hypot(10 + 8 * Math.sin(time / 7) - x, 6 + 5 * Math.sin(time / 5) - y);
    return { time, from: "tag", to, distance: distance + 0.1 * Math.sin(k * k) };
  });`;
const JOBS = {
  "1,000 nodes": network("sensors: 1000"),
  "10,000 nodes": network("sensors: 10_000"),
  "100,000 nodes": network("sensors: 100_000"),
  "1,000 nodes as one relaxation": network("sensors: 1000", "sfsdp"),
  "`track`, an hour of one tag": `${WALK} await sfsdp.track(log, { anchors });`,
  "`follow`, the same hour": `${WALK} for await (const _ of sfsdp.follow(log, { anchors }));`,
};

const tarball = run(`${ROOT}scripts/pack`, [SCRATCH]).trim(), program = `${SCRATCH}/program.mjs`;
run("npm", ["install", "--omit=optional", "--prefix", SCRATCH, tarball]);
printHeader("Job", "Deno, s", "Node, s");
for (const [name, job] of Object.entries(JOBS)) {
  Deno.writeTextFileSync(program, `import * as sfsdp from "sfsdp";\n${job}`);
  const runtimes = [[Deno.execPath(), "run", "-A"], ["node"]], seconds: number[][] = [[], []];
  for (let round = 0; round < 3; round++) {
    for (const [k, runtime] of runtimes.entries()) {
      seconds[k].push((await timed([...runtime, program], `${SCRATCH}/out`)).seconds);
    }
  }
  printRow(name, ...seconds.map((own) => median(own)));
}
