/**
 * Times `track` on tags that walk among six anchors, which are polled in turn, with 10 cm of noise.
 *
 *     deno run -A scripts/bench/tracks.ts [saved] [live] [wait]
 */
import { quantileAmong } from "../../src/linalg/vector.ts";
import { Random } from "../../src/network/random.ts";
import { printHeader, printRow, RUN, SCRATCH, timed } from "./measure.ts";

const ANCHORS = [[0, 0], [20, 0], [20, 12], [0, 12], [9, -1], [11, 13]];
const HEADER = "time,tag,anchor,range\n";
const PORT = 18_765;
const ROUNDS_A_SECOND = 10, SIGMA = 0.1;

interface Crowd {
  name: string;
  tags: number;
  /** The rounds after which each tag takes a new id. */
  stay?: number;
}

const ONE = { name: "1", tags: 1 }, THIRTY = { name: "30", tags: 30 };
const VISITS = { name: "A new one every 25 rounds", tags: 1, stay: 25 };
const STAYS = { name: "A new one every 400 rounds", tags: 1, stay: 400 };

function placeAt(tag: number, seconds: number): number[] {
  const time = seconds + 17 * tag;
  return [10 + 8 * Math.sin(time / 7) * Math.cos(time / 31), 6 + 5 * Math.sin(time / 5 + 1)];
}

function timeOf(round: number, anchor: number): number {
  return Number(((round + anchor / ANCHORS.length) / ROUNDS_A_SECOND).toFixed(3));
}

/** The lines of all tags. */
function roundOf({ tags, stay = Infinity }: Crowd, round: number, random: Random): string {
  let lines = "";
  ANCHORS.forEach((anchor, k) => {
    for (let tag = 0, time = timeOf(round, k); tag < tags; tag++) {
      const length = Math.hypot(...placeAt(tag, time).map((value, axis) => value - anchor[axis]));
      const range = (length + SIGMA * random.normal()).toFixed(3);
      lines += `${time},${tag}-${Math.floor(round / stay)},A${k},${range}\n`;
    }
  });
  return lines;
}

function rmsdOf(csv: string): number {
  const squares = csv.trim().split("\n").slice(1 + ANCHORS.length).map((line) => {
    const [time, tag, x, y] = line.split(",").map(parseFloat), truth = placeAt(tag, time);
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

async function timeLogs(crowds: Crowd[], flags: string[]): Promise<void> {
  printHeader("Tags", "Ranges", "RMSD, cm", "Seconds", "Ranges a second", "MB");
  for (const crowd of crowds) {
    for (const size of [108_000, 1_080_000]) {
      const random = new Random(1), length = size / crowd.tags / ANCHORS.length;
      const rounds = Array.from({ length }, (_, round) => roundOf(crowd, round, random));
      Deno.writeTextFileSync(log, HEADER + rounds.join(""));
      const page = new AbortController();
      if (flags.includes("--serve")) watch(page.signal);
      const command = [RUN, "track", log, "--anchors", anchors, ...flags];
      const { seconds, megabytes } = await timed(command, output);
      page.abort();
      const rmsd = 100 * rmsdOf(Deno.readTextFileSync(output));
      const [ranges, rate] = [size, Math.round(size / seconds / 1000) * 1000]
        .map((count) => count.toLocaleString("en"));
      printRow(crowd.name, ranges, rmsd, seconds, rate, megabytes);
    }
  }
}

/** In milliseconds, from the write of each round to the read of each of its fixes. */
async function waitsOf(crowd: Crowd, seconds: number): Promise<Float64Array> {
  const args = ["track", "--follow", "--anchors", anchors, "--quiet"];
  const child = new Deno.Command(RUN, { args, stdin: "piped", stdout: "piped" }).spawn();
  const writer = child.stdin.getWriter(), random = new Random(1), encoder = new TextEncoder();
  const due: number[] = [], waits: number[] = [];
  const reading = (async () => {
    let rest = "";
    for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
      const now = performance.now(), lines = (rest + text).split("\n");
      rest = lines.pop()!;
      for (const time of lines.map(parseFloat).filter(Number.isFinite)) {
        waits.push(now - due[Math.floor(time * ROUNDS_A_SECOND)]);
      }
    }
  })();
  await writer.write(encoder.encode(HEADER));
  // The program has a second in which to start.
  for (
    let round = 0, began = performance.now() + 1000;
    round < seconds * ROUNDS_A_SECOND;
    round++
  ) {
    const bytes = encoder.encode(roundOf(crowd, round, random));
    due[round] = began + 1000 * round / ROUNDS_A_SECOND;
    await new Promise((resolve) => setTimeout(resolve, due[round] - performance.now()));
    await writer.write(bytes);
  }
  await writer.close();
  await Promise.all([reading, child.status]);
  return Float64Array.from(waits);
}

async function timeWaits(): Promise<void> {
  printHeader("Tags", "Ranges a second", "Median, ms", "99th percentile, ms", "Longest, ms");
  for (const tags of [1, 30, 100]) {
    const waits = await waitsOf({ name: "", tags }, 60);
    const rate = (tags * ANCHORS.length * ROUNDS_A_SECOND).toLocaleString("en");
    printRow(
      `${tags}`,
      rate,
      ...[0.5, 0.99, 1].map((at) => quantileAmong(waits, waits.length, at)),
    );
  }
}

Deno.writeTextFileSync(
  anchors,
  "id,x,y\n" + ANCHORS.map((place, k) => `A${k},${place}\n`).join(""),
);
const PARTS: Record<string, () => Promise<void>> = {
  saved: () => timeLogs([ONE, THIRTY], []),
  live: () => timeLogs([ONE, THIRTY, VISITS, STAYS], ["--follow", "--serve", `${PORT}`]),
  wait: timeWaits,
};
for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(PARTS)) await PARTS[name]();
