import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import {
  CAN_MOUNT,
  copyCheckout,
  HIDE_OPENBLAS,
  scratchTest,
  shell,
  succeed,
  VERSION,
  withMounts,
} from "./user.ts";

const BASICS = "sh env node mkdir mktemp mv rm ln touch";

/** Links the named programs, and no others, into bin/, and returns the setting that selects it. */
async function restrictedPath(folder, programs) {
  const link = `for p in ${BASICS} ${programs}; do ln -s "$(command -v $p)" bin/; done`;
  await succeed(`mkdir bin && ${link}`, folder);
  return `PATH=${folder}/bin`;
}

scratchTest(
  "scripts/run works through links, and a warm run needs no other program",
  async (dir) => {
    copyCheckout(join(dir, "my clone"));
    await succeed(
      "mkdir a b && ln -s '../my clone/scripts/run' a/run && ln -s ../a/run b/sfsdp",
      dir,
    );
    assert.ok((await succeed("b/sfsdp --version", dir)).stdout.includes(VERSION));
    const warm = await succeed(
      "PATH=/nowhere /bin/sh run --version",
      join(dir, "my clone/scripts"),
    );
    assert.deepEqual([warm.stdout.includes(VERSION), warm.stderr], [true, ""]);
  },
);

scratchTest("without Deno and npm, scripts/run says what it needs", async (dir) => {
  copyCheckout(join(dir, "clone"));
  const path = await restrictedPath(dir, "");
  const { code, stdout, stderr } = await shell(`${path} clone/scripts/run --version`, dir);
  assert.deepEqual([code, stdout], [1, ""]);
  assert.match(stderr, /^sfsdp: needs Deno .* or npm.*\n$/);
});

scratchTest("two first runs at once fetch Deno and OpenBLAS, with no apt lists", async (dir) => {
  copyCheckout(join(dir, "clone"));
  const path = await restrictedPath(dir, "npm");
  // apt checks signatures with a script that uses many of the system's programs.
  await succeed("cp -sn /usr/bin/* bin/ 2>/dev/null; rm -f bin/deno", dir);
  const mounts = `${HIDE_OPENBLAS}; mount -t tmpfs none /var/lib/apt/lists`;
  const line = withMounts(mounts, `${path} clone/scripts/run doctor --json`);
  for (const { stdout, stderr } of await Promise.all([succeed(line, dir), succeed(line, dir)])) {
    assert.equal(
      resolve(JSON.parse(stdout).library ?? ""),
      join(dir, "clone/.tools/lib/libopenblas.so.0"),
      stderr,
    );
  }
  const tools = readdirSync(join(dir, "clone/.tools"), { recursive: true });
  assert.deepEqual(tools.filter((name) => name.includes("partial")), []);
  assert.equal((await succeed(line, dir)).stderr, "");
}, { ignore: !CAN_MOUNT });

scratchTest("where OpenBLAS cannot be fetched, the remedy is printed once", async (dir) => {
  copyCheckout(join(dir, "clone"));
  const path = await restrictedPath(dir, "deno");
  const line = withMounts(HIDE_OPENBLAS, `${path} clone/scripts/run --version`);
  assert.match((await succeed(line, dir)).stderr, /^sfsdp: .*install libopenblas0-pthread.*\n$/);
  assert.equal((await succeed(line, dir)).stderr, "");
}, { ignore: !CAN_MOUNT });
