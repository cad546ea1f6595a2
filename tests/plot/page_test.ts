import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { plot } from "../../src/plot/mod.ts";
import { inFolder } from "../formats/support.ts";
import { writeEverydayPages, writePages } from "./pages.ts";
import { madeUp } from "./solutions.ts";

const here = (...names) => join(import.meta.dirname, ...names);
const onPath = (...names) =>
  Deno.env.get("PATH").split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)))
    .find((path) => existsSync(path));
const BROWSERS = {
  Chromium: onPath("chromium", "chromium-browser"),
  Firefox: onPath("firefox-esr", "firefox"),
};

async function deno(...args) {
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), { args }).output();
  const [output, errors] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  assert.ok(success, output + errors);
  return output;
}

// The browser's driver has a configuration of its own, so that only these tests download it.
function inBrowser(subject, name, file, { prepare = () => {}, only = "" } = {}) {
  const browser = BROWSERS[name], ignore = !browser && !Deno.env.get("CI");
  Deno.test(
    `${subject} in ${name}`,
    { ignore },
    inFolder(async (folder) => {
      assert.ok(browser, `CI needs ${name} on PATH`);
      await prepare(folder);
      const flags = [
        "--frozen",
        "--no-check",
        "--config",
        here("browser/deno.json"),
        "--filter",
        `/${only}/`,
      ];
      const output = await deno(
        "test",
        "-A",
        ...flags,
        here("browser", file),
        "--",
        browser,
        folder,
      );
      assert.match(output, /[1-9]\d* passed/);
    }),
  );
}

inBrowser("the saved page works", "Chromium", "checks.ts", { prepare: writePages });
inBrowser("the live page works", "Chromium", "live.ts");
inBrowser("the pages agree with the CSV", "Chromium", "kinds.ts");
inBrowser("the saved page works", "Firefox", "checks.ts", {
  prepare: writeEverydayPages,
  only: "outlier|ambiguous|dots of a floor plan|one height",
});
inBrowser("the live page works", "Firefox", "live.ts", { only: "first live map" });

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
