import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { environment } from "../../scripts/build/try_out.ts";
import {
  assertMainJob,
  CAN_MOUNT,
  copyCheckout,
  HIDE_OPENBLAS,
  scratchTest,
  shell,
  succeed,
  VERSION,
  withMounts,
} from "./user.ts";

scratchTest("the single executable", async (scratch, t) => {
  const lab = join(scratch, "lab machine");
  const folder = (name) => {
    Deno.mkdirSync(join(scratch, name), { recursive: true, mode: 0o700 });
    return join(scratch, name);
  };
  const libraryOf = async (env, line = "./sfsdp doctor --json") => {
    const { stdout } = await succeed(line, lab, { env: { ...environment(), ...env } });
    return JSON.parse(stdout).library;
  };

  // `deno compile` accepts Deno itself as its runtime, and writes a file that does not work.
  copyCheckout(folder("checkout"));
  folder("lab machine");
  const build = await succeed(`DENORT_BIN='${Deno.execPath()}' checkout/scripts/compile`, scratch);
  await succeed("cp checkout/dist/sfsdp 'lab machine' && rm -rf checkout", scratch);

  await t.step("is the shell script when deno compile writes a broken file", () => {
    assert.match(build.stderr, /deno compile gave no working executable/);
    assert.match(build.stdout, /self-extracting/);
  });

  const HOME = folder("my home");
  const cache = join(HOME, ".cache", "sfsdp");
  const env = environment(HOME);

  await t.step("survives a killed first run, and then two first runs at once", async () => {
    const killed = await shell(
      `setsid ./sfsdp --version & pid=$!
       until set -- "$HOME"/.cache/sfsdp/*/*/deno; [ -e "$1" ]; do kill -0 $pid || exit 1; done
       kill -KILL -$pid`,
      lab,
      { env },
    );
    assert.deepEqual([killed.code, killed.stdout], [0, ""]);
    const libraries = await Promise.all([libraryOf(env), libraryOf(env)]);
    assert.equal(libraries[0], libraries[1]);
    assert.ok(libraries[0].startsWith(cache), libraries[0]);
    assert.equal(readdirSync(cache).filter((name) => !name.startsWith("partial.")).length, 1);
    assert.equal(Deno.statSync(cache).mode & 0o777, 0o700);
  });

  await t.step("does the main job, on a Worker too, after the checkout is gone", async () => {
    const audit = join(scratch, "audit.jsonl");
    await assertMainJob("./sfsdp", lab, { env: { ...env, DENO_AUDIT_PERMISSIONS: audit } });
    // Each thread looks up the library once.
    assert.equal(Deno.readTextFileSync(audit).match(/"SFSDP_LAPACK"/g).length, 2);
  });

  await t.step("solves groups on Workers, and writes their report", async () => {
    const rows = [1, 2, 3, 4, 5, 6, 7, 8].map((k) => `${k},a,b,3\n${k},b,c,4\n${k},a,c,5\n`);
    const audit = join(scratch, "groups.jsonl");
    Deno.writeTextFileSync(join(lab, "runs.csv"), `run,from,to,distance\n${rows.join("")}`);
    const line = "./sfsdp localize runs.csv --by run --threads 2 --adjustment - -o /dev/null";
    const { stdout } = await succeed(line, lab, { env: { ...env, DENO_AUDIT_PERMISSIONS: audit } });
    assert.match(stdout, /^run 8\n=+\n/m);
    assert.ok(Deno.readTextFileSync(audit).match(/"SFSDP_LAPACK"/g).length >= 2);
  });

  await t.step("runs with an empty environment and no OpenBLAS on the machine", async () => {
    const mounts = `${HIDE_OPENBLAS}; mount --bind . /var/tmp; ` +
      "mount --bind /var/tmp/tmp /tmp; cd /var/tmp";
    Deno.mkdirSync(join(lab, "tmp"));
    const command = CAN_MOUNT ? `${withMounts(mounts, './sfsdp "$@"')} sh` : "./sfsdp";
    const bare = CAN_MOUNT ? environment() : { ...environment(), TMPDIR: join(lab, "tmp") };
    await assertMainJob(command, lab, { env: bare });
    const library = await libraryOf(bare, `${command} doctor --json`);
    assert.match(library, /\/tmp\/sfsdp-\d+\/[0-9a-f]{20}\/libopenblas\.so\.0$/);
  });

  await t.step("passes on exit codes, and ignores the project in the current folder", async () => {
    const project = folder("project");
    for (const name of ["deno.json", "package.json"]) {
      Deno.writeTextFileSync(join(project, name), "{ broken");
    }
    const { stdout, stderr } = await succeed(`'${lab}/sfsdp' --version`, project, { env });
    assert.deepEqual([stdout.includes(VERSION), stderr], [true, ""]);
    assert.equal((await shell("./sfsdp localize absent.csv", lab, { env })).code, 2);
  });

  await t.step("serves the live page", async () => {
    const { stdout } = await succeed(
      `mkfifo feed; ./sfsdp track --follow feed --serve 0 2> said & pid=$!
       until grep -qs http said; do kill -0 $pid || exit 1; sleep 0.1; done
       '${Deno.execPath()}' eval "console.log(await (await fetch('$(grep -o 'http.*' said)')).text())"
       kill $pid; wait $pid`,
      lab,
      { env },
    );
    assert.match(stdout, /<title>sfsdp live<\/title>[^]*new EventSource/);
  });

  await t.step("carries the licences of what it contains", async () => {
    const notices = Deno.readTextFileSync(join(dirname(await libraryOf(env)), "NOTICES.txt"));
    for (const part of ["OpenBLAS", "GCC RUNTIME LIBRARY EXCEPTION", "Deno authors", "commander"]) {
      assert.ok(notices.includes(part), part);
    }
  });

  await t.step("restores a file that was cleaned from its cache", async () => {
    const library = await libraryOf(env);
    Deno.removeSync(library);
    assert.equal(await libraryOf(env), library);
    assert.ok(existsSync(library));
  });

  const TMPDIR = folder("tmp");

  await t.step("works with a read-only home", async () => {
    const home = folder("read-only");
    Deno.chmodSync(home, 0o500);
    // Modes do not stop root, so root gets a read-only mount, or else a file in the cache's way.
    if (Deno.uid() === 0 && !CAN_MOUNT) Deno.writeTextFileSync(join(home, ".cache"), "");
    const line = "./sfsdp doctor --json";
    const mounted = CAN_MOUNT ? withMounts('mount -t tmpfs -o ro none "$HOME"', line) : line;
    assert.ok((await libraryOf({ HOME: home, TMPDIR }, mounted)).startsWith(TMPDIR));
  });

  await t.step("shuns a cache that others can write or own, or that is a link", async () => {
    const spoilers = [
      ["chmod g+w sfsdp", "chmod g-w sfsdp"],
      ["mv sfsdp moved && ln -s moved sfsdp", "rm sfsdp && mv moved sfsdp"],
      ...(Deno.uid() === 0 ? [["chown 12345 sfsdp", "chown 0 sfsdp"]] : []),
    ];
    for (const [spoil, restore] of spoilers) {
      await succeed(spoil, dirname(cache));
      assert.ok((await libraryOf({ HOME, TMPDIR })).startsWith(TMPDIR), spoil);
      await succeed(restore, dirname(cache));
    }
  });

  await t.step("says that a truncated copy is damaged", async () => {
    await succeed("head -c 1000000 sfsdp > short && chmod +x short", lab);
    const home = folder("other home");
    const { code, stderr } = await shell("./short --version", lab, { env: environment(home) });
    assert.equal(code, 1);
    assert.match(stderr, /damaged/);
    assert.deepEqual(readdirSync(join(home, ".cache", "sfsdp")), []);
  });
});
