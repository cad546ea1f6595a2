import assert from "node:assert/strict";
import { InputError } from "../../src/errors.ts";
import { formatSdpa, parseSdpa } from "../../src/io/sdpa.ts";
import { Random } from "../../src/network/random.ts";
import { bytesOf, decode, mutations, sdp, textOf } from "./support.ts";

const HEADER = "2\n2\n2 -1\n1 -20\n";
const PLAIN = HEADER + "0 1 1 2 0.5\n1 1 1 1 1\n2 2 1 1 -0.003\n";

Deno.test("every dialect gives the same problem", () => {
  const expected = sdp([1, -20], [2, -1], [[0, 0, 0, 1, 0.5], [1, 0, 0, 0, 1], [
    2,
    1,
    0,
    0,
    -0.003,
  ]]);
  for (
    const text of [
      PLAIN,
      PLAIN.replaceAll("\n", "\r\n").trim(),
      PLAIN.replaceAll("\n", "\r").replaceAll(" ", "\t"),
      `\ufeff"a title with 3 numbers\n* 4 more\n\n${PLAIN}`,
      "2 = mDIM\n2=nBLOCK\n(2, -1) = bLOCKsTRUCT\n{+1.0,-2E+1}\n{0,1,1,2,.5}\n1,1,1,1,1.\n2 2 1 1 -3D-3",
      "2 variables\n2 blocks\n2\n-1 sizes of 2 blocks\n{\n1,\n-20\n}\n" +
      "0 1 2 1 0.5 * lower triangle\n* 7 7\n1.0 1 1 1 1\n2 2 1 1 -0.003 last",
    ]
  ) assert.deepEqual(parseSdpa(text, "a"), expected, text);
});

Deno.test("faults are refused with the file, the line and the value", () => {
  for (
    const [text, message] of [
      ["", /line 1: the file ends before the number of variables/],
      ["from,to,distance\n", /line 1: .*"from"/],
      ["1e12\n1\n1\n", /line 1: the number of variables is 1000000000000/],
      ["1\n-1\n", /line 2: the number of blocks is -1/],
      ["1\n1\n0\n1\n", /line 3: a block's size is 0/],
      ["1\n1\n100000\n1\n1 1 1 1 1", /line 3: .*100000.*limit/],
      ["2\n1\n2\n1\n0 1 1 1 1\n", /line 5: the cost vector should be 2 numbers, not 6/],
      [HEADER, /line 4: .*before its first entry/],
      [HEADER + "1 1 1 1", /line 5: an entry has 4 numbers/],
      [HEADER + "1 1 1 1 1,5", /line 5: an entry has 6 numbers/],
      [HEADER + "1 1 1 1 nan", /line 5: .*"nan"/],
      [HEADER + "1 1 1 1 1e999", /line 5: .*"1e999"/],
      [HEADER + "1 1 1 1 0x10", /line 5: .*"0x10"/],
      [HEADER + "3 1 1 1 1", /line 5: the matrix is 3/],
      [HEADER + "1 0 1 1 1", /line 5: the block is 0/],
      [HEADER + "1 1 1.5 1 1", /line 5: the row is 1.5/],
      [HEADER + "1 1 1 3 1", /line 5: the column is 3/],
      ["1\n1\n-2\n1\n1 1 1 2 1", /line 5: \(1, 2\) is off the diagonal/],
      [PLAIN + "0 1 2 1 0.5", /line 8: .*also on line 5/],
    ]
  ) {
    assert.throws(() => parseSdpa(text, "p.dat-s"), { name: "InputError", message }, text);
    assert.throws(() => parseSdpa(text, "p.dat-s"), /p\.dat-s, line/);
  }
});

Deno.test("writing adds up repeated places and keeps every matrix", () => {
  const matrices = ({ matrix, block, row, column, value }) => {
    const sums = {};
    value.forEach((entry, e) => {
      const place = [matrix[e], block[e], [row[e], column[e]].sort()].join();
      sums[place] = (sums[place] ?? 0) + entry;
    });
    return Object.fromEntries(Object.entries(sums).filter(([, sum]) => sum !== 0));
  };
  for (let seed = 0; seed < 50; seed++) {
    const random = new Random(seed);
    const sizes = [3, -4, 1, 2];
    const entries = Array.from({ length: 80 }, () => {
      const block = random.below(4);
      const row = random.below(Math.abs(sizes[block]));
      const column = sizes[block] < 0 ? row : random.below(sizes[block]);
      return [random.below(3), block, row, column, (random.below(5) - 2) / 3];
    });
    const problem = sdp([random.normal(), 1e-300], sizes, entries);
    const back = parseSdpa(textOf(formatSdpa(problem)), "a");
    assert.deepEqual([back.cost, back.blockSizes], [problem.cost, problem.blockSizes]);
    assert.deepEqual(matrices(back), matrices(problem));
    assert.ok(!back.value.includes(0));
  }
});

Deno.test("a garbled file is read as a valid problem or refused", () => {
  let accepted = 0;
  for (const bytes of mutations(bytesOf([PLAIN]), bytesOf(['0129-+.e \n,{*"x\0é']), 5000)) {
    let problem;
    try {
      problem = parseSdpa(decode(bytes), "a");
    } catch (error) {
      assert.ok(error instanceof InputError, error);
      continue;
    }
    accepted++;
    const { cost, blockSizes, matrix, block, row, column, value } = problem;
    assert.ok([...cost, ...value].every(Number.isFinite));
    assert.ok(matrix.every((k) => k >= 0 && k <= cost.length));
    assert.ok(row.every((i, e) => i >= 0 && column[e] < Math.abs(blockSizes[block[e]])));
  }
  assert.ok(accepted > 50);
});
