import assert from "node:assert/strict";
import { generate } from "../../mod.ts";
import { SolverError } from "../../src/errors.ts";
import { localize } from "../../src/localize.ts";
import { buildNetwork } from "../../src/network/build.ts";
import { framedPart } from "../../src/network/framed.ts";
import { stripesOf } from "../../src/network/stripes.ts";
import { helped } from "../../src/parallel/pool.ts";
import { Job, offerOf } from "../../src/parallel/task.ts";
import { affordableThreads } from "../../src/prepare/cost.ts";
import { Run } from "../../src/run.ts";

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
