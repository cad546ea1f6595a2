import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { plot } from "../../src/plot/mod.ts";
import { writePages } from "./pages.ts";
import { madeUp } from "./solutions.ts";

const here = (...names) => join(import.meta.dirname, ...names);
const chromium = Deno.env.get("PATH").split(delimiter)
  .flatMap((folder) => [join(folder, "chromium"), join(folder, "chromium-browser")])
  .find((path) => existsSync(path));

async function deno(...args) {
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), { args }).output();
  const [output, errors] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  assert.ok(success, output + errors);
  return output;
}

// The browser's driver has a configuration of its own, so that only this test downloads it.
Deno.test("the page works in Chromium", { ignore: !chromium && !Deno.env.get("CI") }, async () => {
  assert.ok(chromium, "CI needs chromium on PATH");
  const folder = await Deno.makeTempDir();
  try {
    await writePages(folder);
    const config = ["--frozen", "--no-check", "--config", here("browser/deno.json")];
    await deno("test", "-A", ...config, here("browser/checks.ts"), "--", chromium, folder);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});

Deno.test(
  "the live page works in Chromium",
  { ignore: !chromium && !Deno.env.get("CI") },
  async () => {
    const config = ["--frozen", "--no-check", "--config", here("browser/deno.json")];
    await deno("test", "-A", ...config, here("browser/live.ts"), "--", chromium);
  },
);

Deno.test("a minified bundle draws the same pictures with no permission at all", async () => {
  const folder = await Deno.makeTempDir();
  try {
    const [entry, bundle] = [join(folder, "entry.ts"), join(folder, "bundle.js")];
    await Deno.writeTextFile(
      entry,
      `import { plot } from "${import.meta.resolve("../../src/plot/mod.ts")}";
      import { madeUp } from "${import.meta.resolve("./solutions.ts")}";
      for (const format of ["svg", "html"]) console.log(await plot(madeUp().solution, format));`,
    );
    await deno("bundle", "--minify", "--config", here("../../deno.json"), "-o", bundle, entry);
    const { solution } = madeUp();
    const expected = `${await plot(solution, "svg")}\n${await plot(solution, "html")}\n`;
    assert.equal(await deno("run", "--no-config", "--no-prompt", bundle), expected);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});
