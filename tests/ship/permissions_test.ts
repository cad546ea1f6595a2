import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT } from "../../scripts/build/checkout.ts";
import { scratchTest, shell, succeed } from "./user.ts";

const TRIANGLE = "from,to,distance\na,b,3\nb,c,4\na,c,5\n";
const sfsdp = (permissions) => `deno run --no-prompt ${permissions} '${join(ROOT, "cli.ts")}'`;

function assertTriangle(csv) {
  const [a, , c] = csv.trim().split("\n").slice(1).map((row) => row.split(","));
  assert.ok(Math.abs(Math.hypot(a[1] - c[1], a[2] - c[2]) - 5) < 1e-6, csv);
}

scratchTest("with no permission, standard input is localized after a warning", async (dir) => {
  const { stdout, stderr } = await succeed(`${sfsdp("")} localize`, dir, { input: TRIANGLE });
  assertTriangle(stdout);
  assert.match(stderr, /--allow-ffi/);
});

scratchTest("reading one file and FFI are enough for OpenBLAS", async (dir) => {
  Deno.writeTextFileSync(join(dir, "in.csv"), TRIANGLE);
  const permissions = "--allow-read=in.csv --allow-ffi";
  const { stdout, stderr } = await succeed(`${sfsdp(permissions)} localize in.csv`, dir);
  assertTriangle(stdout);
  assert.doesNotMatch(stderr, /portable/);
});

scratchTest("output files need their own folder and no other", async (dir) => {
  Deno.mkdirSync(join(dir, "out"));
  const run = (permissions) =>
    shell(`${sfsdp(permissions)} localize -o out/a.csv --plot out/a.html`, dir, {
      input: TRIANGLE,
    });
  assert.notEqual((await run("--allow-read=out")).code, 0);
  const { code, stderr } = await run("--allow-read=out --allow-write=out");
  assert.equal(code, 0, stderr);
  assertTriangle(Deno.readTextFileSync(join(dir, "out/a.csv")));
});

scratchTest("SFSDP_LAPACK counts only where it may be read", async (dir) => {
  const backend = async (permissions) => {
    const line = `SFSDP_LAPACK=portable ${sfsdp(permissions)} doctor --json`;
    return JSON.parse((await succeed(line, dir)).stdout).backend;
  };
  assert.equal(await backend("--allow-ffi --allow-env=SFSDP_LAPACK"), "portable");
  assert.notEqual(await backend("--allow-ffi"), "portable");
});
