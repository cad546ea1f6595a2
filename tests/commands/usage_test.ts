import assert from "node:assert/strict";
import { program } from "../../src/commands/program.ts";
import { progressLine } from "../../src/commands/progress.ts";
import * as value from "../../src/commands/values.ts";
import { inScratch, isInstalled, sfsdp, shell } from "./harness.ts";

Deno.test("every command's help has an example whose flags exist", () => {
  for (const command of program().commands) {
    let help = "";
    command.configureOutput({ writeOut: (text) => help += text }).outputHelp();
    const examples = help.split(/\nExamples?:\n/)[1];
    assert(examples.includes(`sfsdp ${command.name()}`));
    for (const flag of examples.match(/--[a-z-]+/g) ?? []) {
      assert(command.options.some(({ long }) => long === flag), flag);
    }
  }
});

Deno.test("help exits with 0; no command or a mistyped one, with 2", async () => {
  const [help, none, typo] = await Promise.all([["--help"], [], ["localise"]].map((a) => sfsdp(a)));
  assert.deepEqual([help.code, none.code, typo.code, none.err], [0, 2, 2, help.out]);
  assert.match(typo.err, /Did you mean localize/);
});

Deno.test("flag values are read strictly", () => {
  assert.deepEqual(["4G", "1.5 MiB", "2gb", "2000000"].map(value.byteSize), [
    2 ** 32,
    3 * 2 ** 19,
    2 ** 31,
    2e6,
  ]);
  for (const text of ["4", "", "G", "-1G", "0M", "4X"]) {
    assert.throws(() => value.byteSize(text), /4G/);
  }
  for (const text of ["", "0x10", "1,5", "1e999", "2m"]) assert.throws(() => value.finite(text));
  assert.equal(value.count("1e6"), 1_000_000);
  assert.deepEqual(["0", "3", "L1"].map(value.objective), ["zero", "l1-spread", "l1"]);
  assert.throws(() => value.wordOr("all", value.count)("0"), /1 or more, or "all"\./);
});

Deno.test("the progress line extrapolates the time left, once it can", () => {
  assert.match(
    progressLine({ stage: "relax", fraction: 0.25 }, 10),
    /^relax +\[#{6}-{18}\] 25%, about 30 s left$/,
  );
  assert.match(progressLine({ stage: "relax", fraction: 0.1 }, 60), /about 9 min left$/);
  assert.match(progressLine({ stage: "relax", fraction: 0 }, 10), / 0%$/);
});

Deno.test("bash completes commands, flags and values", () =>
  inScratch(async (folder) => {
    const { out } = await shell(
      folder,
      `source <(sfsdp completions bash)
       try() { COMP_WORDS=(sfsdp "$@"); COMP_CWORD=$#; _sfsdp || :; echo "\${COMPREPLY[*]}"; }
       try lo; try localize --max; try localize --side ""; try localize -o ""; try completions z`,
    );
    assert.equal(out, "localize\n--max-degree --max-memory\nabove below\n\nzsh\n");
  }));

Deno.test(
  "fish completes flags and values",
  { ignore: !isInstalled("fish") },
  () =>
    inScratch(async (folder) => {
      const script = `sfsdp completions fish | source
      complete -C "sfsdp localize --res"; complete -C "sfsdp localize --side a"`;
      assert.match((await shell(folder, script, ["fish", "-N"])).out, /^--residuals\t.*\nabove/);
    }),
);

Deno.test(
  "zsh registers the completion",
  { ignore: !isInstalled("zsh") },
  () =>
    inScratch(async (folder) => {
      const script =
        "autoload compinit; compinit -D -u; source <(sfsdp completions zsh); echo $_comps[sfsdp]";
      assert.equal((await shell(folder, script, ["zsh", "-f"])).out, "_sfsdp\n");
    }),
);
