import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/build/checkout.ts";
import {
  assertAlikeOnNode,
  assertFilesOnNode,
  assertInBrowsers,
  assertRecipes,
  assertTypedOnNode,
  TOOLS,
} from "./elsewhere.ts";
import { assertMainJob, copyCheckout, scratchTest, shell, succeed, VERSION } from "./user.ts";

// A `deno` that fails comes first on PATH, so the npm package has to use its own.
async function withoutDeno(dir) {
  await succeed("mkdir decoy && ln -s /bin/false decoy/deno", dir);
  return `PATH=${dir}/decoy:$PATH`;
}

scratchTest("deno install from a clone", async (dir) => {
  copyCheckout(join(dir, "origin"));
  await succeed(`git clone -q file://${dir}/origin sfsdp && mkdir work`, dir);
  await succeed(
    `DENO_INSTALL_ROOT=${dir} deno install --global --allow-all --name sfsdp --config deno.json cli.ts`,
    join(dir, "sfsdp"),
  );
  await assertMainJob("../bin/sfsdp", join(dir, "work"));
  assert.equal((await succeed("git status --short", join(dir, "sfsdp"))).stdout, "");
});

scratchTest("npm install from a git URL", async (dir) => {
  copyCheckout(join(dir, "origin"));
  await succeed(`npm install --global --prefix . git+file://${dir}/origin && rm -rf origin`, dir);
  const command = `${await withoutDeno(dir)} bin/sfsdp`;
  await assertMainJob(command, dir);
  assert.equal((await shell(`${command} localize absent.csv`, dir)).code, 2);
});

scratchTest("the npm tarball", async (dir, t) => {
  copyCheckout(join(dir, "checkout"));
  await succeed("checkout/scripts/pack . && rm -rf checkout", dir);
  await succeed(`npm install --prefix . ./sfsdp-${VERSION}.tgz ${TOOLS}`, dir);

  await t.step("does the main job with the Deno it brings", async () => {
    await assertMainJob(`${await withoutDeno(dir)} node_modules/.bin/sfsdp`, dir);
  });

  cpSync(join(ROOT, "examples"), join(dir, "examples"), { recursive: true });
  await t.step("runs the manual's programs under plain node", () => assertRecipes(dir));
  await t.step("gives on Node what it gives on Deno", () => assertAlikeOnNode(dir));
  await t.step("reads and writes files on Node", () => assertFilesOnNode(dir));
  await t.step("is a typed library for Node", () => assertTypedOnNode(dir));
  await t.step("solves in browsers, bundled or not", () => assertInBrowsers(dir));

  await t.step("is a typed library for Deno", async () => {
    const program = (dim) =>
      `import { localize } from "sfsdp";
       const ranges = [["a", "b", 3], ["b", "c", 4], ["a", "c", 5]] as const;
       const records = ranges.map(([from, to, distance]) => ({ from, to, distance }));
       console.log((await localize(records, { dim: ${dim} })).report.method);`;
    Deno.writeTextFileSync(join(dir, "right.ts"), program("2"));
    Deno.writeTextFileSync(join(dir, "wrong.ts"), program('"two"'));
    assert.match((await succeed("deno run --check right.ts", dir)).stdout, /^\w+\n$/);
    assert.match(
      (await shell("deno check wrong.ts", dir)).stderr,
      /TS2322.*'string' is not assignable/,
    );
  });
});
