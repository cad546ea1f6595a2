// What only one part of the estimator may know.
import assert from "node:assert/strict";
import { join } from "node:path";
import { filesUnder, ROOT } from "../../scripts/build/checkout.ts";

const ESTIMATOR =
  "model locate kinds fit search start patches prepare verdict report track study network".split(
    " ",
  );
const FILES = [
  "localize.ts",
  ...ESTIMATOR.flatMap((part) =>
    filesUnder(join(ROOT, "src", part)).map((name) => join(part, name))
  ),
];

/** The files whose code, without its comments, has the pattern. */
const filesWith = (pattern) =>
  FILES.filter((file) =>
    pattern.test(
      Deno.readTextFileSync(join(ROOT, "src", file)).replace(/\/\*[^]*?\*\/|\/\/.*/g, ""),
    )
  );

Deno.test("only the kinds' own files tell one kind from another", () => {
  const asks =
    /"(arrival|difference|rssi)"|\b(ARRIVAL|DIFFERENCE|STRENGTH|DISTANCE)\b|\.kind [!=]== "|\.emission\b|[{,] emission[ ,]|\.relativeSigma\b/;
  const files = filesWith(asks);
  assert.ok(files.includes("kinds/mod.ts"), "the search finds nothing");
  // That one declares the names.
  assert.deepEqual(files.filter((file) => !file.startsWith("kinds/")), ["network/types.ts"]);
});

Deno.test("only Variables knows where the unknowns beyond the points stand", () => {
  const counts =
    /(state|mode|variance)(\[|\.(subarray|slice|at)\()[^\]\n]*(points\.length|3 \* (network\.)?count|-1\))|(points|state)\.length [-+]|3 \* (network\.)?count \+|\.coordinates [-+]/;
  // The edgewise solver is given the number of shared unknowns, and lays out its own border.
  assert.deepEqual(filesWith(counts).sort(), [
    "fit/border.ts",
    "fit/normal.ts",
    "model/variables.ts",
  ]);
});
