import assert from "node:assert/strict";
import { localize } from "../../src/library/localize.ts";
import { Random } from "../../src/network/random.ts";

const CORNERS = [[0, 0], [8, 0], [8, 6], [0, 6]];

/** `errorOf` gives what is added to each reading. */
function logOf(tag, placeAt, errorOf, rounds = 40, corners = CORNERS) {
  return Array.from({ length: rounds }, (_, time) => {
    const [x, y] = placeAt(time);
    return corners.map(([ax, ay], a) => {
      const distance = Math.abs(Math.hypot(x - ax, y - ay) + errorOf(time, a));
      return { from: tag, to: `A${a}`, distance, time };
    });
  }).flat();
}

async function movers(readings, options = {}, corners = CORNERS) {
  const anchors = corners.map(([x, y], a) => ({ id: `A${a}`, x, y }));
  const solution = await localize(readings, { anchors, ...options });
  const warning = solution.report.warnings.find((text) => /sfsdp track/.test(text));
  return { ...solution, names: warning?.split(" move")[0] ?? "" };
}

Deno.test("a walk, a jump and many laps are noticed, and a still tag beside them is not", async () => {
  const random = new Random(1), noise = () => 0.03 * random.normal();
  const { names, ids, status } = await movers([
    ...logOf("walk", (t) => [3 + t / 6, 2], noise, 12),
    ...logOf("jump", (t) => t < 30 ? [2, 2] : [3, 2.5], noise),
    ...logOf("laps", (t) => [4 + 2 * Math.cos(t / 5), 3 + 2 * Math.sin(t / 5)], noise, 1000),
    ...logOf("still", () => [5, 1], noise),
  ]);
  assert.equal(names, "walk, jump, laps");
  const statuses = ["walk", "jump", "laps", "still"].map((id) => status[ids.indexOf(id)]);
  assert.deepEqual(statuses, ["ambiguous", "ambiguous", "ambiguous", "located"]);
});

Deno.test("the readings of a tag that moves are not said to disagree", async () => {
  const random = new Random(1), noise = () => 0.03 * random.normal();
  const { names, report } = await movers(logOf("T", (t) => t < 28 ? [2, 2] : [6, 4], noise));
  assert.equal(names, "T");
  assert.doesNotMatch(report.warnings.join("\n"), /disagree/);
});

Deno.test("the times set the order, or else the rows, if the anchors take turns", async () => {
  const random = new Random(2);
  const walk = logOf("T", (t) => [2 + t / 10, 2], () => 0.03 * random.normal());
  const untimed = (rows) => rows.map(({ from, to, distance }) => [from, to, distance]);
  const byAnchor = walk.toSorted((a, b) => a.to.localeCompare(b.to));
  assert.equal((await movers(byAnchor)).names, "T");
  assert.equal((await movers(untimed(walk))).names, "T");
  assert.equal((await movers(untimed(byAnchor))).names, "");
});

Deno.test("a move is noticed through a given or an estimated offset", async () => {
  const random = new Random(3), noise = () => 5 + 0.03 * random.normal();
  const log = [
    ...logOf("T", (t) => [3 + t / 40, 2], noise),
    ...[[1, 1], [7, 2], [2, 5]].flatMap((place, k) => logOf(`S${k}`, () => place, noise)),
  ];
  for (const offset of [5, "auto"]) assert.equal((await movers(log, { offset })).names, "T");
});

Deno.test("still tags raise no alarm, whatever their readings do", async () => {
  const random = new Random(4);
  const kinds = {
    "noise": () => () => 0.3 * random.normal(),
    "wild readings": () => () => 0.03 * random.normal() + (random.below(10) ? 0 : random.below(5)),
    "blocked spells": () => {
      const spells = [0, 1].map(() => [random.below(4), random.below(40), 2 * random.uniform()]);
      const blocking = (t, a) =>
        spells.reduce(
          (sum, [at, start, size]) => sum + size * +(a === at && Math.abs(t - start) < 8),
          0,
        );
      return (t, a) => 0.02 * random.normal() + blocking(t, a);
    },
    "a crowd": () => (t) => 0.02 * random.normal() + (t > 20 ? 0.8 : 0),
    "slow drift": () => {
      const drift = [0, 0, 0, 0];
      return (_, a) => drift[a] = 0.98 * drift[a] + 0.006 * random.normal();
    },
  };
  for (const corners of [CORNERS, CORNERS.slice(1)]) {
    for (const [kind, make] of Object.entries(kinds)) {
      if (kind === "a crowd" && corners.length < 4) continue;
      const log = Array.from({ length: 100 }, (_, k) => {
        const place = [1 + 6 * random.uniform(), 1 + 4 * random.uniform()];
        return logOf(`T${k}`, () => place, make(), kind === "slow drift" ? 200 : 40, corners);
      }).flat();
      assert.equal((await movers(log, {}, corners)).names, "", `${kind}, ${corners.length}`);
    }
  }
});

Deno.test("one stray round is no move", async () => {
  const random = new Random(5);
  const log = logOf("T", (t) => t === 0 ? [6, 4] : [2, 2], () => 0.03 * random.normal());
  assert.equal((await movers(log)).names, "");
});
