import assert from "node:assert/strict";
import manifest from "../../package.json" with { type: "json" };
import { VERSION } from "./user.ts";

const read = (path) => Deno.readTextFileSync(new URL(`../../${path}`, import.meta.url));

Deno.test("package.json and CITATION.cff have the version of deno.json", () => {
  assert.equal(manifest.version, VERSION);
  assert.equal(read("CITATION.cff").match(/^version: (.*)$/m)[1], VERSION);
});

Deno.test("the npm package brings the Deno that the scripts pin", () => {
  const pinned = read("scripts/lib/toolchain.sh").match(/^deno_version=(.*)$/m)[1];
  assert.deepEqual([...new Set(Object.values(manifest.optionalDependencies))], [pinned]);
});
