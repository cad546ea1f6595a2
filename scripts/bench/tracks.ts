/**
 * Times `track` on a walk among four anchors that are polled in turn, with 10 cm of noise.
 *
 *     deno run -A scripts/bench/tracks.ts
 */
import { Random } from "../../src/network/random.ts";
import { printHeader, printRow, RUN, SCRATCH, timed } from "./measure.ts";

const ANCHORS = [[0, 0], [20, 0], [20, 12], [0, 12]];
const PORT = 18_765;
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

/** Takes the events as an open page does. */
async function watch(signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await fetch(`http://127.0.0.1:${PORT}/events`, { signal })
      .then(({ body }) => body!.pipeTo(new WritableStream()))
      .catch(() => new Promise((resolve) => setTimeout(resolve, 100)));
  }
}

const [log, anchors, output] = ["log", "anchors", "out"].map((name) => `${SCRATCH}/${name}.csv`);
Deno.writeTextFileSync(
  anchors,
  "id,x,y\n" + ANCHORS.map((place, k) => `A${k},${place}\n`).join(""),
);
printHeader("Command", "Ranges", "RMSD, cm", "Seconds", "Ranges a second", "MB");
for (const words of [["track"], ["track", "--follow", "--serve", `${PORT}`]]) {
  for (const count of [100_000, 1_000_000]) {
    Deno.writeTextFileSync(log, logOf(count));
    const page = new AbortController();
    if (words.length > 1) watch(page.signal);
    const { seconds, megabytes } = await timed([RUN, ...words, log, "--anchors", anchors], output);
    page.abort();
    const rmsd = 100 * rmsdOf(Deno.readTextFileSync(output));
    printRow(
      `\`${words.slice(0, 3).join(" ")}\``,
      count.toLocaleString("en"),
      rmsd,
      seconds,
      count / seconds,
      megabytes,
    );
  }
}
