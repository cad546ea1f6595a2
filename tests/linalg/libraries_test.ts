import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { libraryCandidates } from "../../ffi/library.ts";
import { loadBackend } from "../../src/linalg/backend.ts";

const WIDE = `/usr/lib/${Deno.build.arch}-linux-gnu/liblapack64.so.3`;

Deno.test("a LAPACK with 64-bit integers is refused before it can crash us", {
  ignore: !existsSync(WIDE) && !Deno.env.get("CI"),
}, () => assert.throws(() => loadBackend(WIDE), /64-bit integers/));

Deno.test("Fedora's threaded OpenBLAS is tried before the reference LAPACK", {
  ignore: Deno.build.os !== "linux",
}, () => {
  const names = libraryCandidates(), place = names.indexOf("libopenblasp.so.0");
  assert.ok(place >= 0 && place < names.indexOf("liblapack.so.3"));
});
