import assert from "node:assert/strict";
import { gunzipSync } from "node:zlib";
import { program } from "../../src/commands/program.ts";
import { numberCell } from "../../src/io/write/csv.ts";
import { namesIn } from "../formats/support.ts";
import { EXAMPLE, inScratch, records, sfsdp } from "./harness.ts";

const WALK = ["examples/walk/log.csv", "--anchors", "examples/walk/anchors.csv"];

Deno.test("a file named .gz is compressed, keeps its format, and reads back", () =>
  inScratch(async (cwd) => {
    const names = {
      "-o": "a.json",
      "--residuals": "b.csv",
      "--readings": "c.csv",
      "--adjustment": "d.txt",
    };
    for (const end of ["", ".gz"]) {
      await sfsdp([
        "localize",
        ...EXAMPLE,
        ...Object.entries(names).flatMap(([flag, name]) => [flag, name + end]),
      ], { cwd });
    }
    for (const name of Object.values(names)) {
      const both = [
        gunzipSync(Deno.readFileSync(`${cwd}/${name}.gz`)).toString(),
        Deno.readTextFileSync(`${cwd}/${name}`),
      ];
      assert.equal(...both.map((text) => text.split('"nodes": [').at(-1)));
    }
    assert.match(
      (await sfsdp(["evaluate", "a.json.gz", "--truth", "examples/truth.csv"], { cwd })).out,
      /RMSD/i,
    );
  }));

Deno.test("--digits rounds lengths, and gives degrees five more", async () => {
  const rounded = (text, digits, names) =>
    records(text).map((row) => ({
      ...row,
      ...Object.fromEntries(
        names.map((
          name,
        ) => [name, row[name] && (Number(Number(row[name]).toFixed(digits)) + 0).toFixed(digits)]),
      ),
    }));
  const input =
    "name,lat,lon,distance\na,46.07,11.12,96\nb,46.07,11.122,135\nc,46.0715,11.121,93\n";
  const calls = [
    [["localize", ...EXAMPLE], 3, ["x", "y", "error"]],
    [["localize", ...EXAMPLE, "-o", "/dev/null", "--residuals", "-"], 1, [
      "distance",
      "fitted",
      "residual",
    ]],
    [["track", ...WALK], 0, ["x", "y", "error"]],
    [["track", "--follow", ...WALK], 2, ["x", "y", "error"]],
  ];
  await Promise.all(calls.map(async ([call, digits, names]) => {
    const [whole, short] = await Promise.all([
      sfsdp(call),
      sfsdp([...call, "--digits", `${digits}`]),
    ]);
    assert.deepEqual(records(short.out), rounded(whole.out, digits, names));
  }));
  assert.match(
    (await sfsdp(["localize", "--digits", "2"], { input })).out,
    /^tag,46\.\d{7},11\.\d{7},located,\d+\.\d\d$/m,
  );
  assert.deepEqual([-0.0004, -0.0006, NaN].map((value) => numberCell(value, 3)), [
    "0.000",
    "-0.001",
    "",
  ]);
  assert.equal((await sfsdp(["localize", ...EXAMPLE, "--digits", "16"])).code, 2);
});

Deno.test("the help explains each status and exit code, and every help ends with its examples", () => {
  const root = program(),
    helpOf = (command) => {
      let help = "";
      command.configureOutput({ writeOut: (text) => help += text }).outputHelp();
      return help;
    };
  for (const word of ["anchor", "located", "ambiguous", "unlocated", 0, 1, 2, 3]) {
    assert.match(helpOf(root), new RegExp(`^  ${word}  +[A-Z]`, "m"));
  }
  for (const command of [root, ...root.commands]) {
    assert.match(helpOf(command), /\nExamples?:(\n {2}.*sfsdp .*)+\n$/);
  }
});

Deno.test("generate makes no folder named -", () =>
  inScratch(async (cwd) => {
    const before = namesIn(cwd), { code, err } = await sfsdp(["generate", "--out", "-"], { cwd });
    assert.deepEqual([code, namesIn(cwd), /give --out FOLDER/.test(err)], [2, before, true]);
  }));
