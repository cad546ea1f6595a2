import assert from "node:assert/strict";
import { pacer } from "../../src/commands/live/replay.ts";
import { inScratch, sfsdp, shell } from "../commands/harness.ts";

/** When each line is let through, on a clock that only the waits and `work` move. */
async function timesOf(times, factor, { work = 0, notes = [] } = {}) {
  let clock = 100;
  const pace = pacer(factor, new AbortController().signal, {
    now: () => clock,
    sleep: (seconds) => (assert.ok(seconds < 2 ** 31 / 1000), Promise.resolve(clock += seconds)),
    idle() {},
    note: (text) => notes.push(text),
  });
  const passed = [];
  for (const time of times) {
    assert.ok(await pace(time));
    passed.push(clock - 100);
    clock += work;
  }
  return passed;
}

Deno.test("lines come at a multiple of their own pace, whatever the work takes", async () => {
  assert.deepEqual(await timesOf([1e9, 1e9 + 1, 1e9 + 1, 1e9 + 4], 2), [0, 0.5, 0.5, 2]);
  assert.deepEqual(await timesOf([0, 1, 2, 3], 0.5, { work: 0.25 }), [0, 2, 4, 6]);
});

Deno.test("a late line is not waited for twice, and a clock that was set back keeps its pace", async () => {
  assert.deepEqual(await timesOf([0, 5, 1, 6], 1), [0, 5, 5, 6]);
  const again = await timesOf([500, ...Array(100).keys()], 1);
  assert.equal(again.at(-1) - again.at(-51), 50);
});

Deno.test("a long wait is announced", async () => {
  const notes = [];
  assert.equal((await timesOf([0, 10, 4e6], 1, { notes })).at(-1), 4e6);
  assert.match(
    notes.join(),
    /^the next line is due in 1110 h; [^,]*, so raise --replay if they are not$/,
  );
});

Deno.test("a replay has the fixes of a plain run, and Ctrl-C ends it where it is", () =>
  inScratch(async (cwd) => {
    // Some rounds lack an anchor, and would get another fix if a wait were taken for a pause.
    const lines = Deno.readTextFileSync(`${cwd}/examples/walk/log.csv`).split("\n");
    Deno.writeTextFileSync(
      `${cwd}/log.csv`,
      lines.slice(0, 26).filter((_, k) => k % 7 !== 6).join("\n"),
    );
    const call = ["track", "--follow", "log.csv", "--anchors", "examples/walk/anchors.csv"];
    const [plain, paced] = await Promise.all(
      [call, [...call, "--replay", "0.5"]].map((args) => sfsdp(args, { cwd })),
    );
    assert.deepEqual(paced, plain);
    const served = await sfsdp([...call, "--serve", "0"], { cwd });
    assert.deepEqual([served.out, served.err.includes("--replay 1 feeds")], [plain.out, true]);
    assert.match(
      (await sfsdp([...call.toSpliced(1, 1), "--replay", "2"], { cwd })).err,
      /add --follow/,
    );
    const { out, err } = await shell(
      cwd,
      `touch out.csv; sfsdp ${
        call.with(2, "examples/walk/log.csv").join(" ")
      } --replay 0.1 > out.csv & pid=$!
      until grep -q cart out.csv; do kill -0 $pid; sleep 0.1; done; kill $pid; wait $pid; grep -c cart out.csv`,
    );
    assert.ok(out >= 1 && out < 100, out + err);
  }));
