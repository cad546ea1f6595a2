/**
 * Times the reader against numpy.loadtxt on one generated CSV file.
 *
 *     deno run -A scripts/bench/reading.ts [MEGABYTES=100] [NODES=200000] [RUNS=3]
 *
 * Each run is a fresh process that times its own call, so neither side pays for starting up and
 * neither has a warm compiler. Needs python3 with NumPy.
 */
import { Random } from "../../src/network/random.ts";

const READER = new URL("../../src/io/read/mod.ts", import.meta.url);
const CONFIG = new URL("../../deno.json", import.meta.url);
const RANGES_A_NODE = 16;

/** Both print their seconds, the number of ranges and the sum of the distances. */
const OURS = `
  const { readRanges } = await import("${READER}");
  const start = performance.now();
  const { distance } = (await readRanges(Deno.args[0])).ranges;
  const seconds = (performance.now() - start) / 1000;
  console.log([seconds, distance.length, distance.reduce((sum, d) => sum + d)].join(" "));`;
const NUMPY = `
import sys, time, numpy
start = time.perf_counter()
table = numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
print(time.perf_counter() - start, len(table), table[:, 2].sum())`;

/** Ids are whole numbers, as loadtxt needs, and the far end of a range is any node at all. */
function writeRanges(path: string, bytes: number, nodes: number): void {
  const random = new Random(1);
  let text = "from,to,distance\n";
  for (let k = 0, size = 0; size < bytes; k++) {
    const from = Math.floor(k / RANGES_A_NODE) % nodes;
    const line = `${from},${random.below(nodes)},${random.uniform()}\n`;
    text += line;
    size += line.length;
    if (text.length < 2 ** 20 && size < bytes) continue;
    Deno.writeTextFileSync(path, text, { append: true });
    text = "";
  }
}

function fastest(program: string, args: string[], runs: number) {
  const results = Array.from({ length: runs }, () => {
    const { success, stdout } = new Deno.Command(program, { args, stderr: "inherit" }).outputSync();
    if (!success) throw new Error(`${program} failed`);
    const [seconds, count, sum] = new TextDecoder().decode(stdout).split(" ").map(Number);
    return { seconds, count, sum };
  });
  return results.sort((a, b) => a.seconds - b.seconds)[0];
}

const [megabytes = 100, nodes = 200_000, runs = 3] = Deno.args.map(Number);
const path = Deno.makeTempFileSync({ suffix: ".csv" });
try {
  writeRanges(path, megabytes * 1e6, nodes);
  const config = decodeURIComponent(CONFIG.pathname);
  const ours = fastest(Deno.execPath(), ["eval", "--config", config, OURS, path], runs);
  const numpy = fastest("python3", ["-c", NUMPY, path], runs);
  if (ours.count !== numpy.count || !(Math.abs(ours.sum / numpy.sum - 1) < 1e-9)) {
    throw new Error("the two readers disagree");
  }
  console.log(`${megabytes} MB, ${ours.count} ranges, fastest of ${runs} runs`);
  console.log(`sfsdp          ${ours.seconds.toFixed(4)} s`);
  console.log(`numpy.loadtxt  ${numpy.seconds.toFixed(4)} s`);
} finally {
  Deno.removeSync(path);
}
