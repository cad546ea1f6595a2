import assert from "node:assert/strict";
import { InputError } from "../../src/errors.ts";
import { Random } from "../../src/network/random.ts";
import { live, printed, PRINTERS, roundsOf, whole } from "./printers.ts";
import { readings, refused } from "./saving.ts";

const SEED = Number(Deno.env.get("FUZZ_SEED") ?? 1);

for (const [name, printer] of Object.entries(PRINTERS)) {
  const [ids, tag, , , options] = printer;
  Deno.test(`${name}: whole, and live in chunks of any size, it gives what was written`, async () => {
    for (let seed = SEED; seed < SEED + 8; seed++) {
      const random = new Random(seed), rounds = roundsOf(random, 12);
      const ending = ["\n", "\r\n", "\r"][seed % 3];
      const text = printed(printer, rounds).replace(/(?<!\r)\n/g, ending),
        file = await whole(text, options);
      const expected = rounds.flatMap((round) =>
        round.flatMap((length, a) => length > 0 ? [[tag, ids[a], length]] : [])
      );
      assert.deepEqual(file.rows.map((row) => row.slice(2)), expected);
      assert.equal(new Set(file.rows.map(([time]) => time)).size, rounds.length);
      const stream = await live(text, options, () => 1 + random.below(4 ** (1 + seed % 5)));
      assert.deepEqual([stream.rows, stream.notes, stream.warnings], [
        file.rows,
        file.notes,
        file.warnings,
      ]);
    }
  });
}

Deno.test("a line that was cut at either end never gives a wrong reading", async () => {
  const rounds = roundsOf(new Random(1), 5), lengths = new Set(rounds.flat());
  for (
    const name of [
      "lec",
      "qorvo",
      "qorvo as JSON",
      "mauwb",
      "mauwb as JSON",
      "trek",
      "trek's viewer",
      "dw1000",
    ]
  ) {
    const [ids, , , write] = PRINTERS[name], [first, ...rest] = rounds.map(write);
    for (let cut = 1; cut < first.length; cut += 2) {
      // A number that lost its last digits at the very end of a line cannot be told from a whole one.
      const texts = [
        [first.slice(cut), ...rest],
        ...name === "lec" ? [] : [[...rest, first.slice(0, cut)]],
      ];
      for (const text of texts) {
        const { rows } = await whole(text.join("\n"));
        assert.ok(
          rows.every(([, , , id, length]) => ids.includes(id) && lengths.has(length)),
          `${name}: ${cut}`,
        );
      }
    }
  }
});

Deno.test("fuzz: a damaged device's log is read soundly or refused", async () => {
  const random = new Random(SEED), printers = [...Object.values(PRINTERS), MASLOW];
  const pieces = [...'\n\r\0 ,;"-.09[]{}():=', "", "", "1e999", "null", "é", "0x", "%time,field."];
  const isSound = ([time, stamp, tag, id, length]) =>
    Number.isFinite(time) && stamp && tag && id && length >= 0 && length < Infinity;
  let accepted = 0;
  for (let round = 0; round < 1500; round++) {
    const printer = printers[round % printers.length];
    let text = printed(printer, roundsOf(random, 4));
    for (let edits = 1 + random.below(5); edits > 0; edits--) {
      const at = random.below(text.length);
      text = text.slice(0, at) + pieces[random.below(pieces.length)] +
        text.slice(at + random.below(4) ** 2);
    }
    for (const read of [whole, live]) {
      await read(text, printer[4], () => 200).then(({ rows }) => {
        assert.ok(rows.every(isSound), JSON.stringify(text));
        accepted++;
      }, (error) => {
        assert.ok(error instanceof InputError, `${error.stack}\non ${JSON.stringify(text)}`);
        assert.doesNotMatch(error.message, /\p{Cc}|undefined/u, text);
      });
    }
  }
  assert.ok(accepted > 1500);
});

const belts = (round) =>
  `{${["bl", "br", "tr", "tl"].map((id, k) => `${id}:${1000 * round[k]}`).join(",   ")}}`;
const MASLOW = [[], "", "", (round) => `CLBM:[${belts(round)},${belts(round)},]`];

Deno.test("of a Maslow's lines the last whole one counts, without its damaged places", async () => {
  const [a, b] = [[1, 2, 3, 4], [2, 3, 4, 5]].map(belts);
  const text = `CLBM:[${a},]\n[MSG:INFO: CLBM:[${a},{bl:19 tr:3},${b}]]\nCLBM:[${b},{bl:1`;
  const { rows, notes, warnings } = await readings(text);
  assert.deepEqual(
    rows.map(String),
    "1,bl,1 1,br,2 1,tr,3 1,tl,4 3,bl,2 3,br,3 3,tr,4 3,tl,5".split(" "),
  );
  assert.match(`${notes} ${warnings}`, /1 line cut short.*4 failed readings/);
});

Deno.test("Pozyx and the TREK viewer give their anchors in metres", async () => {
  const rounds = roundsOf(new Random(1), 3),
    first = async (
      name,
    ) => [...(await whole(printed(PRINTERS[name], rounds))).anchors.coordinates.subarray(0, 3)];
  assert.deepEqual([await first("pozyx"), await first("trek's viewer")], [[0, -0.09, 0.38], [
    -0.13,
    0,
    2,
  ]]);
});

Deno.test("the lines of two devices need --format, unless one has more", async () => {
  const rounds = roundsOf(new Random(1), 2),
    [lec, links] = ["lec", "qorvo as JSON"].map((name) => printed(PRINTERS[name], rounds));
  await refused(whole(lec + links), /--format lec or --format qorvo/);
  assert.equal((await whole(lec + links, { format: "qorvo" })).rows[0][3], "0x0001");
  assert.equal((await whole(lec + lec + links)).rows[0][3], "0A01");
});

Deno.test("an unknown device is shown one of its lines, and positions are told that they are no ranges", async () => {
  for (const read of [whole, live]) {
    await refused(
      read("boot\n" + "peer 7 dist: 1.25 q=3\n".repeat(9)),
      /line \d+: .*"peer 7 dist: 1.25 q=3".*--pattern/,
    );
    await refused(read("POS,1.00,2.00,0.50,60\n".repeat(9)), /no ranges; type lec/);
    await refused(read("POS ID 0x0, x(mm): 4835, y(mm): 5473, z(mm): 1428\n"), /no ranges/);
    await refused(read("time,x,y\n1,2.5,3.5\n2,2.5,3.5\n"), /no ranges/);
  }
});

Deno.test("the limit on ids holds for devices, live too", async () => {
  const text = `a=1 ${"b".repeat(201)}=2\na=3\n`, options = { pattern: "{anchor}={range}" };
  await refused(whole(text, options), /line 1: the id .* is longer than the limit/);
  const { rows, warnings } = await live(text, options);
  assert.deepEqual([rows.map((row) => row[4]), /skipped line 1: the id/.test(warnings[0])], [
    [1, 3],
    true,
  ]);
});

Deno.test("a radius is a distance where nothing else is", async () => {
  assert.deepEqual((await readings("x,y,radius\n0.5,0,5\n9.5,0,6\n0.5,8,7\n")).rows[1], [
    "tag",
    "anchor2",
    6,
  ]);
  assert.deepEqual((await readings("from,to,radius,range\nA,B,1,2\n")).rows, [["A", "B", 2]]);
});
