/**
 * Times still tags, and events, at eight stations, with 5 cm of noise and one reading in twenty late.
 *
 *     deno run -A scripts/bench/stars.ts [COUNT...]
 */
import { writeFiles } from "../../src/io/write/atomic.ts";
import { Random } from "../../src/network/random.ts";
import { printHeader, printRow, RUN, SCRATCH, timed } from "./measure.ts";

const STATIONS = [[0, 0], [20, 0], [20, 12], [0, 12], [10, -1], [10, 13], [-1, 6], [21, 6]];
const SPEED = 343;

function* table(count: number, areEvents: boolean): Generator<string> {
  const random = new Random(1);
  yield areEvents ? "event,receiver,arrival\n" : "from,to,distance\n";
  for (let k = 0; k < count; k++) {
    const x = 20 * random.uniform(), y = 12 * random.uniform();
    yield STATIONS.map(([u, v], station) => {
      const late = random.uniform() < 0.05 ? 0.5 + 2.5 * random.uniform() : 0;
      const length = Math.abs(Math.hypot(x - u, y - v) + 0.05 * random.normal() + late);
      return `n${k},A${station},${
        areEvents ? (k + length / SPEED).toFixed(6) : length.toFixed(3)
      }\n`;
    }).join("");
  }
}

const [readings, anchors, output] = ["readings", "anchors", "out"].map((name) =>
  `${SCRATCH}/${name}.csv`
);
Deno.writeTextFileSync(
  anchors,
  "id,x,y\n" + STATIONS.map((place, k) => `A${k},${place}\n`).join(""),
);
printHeader("Nodes", "Tags, s", "MB", "Events, s", "MB");
for (const count of Deno.args.length > 0 ? Deno.args.map(Number) : [300, 100_000, 1_000_000]) {
  const cells: number[] = [];
  for (const flags of [[], ["--speed", `${SPEED}`]]) {
    await writeFiles([{ path: readings, content: table(count, flags.length > 0) }]);
    const { seconds, megabytes } = await timed([
      RUN,
      "localize",
      readings,
      "--anchors",
      anchors,
      ...flags,
    ], output);
    cells.push(seconds, megabytes);
  }
  printRow(count.toLocaleString("en"), ...cells);
}
