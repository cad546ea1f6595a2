// Several experiments in one table.
import assert from "node:assert/strict";
import { localize, readLog, readRanges, track } from "../../mod.ts";
import { Random } from "../../src/network/random.ts";
import { KINDS, logOf, walk } from "../kinds/logs.ts";
import { RING } from "../kinds/scenes.ts";
import { gap } from "../localize/networks.ts";
import { bytesOf } from "../read/saving.ts";

const PLACES = { p: [5, 4], q: [14, 4], r: [15, 11], s: [6, 10] };
const csv = (records, mark = ",") =>
  bytesOf(
    [Object.keys(records[0]), ...records.map(Object.values)].map((row) => row.join(mark)).join(
      "\n",
    ),
  );

/** Three runs, in each of which the `moved` points are up to `shift` elsewhere. */
function runs({ column = "experiment", shift = 2, noise = 0.01, repeats = 1, ...more } = {}) {
  const { moved = Object.keys(PLACES), lasting = 0, seed = 1 } = more, random = new Random(seed);
  return ["one", "two", "three"].flatMap((run) =>
    Object.entries(PLACES).flatMap(([from, place]) => {
      const at = place.map((x) => x + (moved.includes(from) ? shift * random.normal() : 0));
      return Object.entries(RING).flatMap(([to, anchor]) => {
        const length = gap(at, anchor) + lasting * random.normal();
        return Array.from({ length: repeats }, () => ({
          [column]: run,
          from,
          to,
          distance: Number((length + noise * random.normal()).toFixed(4)),
        }));
      });
    })
  );
}

const solve = (input) => localize(input, { anchors: RING });
const isNamed = ({ report }) => /seems to tell experiments apart/.test(report.warnings.join());

Deno.test("a column whose groups disagree is named, and their nodes are ambiguous", async () => {
  for (const column of ["experiment", "who"]) {
    const { report } = await solve(runs({ column }));
    assert.match(report.warnings[0], new RegExp(`column "${column}".*3 groups.*--by ${column} `));
    assert.deepEqual([report.fit, report.nodes.located, report.nodes.ambiguous], ["poor", 0, 4]);
  }
  assert.ok(isNamed(await solve(runs({ shift: 0.15 }))));
  const { ids, status, error, reason, report } = await localize(
    runs({ moved: ["q"], repeats: 3 }),
    {
      anchors: RING,
      derive: [["A", "q"], ["A", "p"]],
    },
  );
  assert.equal(reason[ids.indexOf("q")], "blended");
  assert.deepEqual(report.derived.map(({ error }) => error > 0), [false, true]);
  assert.deepEqual(ids.filter((_, k) => status[k] === "ambiguous"), ["q"]);
  assert.ok(Number.isNaN(error[ids.indexOf("q")]));
});

Deno.test("also in a file, whose later rows take the fast path", async () => {
  const quoted = runs({ repeats: 20 }).map((row) => ({
    ...row,
    experiment: `"${row.experiment}, a"`,
  }));
  for (const bytes of [csv(runs()), csv(quoted), csv(runs({ repeats: 20 }), " ")]) {
    const { ranges } = await readRanges(bytes);
    assert.match((await solve(ranges)).report.warnings[0], /"experiment".*3 groups/);
  }
});

Deno.test("groups that agree within their noise, or their lasting errors, raise no alarm", async () => {
  for (const seed of [1, 2, 3]) {
    for (const scene of [{}, { noise: 1 }, { noise: 0 }, { lasting: 0.2, repeats: 5 }]) {
      assert.ok(!isNamed(await solve(runs({ shift: 0, seed, ...scene }))), JSON.stringify(scene));
    }
  }
});

Deno.test("nor does a column that counts the rounds or the spells of a moving tag", async () => {
  const log = logOf(KINDS.distances, { rounds: 80 });
  const columns = { seq: 0.1, nr: 2, battery: 0.2 };
  for (const [name, rate] of Object.entries(columns)) {
    const rows = log.map(({ time, ...row }) => ({ ...row, [name]: Math.floor(rate * time) }));
    assert.ok(!isNamed(await solve(rows)), name);
  }
});

Deno.test("for every kind, and for walks that share their times", async () => {
  for (const kind of Object.values(KINDS)) {
    const twice = (other, isStill) =>
      [walk, other].flatMap((T, run) =>
        logOf(kind, { tags: { T }, rounds: 12, seed: 1 + run, isStill }).map((row) => ({
          ...row,
          run,
        }))
      );
    const elsewhere = (time) => walk(time + 25), options = { anchors: RING, ...kind.options };
    assert.ok(isNamed(await localize(twice(elsewhere, true), options)));
    assert.ok(!isNamed(await localize(twice(walk, true), options)));
    if (kind !== KINDS.distances) continue;
    const log = twice(elsewhere, false), mingled = log.toSorted((a, b) => a.time - b.time);
    assert.equal((await track(log, options)).report.nodes.located, 0);
    assert.ok(isNamed(await track((await readLog(csv(mingled))).log, options)));
    // One after the other, they are a log whose clock was set back.
    assert.ok(!isNamed(await track((await readLog(csv(log))).log, options)));
  }
});
