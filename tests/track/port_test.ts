// `track --follow` on serial ports, growing files and pipes, and its server.
import assert from "node:assert/strict";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { execute, inScratch, records, ROOT, shell, TOOL } from "../commands/harness.ts";
import { anchorsCsv, gap, ROOM, simulate, stroll } from "./walks.ts";

const PORT = "/dev/ttyACM0", ROUNDS = 12;
const { rows } = simulate({ rounds: ROUNDS });
const LINES = Array.from(
  { length: ROUNDS },
  (_, round) =>
    `DIST,4,${
      rows.slice(4 * round, 4 * round + 4).map(([, , id, range], k) =>
        `AN${k},${id},${ROOM[id]},0,${range.toFixed(2)}`
      )
    }\r\n`,
);
const LOG = LINES.join("");

function assertRetraced(out) {
  const fixes = records(out).filter(({ id }) => id === "tag");
  assert.equal(fixes.length, ROUNDS, out);
  assert.ok(fixes.every(({ x, y }, k) => gap([+x, +y], stroll(k / 10)) < 0.25), out);
}

async function played(command, steps) {
  let result;
  await inScratch(async (cwd) => {
    Deno.writeTextFileSync(`${cwd}/anchors.csv`, anchorsCsv(ROOM));
    const env = { PATH: `${cwd}/bin:${Deno.env.get("PATH")}` },
      plan = JSON.stringify({ command, port: PORT, steps });
    const { out, err } = await execute("python3", [`${ROOT}/tests/track/device.py`, plan], {
      cwd,
      env,
    });
    assert.equal(err, "");
    result = JSON.parse(out);
    if (command.includes("> path.csv")) result.out = Deno.readTextFileSync(`${cwd}/path.csv`);
  });
  return result;
}

const COMMANDS = ["README.md", "docs/live.md"].flatMap((page) =>
  Deno.readTextFileSync(`${ROOT}/${page}`).match(/^sfsdp .*\/dev\/tty.*/gm) ?? []
);

Deno.test("each live command of the manual works on a port, and leaves it as it was", async () => {
  assert.ok(COMMANDS.length >= 4);
  for (const command of new Set(COMMANDS)) {
    const sends = command.includes("--send");
    const { out, heard, code, isFast, isRestored } = await played(command.replace("8080", "0"), [
      ["raw"],
      ...sends ? [["await", "heard", "lec", 1]] : [],
      // The last line is cut where it would still pass for a whole one.
      ["write", LOG + LINES[0].slice(0, -4)],
      ["await", command.includes("> path.csv") ? "path.csv" : "out", ",tag,", ROUNDS],
      ["interrupt"],
    ]);
    assertRetraced(out);
    assert.deepEqual([heard, code, isFast, isRestored], [
      sends ? "\r\rlec\r" : "",
      0,
      command.includes("--baud"),
      true,
    ], command);
  }
});

Deno.test("a number that is only the code of a speed is refused", async () => {
  for (const baud of [9, 4098, 2 ** 32 + 9600]) {
    const { code, err, isRestored } = await played(
      `sfsdp track --follow ${PORT} --baud ${baud}`,
      [],
    );
    assert.ok(code === 2 && isRestored && err.includes(`cannot be set to ${baud} baud`), err);
  }
});

Deno.test("an unplugged device is named after its fixes and the summary", async () => {
  const { out, err, code } = await played(`sfsdp track --follow ${PORT}`, [
    ["raw"],
    ["write", LOG],
    ["await", "out", ",tag,", ROUNDS],
    ["unplug"],
  ]);
  assertRetraced(out);
  assert.match(err, /12 fixes located\nerror: .*port was unplugged/);
  assert.equal(code, 2);
});

Deno.test("with --wait a device may come back, and is sent its text again", async () => {
  const { out, err, heard } = await played(`sfsdp track --follow ${PORT} --wait --send lec`, [
    ["await", "heard", "lec", 1],
    ["write", LINES.slice(0, 6).join("") + "DIST,4,AN0"],
    ["await", "out", ",tag,", 6],
    ["unplug"],
    ["await", "err", "unplugged", 1],
    ["plug"],
    ["await", "heard", "lec", 2],
    ["write", LINES.slice(6).join("")],
    ["await", "out", ",tag,", ROUNDS],
    ["interrupt"],
  ]);
  assertRetraced(out);
  assert.equal(heard, "lec\rlec\r");
  assert.match(err, /was unplugged; waiting for it\nnote: \S+ is there now/);
});

Deno.test("a terminal that is printed to is the user's, and control characters do not reach it", async () => {
  const usage = await played(`sfsdp track --follow < ${PORT} 2> ${PORT}`, [[
    "await",
    "heard",
    "Usage",
    1,
  ]]);
  assert.ok(usage.isRestored && usage.code !== 0);
  for (const words of ["localize", "track", "track --follow"]) {
    const input = `tag,anchor,range\\n${
      rows.slice(0, 4).map(([, , id, range]) => `\\033[2J,${id},${range}\\n`).join("")
    }`;
    const { heard } = await played(
      `printf '${input}' | sfsdp ${words} --anchors anchors.csv > ${PORT}`,
      [["await", "heard", "u001b.*located", 1]],
    );
    assert.ok(!heard.includes("\x1b"), words);
  }
});

const UNTIL =
  'until_fixes() { until [ "$(grep -c ,tag, out.csv)" -ge $1 ]; do kill -0 $pid; sleep 0.1; done; }';

Deno.test("--wait follows a file that appears, grows in mid-line, is rotated and is emptied", () =>
  inScratch(async (cwd) => {
    const parts = [
      LOG.slice(0, LOG.indexOf(LINES[3]) + 20),
      LINES.slice(3, 6).join("").slice(20),
      LINES.slice(6, 11).join(""),
      LINES[11],
    ];
    parts.forEach((part, k) => Deno.writeTextFileSync(`${cwd}/${k}`, part));
    const { code, err } = await shell(
      cwd,
      `${UNTIL}; touch out.csv
      sfsdp track --follow log --wait > out.csv & pid=$!
      cp 0 log; until_fixes 3; cat 1 >> log; until_fixes 6
      mv log log.1; cp 2 log; until_fixes 11; cat 3 > log; until_fixes 12; kill $pid; wait $pid`,
      ["timeout", "60", "bash", "-e"],
    );
    assert.equal(code, 0, err);
    assertRetraced(Deno.readTextFileSync(`${cwd}/out.csv`));
  }));

/** A run with a server, once that has given its address. */
async function serving(args, cwd = ROOT) {
  const child = new Deno.Command(Deno.execPath(), {
    args: [...TOOL, "track", "--follow", "--serve", "0", ...args],
    cwd,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  let said = "";
  for await (const bytes of child.stderr.values({ preventCancel: true })) {
    if (/:(\d+)\/\n/.test(said += new TextDecoder().decode(bytes))) break;
  }
  return { child, port: Number(/:(\d+)\/\n/.exec(said)[1]) };
}

Deno.test("Ctrl-C ends a run on a pipe that has no writer", () =>
  inScratch(async (cwd) => {
    await shell(cwd, "mkfifo pipe");
    const { child } = await serving(["pipe"], cwd);
    child.kill("SIGINT");
    assert.equal((await child.output()).code, 0);
    await child.stdin.close();
  }));

Deno.test("while nobody reads the output, the map says so and a signal ends the run", () =>
  inScratch(async (cwd) => {
    Deno.writeTextFileSync(`${cwd}/log.txt`, LOG.repeat(300));
    const { child, port } = await serving(["log.txt"], cwd);
    let states = "";
    for await (
      const state of (await fetch(`http://127.0.0.1:${port}/events`)).body.pipeThrough(
        new TextDecoderStream(),
      )
    ) {
      if ((states += state).includes("nobody reads")) break;
    }
    child.kill("SIGTERM");
    assert.equal((await child.status).code, 143);
    const [out, err] = await Promise.all(
      [child.stdout, child.stderr].map(text),
    );
    assert.match(out, /,located,[\d.]+\n$/);
    assert.match(err, /its last fixes are lost/);
    await child.stdin.close();

    // Its words must not block it either, where they go to the same pipe.
    const { out: code } = await shell(
      cwd,
      `mkfifo full; exec 3<> full; sfsdp track --follow log.txt --serve 0 >full 2>&1 &
      read -r -u 3 line; address=$(grep -o 'http.*' <<< $line)
      python3 -c "import urllib.request as u; next(l for l in u.urlopen('$address' + 'events') if b'nobody reads' in l)"
      kill -HUP $!; wait $! || echo $?`,
    );
    assert.equal(code, "129\n");
  }));

Deno.test("the server has only its page and events, under its own name, and outlasts a stalled page", async () => {
  const { child, port } = await serving([]), input = child.stdin.getWriter();
  const statusOf = (path, headers = {}, method = "GET") =>
    new Promise((resolve) =>
      request(
        { host: "127.0.0.1", port, path, headers, method, agent: false },
        (answer) => answer.resume().on("end", () => resolve(answer.statusCode)),
      ).end()
    );
  assert.deepEqual(
    [
      await statusOf("/"),
      await statusOf("/", { host: `localhost:${port}` }),
      await statusOf("/", { host: "elsewhere.example" }),
      await statusOf("/../deno.json"),
      await statusOf("/", {}, "POST"),
      await statusOf("/", {}, "HEAD"),
      await statusOf("/events", {}, "HEAD"),
    ],
    [200, 200, 403, 404, 405, 200, 200],
  );
  using stalled = await Deno.connect({ hostname: "127.0.0.1", port });
  await stalled.write(new TextEncoder().encode("GET /events HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n"));
  await input.write(new TextEncoder().encode(LOG));
  await input.close();
  const { code, stdout } = await child.output();
  assert.equal(code, 0);
  assertRetraced(new TextDecoder().decode(stdout));
});
