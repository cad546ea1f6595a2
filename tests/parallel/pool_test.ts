import assert from "node:assert/strict";
import { generate, readRanges } from "../../mod.ts";
import { SolverError } from "../../src/errors.ts";
import { BlockMatrix } from "../../src/linalg/block_matrix.ts";
import { localize } from "../../src/localize.ts";
import { buildNetwork } from "../../src/network/build.ts";
import { framedPart } from "../../src/network/framed.ts";
import { Random } from "../../src/network/random.ts";
import { stripesOf } from "../../src/network/stripes.ts";
import { helped, withThreads } from "../../src/parallel/pool.ts";
import { Job, offerOf } from "../../src/parallel/task.ts";
import { Team } from "../../src/parallel/team.ts";
import { affordableThreads } from "../../src/prepare/cost.ts";
import { Run } from "../../src/run.ts";
import { track } from "../../src/track/track.ts";
import { pointsOf } from "../localize/networks.ts";
import { logOf, ROOM, simulate, walkers } from "../track/walks.ts";

const { ranges, anchors } = generate({
  sensors: 9000,
  anchors: 200,
  layout: "random",
  range: 0.06,
  sigma: 0.05,
});

Deno.test("Workers help to refine a large network, and change no bit of the result", async () => {
  const one = await localize(ranges, { anchors, threads: 1 });
  assert.equal(helped.get("multiply"), undefined);
  const two = await localize(ranges, { anchors, threads: 2 });
  assert.ok(helped.get("multiply") > 0);
  assert.deepEqual([two.coordinates, two.error], [one.coordinates, one.error]);
});

Deno.test("Workers share the paths of a long log, and change no bit of the track", async () => {
  const log = logOf(simulate({ tags: walkers(4), rounds: 25_100, staggered: true }).rows);
  const within = (threads) => track(log, { anchors: pointsOf(ROOM), threads });
  const [one, two] = [await within(1), await within(2)];
  assert.ok(helped.get("find places") > 0 && helped.get("measure with lags") > 0);
  assert.deepEqual([two.coordinates, two.error], [one.coordinates, one.error]);
});

Deno.test("Workers help to read a large file with odd lines in it, and change nothing", async () => {
  const random = new Random(1), lines = ["from,to,distance"], expected = [];
  for (let k = 0; k < 700_000; k++) {
    const row = [
      `s${k >> 3}`,
      random.below(500) ? `s${random.below(9e4)}` : `ø${k}`,
      random.uniform(),
    ];
    const isOdd = random.below(20_000) === 0;
    if (isOdd) lines.push("# a remark");
    lines.push(isOdd ? `"${row[0]}" ,${row[1]},+${row[2]}` : row.join());
    expected.push(row.join());
  }
  const bytes = new TextEncoder().encode(lines.join("\r\n")), path = Deno.makeTempFileSync();
  Deno.writeFileSync(path, bytes);
  const { ranges: { ids, from, to, distance } } = await withThreads(3, () => readRanges(path));
  Deno.removeSync(path);
  assert.ok(helped.get("split lines") > 0);
  assert.equal(from.length, expected.length);
  assert.equal(
    expected.findIndex((row, k) => row !== `${ids[from[k]]},${ids[to[k]]},${distance[k]}`),
    -1,
  );
});

Deno.test("a large block matrix has the same factor on any number of threads", async () => {
  const side = 90, count = side * side, random = new Random(1);
  const from = Int32Array.from({ length: 2 * count }, (_, e) => e >> 1);
  const to = from.map((node, e) => (node + (e % 2 ? 1 : side)) % count);
  const entries = Float64Array.from({ length: 9 * from.length }, () => random.uniform());
  const solved = (threads) =>
    withThreads(threads, () => {
      const matrix = new BlockMatrix(count, from, to, 3, new Team(threads));
      matrix.offDiagonal.set(entries);
      for (let at = 0; at < 9 * count; at++) matrix.diagonal[at] = at % 9 % 4 ? 0 : 13;
      // A Worker takes a while to start.
      for (
        let round = 0;
        round < 200 && (round === 0 || (threads > 1 && !helped.get("factor blocks")));
        round++
      ) assert.ok(matrix.factor());
      const b = new Float64Array(3 * count).fill(1);
      matrix.solve(b);
      return b;
    });
  helped.delete("factor blocks");
  assert.deepEqual(await solved(2), await solved(1));
  assert.ok(helped.get("factor blocks") > 0);
});

Deno.test("only neighbouring stripes share a node", () => {
  const { network } = framedPart(buildNetwork(ranges, 2, anchors));
  const stripes = stripesOf(network), firstIn = new Int32Array(network.count).fill(-1);
  assert.ok(stripes.length > 5);
  assert.equal(stripes.at(-1), network.from.length);
  for (let stripe = 0; stripe + 1 < stripes.length; stripe++) {
    for (let e = stripes[stripe]; e < stripes[stripe + 1]; e++) {
      for (const node of [network.from[e], network.to[e]]) {
        if (firstIn[node] < 0) firstIn[node] = stripe;
        assert.ok(stripe - firstIn[node] <= 1);
      }
    }
  }
  assert.equal(stripesOf({ from: network.to, to: network.from }).length, 2);
});

Deno.test("a chunk that fails on another thread ends the task with its error, not a hang", () => {
  const task = { name: "broken", work: (_, chunk) => chunk === 0 ? assert.fail("broken") : 1 };
  const offer = offerOf(task, null, 3);
  assert.throws(() => new Job(task, offer).step());
  assert.throws(
    () => new Job(task, offer).finish(),
    (error) => error instanceof SolverError && /broken/.test(error.message),
  );
});

Deno.test("a tight memory limit leaves fewer threads", () => {
  const within = (maxMemory) => affordableThreads(ranges, new Run({ threads: 16, maxMemory }));
  assert.deepEqual([undefined, 4e9, 9e7].map(within), [16, 16, 1]);
});
