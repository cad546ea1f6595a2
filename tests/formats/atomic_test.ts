import assert from "node:assert/strict";
import { InputError, SolverError } from "../../src/errors.ts";
import { checkOutputs, writeFiles } from "../../src/io/write/atomic.ts";
import { decode, inFolder, namesIn, script, until } from "./support.ts";

const IMPORT = `import { checkOutputs, writeFiles } from "SRC/io/write/atomic.ts";
  function* endless() { for (;;) yield "row\\n".repeat(1000); }`;
const read = Deno.readTextFileSync;
const makeFifo = (path) => new Deno.Command("mkfifo", { args: [path] }).outputSync();

Deno.test(
  "text and bytes arrive in order, across chunks",
  inFolder(async (folder) => {
    const rows = Array.from({ length: 80_000 }, (_, k) => `é${k}\n`);
    await writeFiles([{ path: `${folder}/a`, content: [...rows, Uint8Array.of(65), "z"] }]);
    assert.equal(read(`${folder}/a`), rows.join("") + "Az");
    assert.deepEqual(namesIn(folder), ["a"]);
  }),
);

Deno.test(
  "a failure in a later file leaves the earlier one as it was",
  inFolder(async (folder) => {
    Deno.writeTextFileSync(`${folder}/a`, "old");
    function* failing() {
      yield "half";
      throw new RangeError("formatting failed");
    }
    const files = [{ path: `${folder}/a`, content: ["new"] }, {
      path: `${folder}/b`,
      content: failing(),
    }];
    await assert.rejects(writeFiles(files), RangeError);
    assert.equal(read(`${folder}/a`), "old");
    assert.deepEqual(namesIn(folder), ["a"]);
  }),
);

Deno.test(
  "a full disk is a SolverError",
  { ignore: Deno.build.os !== "linux" },
  inFolder(async (folder) => {
    const files = [{ path: `${folder}/a`, content: ["a"] }, { path: "/dev/full", content: ["b"] }];
    await assert.rejects(
      writeFiles(files),
      (error) =>
        error instanceof SolverError && /\/dev\/full: no space.*free some/.test(error.message),
    );
    assert.deepEqual(namesIn(folder), []);
  }),
);

Deno.test(
  "links stay links, and a replaced file keeps its permissions",
  inFolder(async (folder) => {
    Deno.writeTextFileSync(`${folder}/real`, "old");
    Deno.chmodSync(`${folder}/real`, 0o660);
    Deno.symlinkSync("real", `${folder}/link`);
    Deno.symlinkSync(`${folder}/new`, `${folder}/dangling`);
    await writeFiles(
      ["link", "dangling"].map((name) => ({ path: `${folder}/${name}`, content: [name] })),
    );
    assert.deepEqual([read(`${folder}/real`), read(`${folder}/new`)], ["link", "dangling"]);
    assert.ok(Deno.lstatSync(`${folder}/link`).isSymlink);
    assert.equal(Deno.statSync(`${folder}/real`).mode & 0o777, 0o660);
  }),
);

Deno.test(
  "a FIFO is written to, not replaced",
  inFolder(async (folder) => {
    const path = `${folder}/pipe`;
    makeFifo(path);
    checkOutputs([path], []);
    const reader = new Deno.Command("cat", { args: [path] }).output();
    await writeFiles([{ path, content: ["through"] }]);
    assert.equal(decode((await reader).stdout), "through");
    assert.ok(Deno.statSync(path).isFifo);
  }),
);

Deno.test(
  "standard streams are reached by any of their names",
  inFolder(async (cwd) => {
    Deno.symlinkSync("/dev/stdout", `${cwd}/out.json`);
    const run = await script(
      `${IMPORT} const paths = ["-", "/dev/stdout", "out.json", "/dev/stderr", "/dev/null"];
    await writeFiles(paths.map((path, k) => ({ path, content: [String(k)] })));`,
      { cwd },
    ).output();
    assert.deepEqual([decode(run.stdout), decode(run.stderr)], ["012", "3"]);
  }),
);

Deno.test(
  "a closed pipe ends quietly, and the files are still written",
  inFolder(async (cwd) => {
    const child = script(
      `${IMPORT} await writeFiles([{ path: "-", content: endless() }, { path: "a", content: ["a"] }]);`,
      { cwd },
    ).spawn();
    await child.stdout.cancel();
    assert.equal(await new Response(child.stderr).text(), "");
    assert.equal((await child.status).code, 0);
    assert.equal(read(`${cwd}/a`), "a");
  }),
);

for (const [signal, code] of [["SIGINT", 130], ["SIGTERM", 143], ["SIGHUP", 129]]) {
  Deno.test(
    `${signal} leaves no partial or temporary file`,
    inFolder(async (cwd) => {
      Deno.writeTextFileSync(`${cwd}/a`, "old");
      // Nobody opens the FIFO, so the write waits with its temporary file in place.
      makeFifo(`${cwd}/pipe`);
      const child = script(
        `${IMPORT} await writeFiles(["a", "pipe"].map((path) => ({ path, content: ["new"] })));`,
        { cwd },
      ).spawn();
      await until(() => namesIn(cwd).length === 3);
      child.kill(signal);
      assert.equal((await child.output()).code, code);
      assert.deepEqual(namesIn(cwd), ["a", "pipe"]);
      assert.equal(read(`${cwd}/a`), "old");
    }),
  );
}

Deno.test(
  "after a write, a signal ends a busy process again",
  inFolder(async (cwd) => {
    const child = script(
      `${IMPORT} await writeFiles([{ path: "a", content: [] }]); Deno.mkdirSync("busy");
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000);`,
      { cwd },
    ).spawn();
    await until(() => namesIn(cwd).includes("busy"));
    child.kill("SIGINT");
    assert.equal((await child.output()).signal, "SIGINT");
  }),
);

Deno.test(
  "outputs that cannot work are refused at once",
  inFolder((folder) => {
    const at = (name) => name === "-" || name.startsWith("/") ? name : `${folder}/${name}`;
    Deno.writeTextFileSync(at("in"), "data");
    Deno.mkdirSync(at("sub"));
    Deno.linkSync(at("in"), at("hard"));
    for (const [link, target] of [["soft", "in"], ["later", "new"], ["loop", "loop"]]) {
      Deno.symlinkSync(target, at(link));
    }
    const before = namesIn(folder);
    for (
      const [outputs, message] of [
        [["sub/../in"], /both an input and an output/],
        [["hard"], /both an input and an output/],
        [["soft"], /both an input and an output/],
        [["new", "sub/../new"], /same place/],
        [["new", "later"], /same place/],
        [["-", "/dev/stdout"], /same place/],
        [["missing/a"], /no folder/],
        [["in/a"], /no folder/],
        [["sub"], /names a folder/],
        [["loop"], /loop/],
        [["x".repeat(300)], /too long/],
      ]
    ) {
      assert.throws(
        () => checkOutputs(outputs.map(at), [at("in")]),
        (error) => error instanceof InputError && message.test(error.message),
        String(outputs),
      );
    }
    checkOutputs(["new", "sub/new", "-", "/dev/null", "/dev/null"].map(at), [
      at("in"),
      "/dev/null",
    ]);
    assert.deepEqual(namesIn(folder), before);
  }),
);
