/**
 * Times `track` on a walk among four anchors that are polled in turn, with 10 cm of noise.
 *
 *     deno run -A scripts/bench/tracks.ts
 */
import { Random } from "../../src/network/random.ts";
import { printHeader, printRow, RUN, SCRATCH, timed } from "./measure.ts";

const ANCHORS = [[0, 0], [20, 0], [20, 12], [0, 12]];
const RANGES_A_SECOND = 40, SIGMA = 0.1;

function placeAt(time: number): number[] {
  return [10 + 8 * Math.sin(time / 7) * Math.cos(time / 31), 6 + 5 * Math.sin(time / 5 + 1)];
}

function logOf(count: number): string {
  const random = new Random(1);
  const rows = Array.from({ length: count }, (_, k) => {
    const time = k / RANGES_A_SECOND, anchor = k % ANCHORS.length;
    const length = Math.hypot(...placeAt(time).map((value, axis) => value - ANCHORS[anchor][axis]));
    return `${time},T,A${anchor},${(length + SIGMA * random.normal()).toFixed(3)}\n`;
  });
  return "time,tag,anchor,range\n" + rows.join("");
}

function rmsdOf(csv: string): number {
  const squares = csv.trim().split("\n").slice(1 + ANCHORS.length).map((line) => {
    const [time, , x, y] = line.split(",").map(Number), truth = placeAt(time);
    return (x - truth[0]) ** 2 + (y - truth[1]) ** 2;
  });
  return Math.sqrt(squares.reduce((a, b) => a + b) / squares.length);
}

const [log, anchors, output] = ["log", "anchors", "out"].map((name) => `${SCRATCH}/${name}.csv`);
Deno.writeTextFileSync(
  anchors,
  "id,x,y\n" + ANCHORS.map((place, k) => `A${k},${place}\n`).join(""),
);
printHeader("Command", "Ranges", "RMSD, cm", "Seconds", "Ranges a second", "MB");
for (const words of [["track"], ["track", "--follow"]]) {
  for (const count of [100_000, 1_000_000]) {
    Deno.writeTextFileSync(log, logOf(count));
    const { seconds, megabytes } = await timed([RUN, ...words, log, "--anchors", anchors], output);
    const rmsd = 100 * rmsdOf(Deno.readTextFileSync(output));
    printRow(
      `\`${words.join(" ")}\``,
      count.toLocaleString("en"),
      rmsd,
      seconds,
      count / seconds,
      megabytes,
    );
  }
}
