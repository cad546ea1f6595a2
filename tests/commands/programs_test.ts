// The recipes of docs/programs.md, run as they are written. Those for Node need the tarball, and are
// in tests/ship.
import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { needs, pythonWith, until } from "../formats/support.ts";
import { codeIn, EXAMPLE, execute, inScratch, records, sfsdp, shell } from "./harness.ts";

const PAGE = "docs/programs.md";
const WALK = ["examples/walk/log.csv", "--anchors", "examples/walk/anchors.csv"];
const linesOf = (text) => text.trimEnd().split("\n").map((line) => JSON.parse(line));

async function python(cwd, code) {
  const env = { PATH: `${cwd}/bin:${Deno.env.get("PATH")}` };
  const { code: status, out, err } = await execute(pythonWith("pandas"), ["-c", code], {
    cwd,
    env,
  });
  assert.equal(status, 0, err);
  return out;
}

Deno.test("pandas frames go in and come out", needs("pandas"), () =>
  inScratch(async (cwd) => {
    const [frames, live] = codeIn(PAGE, "python");
    const found = await python(
      cwd,
      `${frames}
import json
print(json.dumps([nodes.loc["007"].to_dict(), path.x.tolist()]))`,
    );
    const [{ x, y, status, covariance, error }, path] = JSON.parse(
      found.trimEnd().split("\n").at(-1),
    );
    assert.ok(Math.hypot(x - 3, y - 4) < 1e-9 && status === "located");
    assert.ok(Math.abs(covariance[0][0] + covariance[1][1] - error ** 2) < 1e-12);
    assert.deepEqual(path, records((await sfsdp(["track", ...WALK])).out).map((row) => +row.x));
    assert.ok((await python(cwd, live)).match(/^[\d.]+ cart [\d.]+ [\d.]+$/gm).length > 150);
    assert.match(
      await python(cwd, codeIn("README.md", "python")[0]),
      /dock1 +8\.22\d+ +2\.11\d+ +located/,
    );
  }));

Deno.test("--output-format holds for standard output, for any file, for groups and live", () =>
  inScratch(async (cwd) => {
    const printed = async (...words) => {
      const { code, out, err } = await sfsdp(words, { cwd });
      assert.equal(code, 0, err);
      return out;
    };
    const { nodes } = JSON.parse(await printed("localize", ...EXAMPLE, "--output-format", "json"));
    await printed("localize", ...EXAMPLE, "-o", "nodes.out", "--output-format", "JSONL");
    assert.deepEqual(linesOf(Deno.readTextFileSync(`${cwd}/nodes.out`)), nodes);
    assert.match(
      await printed("evaluate", "nodes.out", "--truth", "examples/truth.csv"),
      /RMSD +0\.0/i,
    );

    await shell(cwd, "sed '1s/^/day,/; 2,$s/^/mon,/' examples/distances.csv > days.csv");
    const grouped = await printed(
      "localize",
      "days.csv",
      ...EXAMPLE.slice(1),
      "--by",
      "day",
      "--output-format",
      "jsonl",
    );
    assert.deepEqual(linesOf(grouped), nodes.map((node) => ({ day: "mon", ...node })));

    const live = ["track", "--follow", ...WALK], rows = records(await printed(...live));
    const fixes = linesOf(await printed(...live, "--output-format", "jsonl"));
    const [saved] = linesOf(await printed("track", ...WALK, "--output-format", "jsonl")).slice(-1);
    assert.deepEqual(
      fixes.map(({ time, x, status }) => [time ?? 0, x, status]),
      rows.map(({ time, x, status }) => [+time, +x, status]),
    );
    assert.deepEqual(Object.keys(fixes.at(-1)), Object.keys(saved));
    const { code, err } = await sfsdp([...live, "--output-format", "gpx"], { cwd });
    assert.ok(code === 2 && err.includes("--output-format csv or jsonl"), err);
  }));

Deno.test("a live fix that is ambiguous says why in JSON lines", async () => {
  const input = "time,anchor,range\n0,A,9.57\n0,B,9.46\n";
  const { out } = await sfsdp(["track", "--follow", ...WALK.slice(1), "--output-format", "jsonl"], {
    input,
  });
  const { status, reason, covariance } = linesOf(out).at(-1);
  assert.deepEqual([status, typeof reason, covariance], ["ambiguous", "string", null]);
});

const ROOMS = { kitchen: [0, 0], den: [9, 0], hall: [9, 7], study: [0, 7] }, PHONE = [2, 5];

/** A broker on a free port of this machine, which the clients in `folder` use by default. */
async function startBroker(folder) {
  const probe = Deno.listen({ hostname: "127.0.0.1", port: 0 }), { port } = probe.addr;
  probe.close();
  const log = `${folder}/broker.log`;
  Deno.writeTextFileSync(
    `${folder}/broker.conf`,
    `listener ${port} 127.0.0.1\nallow_anonymous true\nlog_type all\n`,
  );
  for (const client of ["sub", "pub"]) {
    Deno.writeTextFileSync(`${folder}/mosquitto_${client}`, `-h 127.0.0.1\n-p ${port}\n`);
  }
  Deno.writeTextFileSync(log, "");
  const broker = new Deno.Command("sh", {
    args: ["-c", `PATH=$PATH:/usr/sbin exec mosquitto -c broker.conf 2>${log}`],
    cwd: folder,
  }).spawn();
  const logged = (pattern) => until(() => pattern.test(Deno.readTextFileSync(log)));
  await logged(/running/);
  return { broker, logged };
}

Deno.test(
  "ESPresense's messages become fixes, through a broker",
  needs("mosquitto_sub"),
  () =>
    inScratch(async (cwd) => {
      Deno.writeTextFileSync(`${cwd}/rooms.csv`, `id,x,y\n${Object.entries(ROOMS).join("\n")}\n`);
      const env = { XDG_CONFIG_HOME: cwd, PATH: `${cwd}/bin:${Deno.env.get("PATH")}` };
      const run = (line) => execute("sh", ["-c", line], { cwd, env });
      const { broker, logged } = await startBroker(cwd);
      const [recipe] = codeIn(PAGE, "bash");
      const pipeline = run(`echo $$ > group; exec setsid sh -c "$(cat <<'END'\n${recipe}END\n)"`);
      const heard = run("mosquitto_sub -t sfsdp/fixes -C 14 -W 100");
      try {
        await logged(/espresense\/devices\/# \(QoS/);
        await logged(/sfsdp\/fixes \(QoS/);
        const random = new Random(1);
        for (let round = 0; round < 12; round++) {
          for (const [room, [x, y]] of Object.entries(ROOMS)) {
            const distance = Math.hypot(x - PHONE[0], y - PHONE[1]) + 0.05 * random.normal();
            const message = {
              mac: "0123456789ab",
              id: "irk:ab",
              "rssi@1m": -65,
              rssi: -80,
              distance,
            };
            await run(
              `mosquitto_pub -t espresense/devices/irk:ab/${room} -m '${JSON.stringify(message)}'`,
            );
          }
        }
        const fixes = linesOf((await heard).out), { id, time, x, y, status } = fixes.at(-1);
        assert.deepEqual(fixes.slice(0, 4).map(({ id }) => id), Object.keys(ROOMS));
        assert.deepEqual([fixes.length, id, status, time > 1e9], [14, "irk:ab", "located", true]);
        assert.ok(Math.hypot(x - PHONE[0], y - PHONE[1]) < 0.3, `${x}, ${y}`);
      } finally {
        await run("kill -TERM -$(cat group)");
        broker.kill();
        await Promise.all([pipeline, broker.status]);
      }
    }),
);
