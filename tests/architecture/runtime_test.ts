// The library must run on Node 20 and in browsers too.
import assert from "node:assert/strict";
import { join } from "node:path";
import { filesUnder, ROOT } from "../../scripts/build/checkout.ts";
import { fromWindows1252, groupBy, sharedCount, streamOf } from "../../src/runtime/builtins.ts";
import { systemWords } from "../../src/runtime/mod.ts";
import { deno } from "../commands/harness.ts";

const OF_DENO = ["ffi/library.ts", "src/runtime/deno.ts"];

Deno.test("outside Deno's own files, the library's types are those of Node 20", async () => {
  const config = Deno.makeTempFileSync({ suffix: ".json" });
  const { imports: { sfsdp: _, ...imports } } = JSON.parse(
    Deno.readTextFileSync(join(ROOT, "deno.json")),
  );
  const lib = ["es2023", "es2024.string", "dom", "dom.iterable", "dom.asynciterable"];
  Deno.writeTextFileSync(
    config,
    JSON.stringify({ imports, nodeModulesDir: "none", lock: false, compilerOptions: { lib } }),
  );
  const { err } = await deno(["check", "--config", config, "mod.ts"], { env: { NO_COLOR: "1" } });
  Deno.removeSync(config);
  const faulty = new Set(
    err.match(/(?<=^ +at file:\/\/)[^:]+/gm)?.map((path) => path.slice(ROOT.length)),
  );
  assert.deepEqual([...faulty].sort(), OF_DENO, err.slice(-3000));
});

Deno.test("nor does it use what those types would let pass", () => {
  const newer = /\busing \w+ =|\bnavigator\.\w+(?<!\.js)\b|\bURL\.parse\b|\bJSON as\b/;
  const files = filesUnder(join(ROOT, "src")).filter((name) => /^(?!commands\/).*\.ts$/.test(name));
  const found = files.filter((name) => newer.test(Deno.readTextFileSync(join(ROOT, "src", name))));
  assert.deepEqual(found, ["runtime/deno.ts"]);
});

Deno.test("the stand-ins for newer built-ins agree with them", async () => {
  const numbers = [5, 2, 8, 3, 2, 7], keyOf = (value, k) => (value + k) % 3;
  assert.deepEqual([...groupBy(numbers.values(), keyOf)], [...Map.groupBy(numbers, keyOf)]);
  const [one, other] = [new Set(numbers), new Set([2, 3, 4])];
  assert.equal(sharedCount(one, other), one.intersection(other).size);
  const bytes = Uint8Array.from({ length: 256 }, (_, k) => k);
  assert.equal(fromWindows1252(bytes), new TextDecoder("windows-1252").decode(bytes));

  const events = [];
  const reader = streamOf((function* () {
    try {
      for (const value of numbers) yield (events.push(value), value);
    } finally {
      events.push("closed");
    }
  })()).getReader();
  assert.equal((await reader.read()).value, 5);
  await reader.cancel();
  assert.deepEqual(events, [5, "closed"]);
});

Deno.test("a failure of the system has the same words in Deno and in Node", () => {
  const messages = [
    "No space left on device (os error 28): write '/a, b'",
    "ENOSPC: no space left on device, write '/a, b'",
    "x is not a function",
  ];
  assert.deepEqual(messages.map((text) => systemWords(new Error(text))), [
    "no space left on device",
    "no space left on device",
    undefined,
  ]);
});
