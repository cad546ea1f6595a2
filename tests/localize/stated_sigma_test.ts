import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { pointsOf, solve, tagsInRoom, toAnchors, WALLS, warnings } from "./networks.ts";

/** Ranges of about 12, with constant noise of this size. */
function taped(noise, options) {
  const random = new Random(1), rows = toAnchors(tagsInRoom(6, random), WALLS, noise, random);
  return solve(rows, { anchors: pointsOf(WALLS), ...options });
}

Deno.test("a sigma that is taken as a share is said to be", async () => {
  const solution = await taped(0.1, { sigma: 0.01 });
  assert.equal(solution.report.noise.model, "relative");
  assert.match(warnings(solution), /--sigma 0\.01 as 1% of each distance.*--noise absolute/);
});

Deno.test("nothing is said of a share where the law is given, or the sigma is no share", async () => {
  const cases = {
    "a length": [0.01, { sigma: 0.01 }],
    "a share, as asked": [0.1, { sigma: 0.01, noise: "relative" }],
    "a length, as asked": [0.1, { sigma: 0.01, noise: "absolute" }],
    "refuted under both laws": [0.05, { sigma: 1e-4 }],
    "exact": [0, { sigma: 0 }],
  };
  for (const [name, [noise, options]] of Object.entries(cases)) {
    assert.doesNotMatch(warnings(await taped(noise, options)), /took --sigma/, name);
  }
});

Deno.test("a refuted sigma is not called a share, although the noise is proportional", async () => {
  const random = new Random(1), read = (length) => length * (1 + 0.02 * random.normal());
  const rows = toAnchors(tagsInRoom(30, random), WALLS, 0, random, read);
  const solution = await solve(rows, { anchors: pointsOf(WALLS), sigma: 0.001 });
  assert.equal(solution.report.noise.model, "relative");
  assert.match(warnings(solution), /far larger than the stated noise/);
  assert.doesNotMatch(warnings(solution), /took --sigma/);
});
