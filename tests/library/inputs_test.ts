import assert from "node:assert/strict";
import * as sfsdp from "../../mod.ts";
import { toPoints } from "../../src/library/points_input.ts";
import { toRanges } from "../../src/library/ranges_input.ts";
import { Random } from "../../src/network/random.ts";

const refuses = (call, message) =>
  assert.rejects(async () => await call(), { name: "InputError", message });

Deno.test("every form of ranges means the same", () => {
  const expected = {
    ids: ["b", "7", "a"],
    from: Int32Array.of(0, 2),
    to: Int32Array.of(1, 0),
    distance: Float64Array.of(5, 0),
    sigma: Float64Array.of(1, 2),
  };
  for (
    const form of [
      expected,
      { ids: ["b", 7, "a"], from: [0, 2], to: [1, 0], distance: [5, 0], sigma: [1, 2] },
      { from: ["b", "a"], to: [7, "b"], distance: [5, 0], sigma: [1, 2] },
      [{ from: "b", to: 7, distance: 5, sigma: 1 }, { from: "a", to: "b", distance: 0, sigma: 2 }],
      [["b", "7", 5, 1], ["a", "b", 0, 2]].values(),
    ]
  ) assert.deepEqual(toRanges(form), expected);
});

Deno.test("intervals may be open, and may mix with distances", () => {
  const ranges = toRanges([{ from: 1, to: 2, upper: 4 }, { from: 2, to: 3, lower: 1 }, [1, 3, 2]]);
  assert.deepEqual([...ranges.distance], [NaN, NaN, 2]);
  assert.deepEqual([...ranges.lower, ...ranges.upper], [0, 1, 2, 4, Infinity, 2]);
  assert.deepEqual(toRanges(ranges), ranges);
});

Deno.test("every form of points means the same", () => {
  const expected = {
    ids: ["dim", "ids"],
    dim: 3,
    coordinates: Float64Array.of(1, 2, 3, NaN, NaN, 4),
  };
  for (
    const form of [
      expected,
      { dim: [1, 2, 3], ids: [null, NaN, 4] },
      { dim: { x: 1, y: 2, z: 3 }, ids: { z: 4 } },
      new Map([["dim", Float64Array.of(1, 2, 3)], ["ids", [null, null, 4]]]),
      [{ id: "dim", x: 1, y: 2, z: 3 }, { id: "ids", z: 4 }],
    ]
  ) assert.deepEqual(toPoints("anchors", form), expected);
});

Deno.test("a wrong argument is refused by name and value", async () => {
  const ok = [["a", "b", 1]];
  for (
    const [ranges, options, message] of [
      ["distances.csv", {}, /ranges must be an object, but is "distances.csv"/],
      [[], {}, /empty/],
      [[...ok, ["a", "c", -1]], {}, /ranges\[1\].distance .* but is -1/],
      [[["a", "b", "1"]], {}, /distance .* but is "1"/],
      [[{ from: "a", to: "b", range: 1 }], {}, /distance .* but is undefined/],
      [[{ source: "a", to: "b", distance: 1 }], {}, /ranges\[0\].from/],
      [[["a", "c", 1, 0.1], ...ok], {}, /ranges\[1\].sigma/],
      [[{ from: "a", to: "b", lower: 2, upper: 1 }], {}, /lower 2 above upper 1/],
      [[{ from: "a", to: "b", distance: 1, upper: 2 }], {}, /both a distance and bounds/],
      [{ ids: ["a", "b"], from: [0], to: [2], distance: [1] }, {}, /ranges.to\[0\] .* 0 to 1/],
      [{ from: ["a"], to: ["b"], distance: [1, 2] }, {}, /distance.length must be 1/],
      [ok, { anchor: {} }, /no option "anchor"/],
      [ok, { method: "fast" }, /fast/],
      [ok, { anchors: { a: [0, 0], b: [0, 0, 1] } }, /anchors\["b"\].length must be 2/],
      [ok, { anchors: { a: [0, Infinity] } }, /anchors\["a"\]\[1\]/],
      [ok, { anchors: [{ id: "a", lat: 1, lon: 2 }] }, /x and y/],
      [ok, { anchors: [["a", [0, 0]], ["a", [1, 1]]] }, /"a" twice/],
    ]
  ) await refuses(() => sfsdp.localize(ranges, options), message);
  await refuses(() => sfsdp.generate({ sensors: 1.5 }), /options.sensors .* 1.5/);
  await refuses(() => sfsdp.writePositions("-", {}), /result of localize/);
  const sdp = { cost: [1], blockSizes: [-2], matrix: [1], block: [0], row: [0], value: [1] };
  await refuses(() => sfsdp.solveSdp({ ...sdp, column: [1] }), /outside block 0/);
});

Deno.test("arbitrary values are either converted or refused with InputError", () => {
  const random = new Random(5), pick = (list) => list[random.below(list.length)];
  const leaves = [0, 1, 2, 3, -1, 0.5, NaN, Infinity, "a", "b", "", null, undefined, true, 1n];
  const keys = "from to distance sigma lower upper ids dim coordinates id x y z".split(" ");
  const junk = (depth) => {
    const items = () => Array.from({ length: random.below(5) }, () => junk(depth - 1));
    if (depth === 0 || random.uniform() < 0.3) return pick(leaves);
    return random.below(2)
      ? items()
      : Object.fromEntries(items().map((item) => [pick(keys), item]));
  };
  for (let trial = 0; trial < 5000; trial++) {
    const value = junk(3);
    for (const convert of [toRanges, (input) => toPoints("points", input)]) {
      try {
        convert(value);
      } catch (error) {
        assert(error instanceof sfsdp.InputError, `${Deno.inspect(value)}: ${error.stack}`);
      }
    }
  }
});
