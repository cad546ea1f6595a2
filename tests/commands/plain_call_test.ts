import assert from "node:assert/strict";
import { plainCall } from "../../src/commands/plain_call.ts";
import { program } from "../../src/commands/program.ts";

Deno.test("a plain call means what the parser would make of it", () => {
  for (const rest of [[], ["--dim", "3"], ["--anchors", "a.csv", "--dim", "2"]]) {
    const words = ["localize", "d.csv", ...rest];
    const root = program();
    let parsed;
    root.commands.find((command) => command.name() === "localize")
      .action((sources, flags) => parsed = { sources, flags });
    root.parse(words, { from: "user" });
    assert.deepEqual(plainCall(words), parsed);
  }
});

Deno.test("any other call is left to the parser", () => {
  for (
    const line of [
      "analyze d",
      "localize",
      "localize -",
      "localize d -q",
      "localize d --dim 4",
      "localize d --anchors",
      "localize d e",
    ]
  ) {
    assert.equal(plainCall(line.split(" ")), null);
  }
});
