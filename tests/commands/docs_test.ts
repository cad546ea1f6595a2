// Every ```sh block of a page is run, in order, in one scratch folder. A ```bash block is for what
// is too slow to run here or installs something. A bare distances.csv is the README's example.
import assert from "node:assert/strict";
import { needs } from "../formats/support.ts";
import { blocksOf, codeIn, deno, EXAMPLE, inScratch, ROOT, sfsdp, shell } from "./harness.ts";

const REACHES_OUTSIDE =
  /^\s*(git|npm|npx|scp|ssh|curl|wget|sudo|apt|apt-get|brew|deno install)\s|~\//;
const pages = [
  "README.md",
  ...[...Deno.readDirSync(`${ROOT}/docs`)].map(({ name }) => `docs/${name}`).sort(),
].filter((page) => page.endsWith(".md"));

for (const page of pages) {
  const lines = codeIn(page, "sh").flatMap((body) => body.split("\n"))
    .filter((line) => !/scripts\/(test|compile)\b/.test(line));
  const solvers = lines.flatMap((line) => /--solver (sdpa|csdp)/.exec(line)?.[1] ?? []);
  Deno.test(`the commands in ${page} work`, needs(...solvers), async () => {
    for (const { language, body } of blocksOf(page)) {
      const callsTool = /^(\$ )?(sfsdp|scripts\/run) /m.test(body);
      assert(!callsTool || ["sh", "bash"].includes(language), `fence this as sh or bash:\n${body}`);
    }
    assert.deepEqual(lines.filter((line) => REACHES_OUTSIDE.test(line)), [], "fence these as bash");
    await inScratch(async (folder) => {
      for (const name of ["distances.csv", "anchors.csv", "truth.csv"]) {
        Deno.copyFileSync(`${folder}/examples/${name}`, `${folder}/${name}`);
      }
      const { code, err } = await shell(folder, ["set -x", ...lines].join("\n"));
      assert.equal(code, 0, err);
    });
  });
}

Deno.test("the examples in docs/library.md run", async () => {
  const blocks = codeIn("docs/library.md", "ts");
  assert(blocks.length > 0);
  for (const input of blocks) {
    const { code, err } = await deno(["run", "-A", "--config", "deno.json", "-"], { input });
    assert.equal(code, 0, err);
  }
});

Deno.test("the README's sample output is what its first command prints", async () => {
  const readme = Deno.readTextFileSync(`${ROOT}/README.md`);
  assert(readme.includes(`scripts/run localize ${EXAMPLE.join(" ")}\n`));
  const [sample] = codeIn("README.md", "text");
  const { out } = await sfsdp(["localize", ...EXAMPLE]);
  const rounded = out.replace(/\d+\.\d+/g, (number) => Number(number).toFixed(4));
  assert.equal(rounded.slice(0, sample.length), sample);
});
