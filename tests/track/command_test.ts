// `track` and `track --follow` as a user runs them.
import assert from "node:assert/strict";
import { inScratch, records, sfsdp, TOOL } from "../commands/harness.ts";
import { anchorsCsv, gap, logCsv, ROOM, simulate, stroll } from "./walks.ts";

const FOLLOW = ["track", "--follow", "--anchors", "anchors.csv"];

const inRoom = (body, stations = ROOM) =>
  inScratch((cwd) => {
    Deno.writeTextFileSync(`${cwd}/anchors.csv`, anchorsCsv(stations));
    return body(cwd);
  });

const fixesIn = (out) => records(out).filter(({ time }) => time !== "");
const missOf = ({ time, x, y }) => gap([+x, +y], stroll(+time));
const rmsOf = (values) => Math.hypot(...values) / Math.sqrt(values.length);
const linesOf = (rows) => logCsv(rows).replace(/.*\n/, "");

/** A running `track --follow`, whose output is read a line at a time. */
function started(cwd) {
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" };
  const child = new Deno.Command(Deno.execPath(), { args: [...TOOL, ...FOLLOW], cwd, ...pipes })
    .spawn();
  const input = child.stdin.getWriter(), output = child.stdout.getReader();
  const err = new Response(child.stderr).text();
  // A fix that never comes must fail the test, and not hang it.
  const watchdog = setTimeout(() => child.kill("SIGKILL"), 60_000);
  let text = "";
  return {
    child,
    output,
    send: (lines) => input.write(new TextEncoder().encode(lines)),
    async nextFix() {
      const fix = /^(\d.*)\n/m;
      while (!fix.test(text)) {
        const { value, done } = await output.read();
        assert.ok(!done, "the output ended");
        text += new TextDecoder().decode(value);
      }
      const { 0: whole, 1: line, index } = fix.exec(text);
      text = text.slice(index + whole.length);
      return records(`time,id,x,y,status,error\n${line}`)[0];
    },
    closeInput: () => input.close(),
    async ended() {
      const { code } = await child.status;
      clearTimeout(watchdog);
      await Promise.allSettled([input.close(), output.cancel()]);
      return { code, err: await err };
    },
  };
}

Deno.test("stations come first, then the fixes, with their times as written", () =>
  inRoom(async (cwd) => {
    const input = logCsv(simulate({ rounds: 20 }).rows);
    for (const args of [["track", "--anchors", "anchors.csv"], FOLLOW]) {
      const { code, out } = await sfsdp([...args, "--strict"], { cwd, input }), rows = records(out);
      assert.equal(code, 0);
      assert.equal(out.split("\n")[0], "time,id,x,y,status,error");
      assert.deepEqual(rows.map(({ time, id, status }) => [time, id, status]), [
        ...Object.keys(ROOM).map((id) => ["", id, "anchor"]),
        ...Array.from({ length: 20 }, (_, k) => [(k / 10).toFixed(3), "T", "located"]),
      ]);
      assert.ok(rmsOf(fixesIn(out).map(missOf)) < 0.07);
    }
  }));

Deno.test("residuals, the report and the plot tell of a wild range", () =>
  inRoom(async (cwd) => {
    const read = ({ range, id, t }) => range + 3 * (id === "B" && t === 2.025);
    const { rows } = simulate({ rounds: 50, staggered: true, read });
    const files = ["--residuals", "r.csv", "--report", "r.json", "--plot", "r.svg"];
    await sfsdp(["track", "--anchors", "anchors.csv", ...files], { cwd, input: logCsv(rows) });
    const [table, report, picture] = ["csv", "json", "svg"].map((end) =>
      Deno.readTextFileSync(`${cwd}/r.${end}`)
    );
    assert.doesNotMatch(table + report + picture, /NaN/);
    assert.ok(records(table).every(({ distance }, k) => Math.abs(distance - rows[k][3]) < 1e-4));
    const wild = records(table).filter(({ residual }) => Math.abs(residual) > 0.2);
    assert.deepEqual(wild.map(({ time, residual }) => [time, Math.round(residual)]), [[
      "2.025",
      3,
    ]]);
    assert.equal(JSON.parse(report).loss, "robust");
  }));

Deno.test("--strict exits with 3 on ambiguous fixes", () =>
  inRoom(async (cwd) => {
    const input = logCsv(simulate({ rounds: 10, stations: { A: ROOM.A, B: ROOM.B } }).rows);
    for (const args of [["track", "--anchors", "anchors.csv"], FOLLOW]) {
      const { code, out, err } = await sfsdp([...args, "--strict"], { cwd, input });
      assert.equal(code, 3);
      assert.doesNotMatch(out + err, /NaN/);
    }
  }, { A: ROOM.A, B: ROOM.B }));

Deno.test("map-grid anchors lose no digits", () => {
  const shift = ([x, y]) => [x + 500_000, y + 5_400_000];
  return inRoom(async (cwd) => {
    const input = logCsv(simulate({ rounds: 30, sigma: 0 }).rows);
    for (const args of [["track", "--anchors", "anchors.csv"], FOLLOW]) {
      const fixes = fixesIn((await sfsdp(args, { cwd, input })).out);
      assert.ok(rmsOf(fixes.map(({ time, x, y }) => gap([+x, +y], shift(stroll(+time))))) < 1e-3);
    }
  }, Object.fromEntries(Object.entries(ROOM).map(([id, at]) => [id, shift(at)])));
});

Deno.test("--follow prints each fix before the next round, even if a station is missing", () =>
  inRoom(async (cwd) => {
    const read = ({ range, id, t }) => id === "D" && t === 0.6 ? NaN : range;
    const { rows } = simulate({ rounds: 12, read }), live = started(cwd);
    await live.send("time,tag,anchor,range\n");
    for (let round = 0; round < 12; round++) {
      await live.send(linesOf(rows.filter(([t]) => t === round / 10)));
      const fix = await live.nextFix();
      assert.equal(+fix.time, round / 10);
      assert.ok(missOf(fix) < 0.2);
    }
    await live.closeInput();
    assert.deepEqual(await live.ended(), { code: 0, err: "12 fixes located\n" });
  }));

Deno.test("Ctrl-C and a closed output end --follow cleanly", () =>
  inRoom(async (cwd) => {
    const { rows } = simulate({ rounds: 20 });
    const interrupt = ({ child }) => child.kill("SIGINT");
    const close = async ({ output, send }) => (await output.cancel(), send(linesOf(rows.slice(4))));
    for (const [end, expected] of [[interrupt, "1 fix located\n"], [close, ""]]) {
      const live = started(cwd);
      await live.send(logCsv(rows.slice(0, 4)));
      await live.nextFix();
      await end(live);
      assert.deepEqual(await live.ended(), { code: 0, err: expected });
    }
  }));

Deno.test("--follow reads a long file across its chunks", () =>
  inRoom(async (cwd) => {
    const text = logCsv(simulate({ rounds: 1600, staggered: true }).rows);
    assert.ok(text.length > 100_000);
    Deno.writeTextFileSync(`${cwd}/log.csv`, text);
    const { out, err } = await sfsdp([...FOLLOW, "log.csv"], { cwd }),
      misses = fixesIn(out).map(missOf);
    assert.doesNotMatch(err, /skipped/);
    assert.equal(misses.length, 1600);
    assert.ok(rmsOf(misses) < 0.047 && Math.max(...misses) < 0.2);
  }));

Deno.test("--follow skips broken and late lines, and starts afresh when the clock is set back", () =>
  inRoom(async (cwd) => {
    const { rows } = simulate({ rounds: 40 });
    const input = logCsv(rows.slice(0, 80)) + "2.0,T,A,5.#1\n" + linesOf(rows.slice(8, 9)) +
      linesOf(rows.slice(80)) + linesOf(rows);
    const { code, out, err } = await sfsdp(FOLLOW, { cwd, input }), fixes = fixesIn(out);
    assert.equal(code, 0);
    assert.match(err, /skipped line 82[^]*earlier than the last round/);
    assert.equal(fixes.length, 40 + 35);
    assert.ok(fixes.every((fix) => missOf(fix) < 0.2));
  }));

Deno.test("--follow takes its anchors from a DWM1001 log", async () => {
  const { rows } = simulate({ rounds: 30 });
  const input = Array.from({ length: 30 }, (_, round) => {
    const cells = rows.slice(4 * round, 4 * round + 4)
      .map(([, , id, range], k) =>
        `AN${k},${id}001,${[...ROOM[id], 0, range].map((v) => v.toFixed(2))}`
      );
    return `DIST,4,${cells}\r\n`;
  }).join("");
  const { out } = await sfsdp(["track", "--follow"], { input }), fixes = fixesIn(out);
  assert.equal(records(out).length, 4 + 30);
  assert.ok(rmsOf(fixes.map(({ x, y }, k) => gap([+x, +y], stroll(k / 10)))) < 0.06);
});
