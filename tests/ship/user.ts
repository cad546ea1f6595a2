// What a user has at hand in these tests: a shell, scratch folders, a clone and a small network.
import assert from "node:assert/strict";
import { cpSync, existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT, run } from "../../scripts/build/checkout.ts";

export const VERSION = JSON.parse(Deno.readTextFileSync(join(ROOT, "deno.json"))).version;

/** Runs a command line. Without `env` it inherits ours, with the running Deno first on PATH. */
export async function shell(line, cwd, { env = undefined, input = "" } = {}) {
  const inherited = { ...Deno.env.toObject(), NO_COLOR: "1" };
  inherited.PATH = `${dirname(Deno.execPath())}:${inherited.PATH}`;
  delete inherited.SFSDP_LAPACK;
  const child = new Deno.Command("/bin/sh", {
    args: ["-c", line],
    cwd,
    env: env ?? inherited,
    clearEnv: true,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const written = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const [{ code, stdout, stderr }] = await Promise.all([child.output(), written]);
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

export async function succeed(line, cwd, options = {}) {
  const result = await shell(line, cwd, options);
  assert.equal(result.code, 0, `${line}\n${result.stderr}`);
  return result;
}

/** A test that gets an empty folder. */
export function scratchTest(name, body, { ignore = false } = {}) {
  Deno.test({ name, ignore: ignore || Deno.build.os !== "linux" }, async (t) => {
    const folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "sfsdp-ship-" }));
    try {
      await body(folder, t);
    } finally {
      Deno.removeSync(folder, { recursive: true });
    }
  });
}

/** Copies the working tree, without what git ignores, into a new repository. */
export function copyCheckout(target) {
  for (const { name } of Deno.readDirSync(ROOT)) {
    if ([".git", ".tools", "dist", "node_modules", "tests"].includes(name)) continue;
    cpSync(join(ROOT, name), join(target, name), { recursive: true });
  }
  const identity = "-c user.name=test -c user.email=test@localhost -c commit.gpgsign=false";
  run("sh", ["-c", `git init -q && git add . && git ${identity} commit -qm copy`], { cwd: target });
}

/** Private mounts let a test hide parts of the machine from its own children alone. */
export const CAN_MOUNT = existsSync("/usr/bin/unshare") &&
  (await shell("unshare --mount mount -t tmpfs none /mnt", "/")).code === 0;

export const HIDE_OPENBLAS = "for d in /usr/lib/*-linux-gnu/openblas-*; do " +
  "[ ! -d $d ] || mount -t tmpfs none $d; done";

export const withMounts = (mounts, line) =>
  `/usr/bin/unshare --mount /bin/sh -ec '${mounts}; ${line}'`;

// A bent grid with exact ranges, and enough patches for a Worker to start.
const SIDE = 44;
const TRUTH = Array.from({ length: SIDE * SIDE }, (_, i) => [
  i % SIDE + 0.3 * Math.sin(7 * i),
  Math.floor(i / SIDE) + 0.3 * Math.cos(11 * i),
]);

export const DISTANCES = "from,to,distance\n" +
  TRUTH.flatMap(([x, y], i) =>
    TRUTH.slice(0, i).map(([u, v], j) => [i, j, Math.hypot(x - u, y - v)])
  ).filter((range) => range[2] < 2.4).join("\n") + "\n";

export function writeAnchors(folder) {
  const rows = TRUTH.map((point, i) => [i, ...point]).filter(([i]) => i % 23 === 0);
  Deno.writeTextFileSync(join(folder, "anchors.csv"), `id,x,y\n${rows.join("\n")}\n`);
}

export function assertPositions(csv) {
  const [header, ...rows] = csv.trim().split("\n").map((line) => line.split(","));
  assert.deepEqual(header, ["id", "x", "y", "status", "error"]);
  assert.equal(rows.length, TRUTH.length);
  for (const [id, x, y] of rows) {
    assert.ok(Math.hypot(x - TRUTH[id][0], y - TRUTH[id][1]) < 1e-3, `${id} is at ${x}, ${y}`);
  }
}

/** Localizes from standard input, on Workers, with a picture; checks the answer. */
export async function assertMainJob(command, folder, { env = undefined } = {}) {
  writeAnchors(folder);
  const flags = "--anchors anchors.csv --method patches --threads 2 --plot map.html";
  const result = await succeed(`${command} localize ${flags}`, folder, { env, input: DISTANCES });
  assertPositions(result.stdout);
  assert.match(Deno.readTextFileSync(join(folder, "map.html")), /<script/);
  Deno.removeSync(join(folder, "map.html"));
  const example = (name) =>
    Deno.readTextFileSync(new URL(`../../examples/birds/${name}.csv`, import.meta.url));
  Deno.writeTextFileSync(join(folder, "anchors.csv"), example("microphones"));
  const birds = await succeed(`${command} localize --anchors anchors.csv --speed 343`, folder, {
    env: env && { ...env, DENO_AUDIT_PERMISSIONS: "/dev/null" },
    input: example("arrivals"),
  });
  assert.match(birds.stderr, /^24 nodes located/m);
  writeAnchors(folder);
  return result;
}
