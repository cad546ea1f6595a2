import assert from "node:assert/strict";
import { deviceOf, tokensOf } from "../../src/io/read/devices/pattern.ts";
import { Random } from "../../src/network/random.ts";
import { live, whole } from "./printers.ts";
import { refused } from "./saving.ts";

const matches = (pattern, line) =>
  deviceOf(tokensOf(pattern)).parser()(line, {}).map(({ readings }) =>
    readings?.[0].station ?? "broken"
  );

Deno.test("patterns match as the same regular expression does", () => {
  const random = new Random(1), pick = (list) => list[random.below(list.length)];
  const some = (list, most) => Array.from({ length: random.below(most) }, () => pick(list));
  let found = 0;
  for (let trial = 0; trial < 4000; trial++) {
    const filler = () => some(["a", ":", " ", "{}", "1"], 3).join("");
    const pattern = `${filler()}{anchor}${filler()}{range}${filler()}`.trim();
    const source = pattern.replace(/ +/g, "\\s+").replace(
      /\{\w*\}/g,
      (field, at, all) =>
        `(${field === "{}" ? "?:" : ""}\\S+${at + field.length === all.length ? "" : "?"})`,
    );
    const line = some([..."a11:: \t"], 16).join("").trim();
    const expected = [...line.matchAll(new RegExp(source, "g"))]
      .map(([, anchor, range]) => /^\d+$/.test(range) ? anchor : "broken");
    assert.deepEqual(matches(pattern, line), expected, `${pattern} on ${line}`);
    found += expected.length;
  }
  assert.ok(found > 1000);
});

Deno.test("a pattern that would make a regular expression backtrack for ever just fails", () => {
  assert.deepEqual(matches(`${"{}a".repeat(40)}{anchor}a{range}b`, "a".repeat(100_000)), []);
});

Deno.test("a clock before the line is its time, and --unit and --missing apply", async () => {
  const text = "12:00:01.5 -> n7 1500\n12:00:02 -> n7 9999\nbye\n12:00:03 -> n7 2500\n";
  const { rows } = await whole(text, { pattern: "n{anchor} {range}", unit: "mm", missing: [9999] });
  assert.deepEqual(rows, [[43201.5, "12:00:01.5", "tag", "7", 1.5], [
    43203,
    "12:00:03",
    "tag",
    "7",
    2.5,
  ]]);
});

Deno.test("a bad pattern is refused with its remedy", async () => {
  for (
    const [options, message] of [
      [{ pattern: "{anchor}" }, /needs \{anchor\} and one of \{range\}/],
      [{ pattern: "{anchor} {dist}" }, /the field \{dist\}/],
      [{ pattern: "{anchor} {range} {range}" }, /twice/],
      [{ pattern: "{anchor} {range}", columns: "1,2,3" }, /drop --columns/],
      [{ pattern: "{anchor}={rssi}" }, /no line has a reading that matches/],
      [{ pattern: "{event} {anchor} {range}" }, /goes only with \{arrival\}/],
      [{ pattern: "{anchor} {range}", kind: "rssi" }, /needs \{rssi\}.*in place of \{range\}/],
      [{ pattern: "{anchor}={range}" }, /no line has a reading that matches/],
    ]
  ) await refused(whole("A 1\n", options), message);
});

Deno.test("a pattern may hold strengths or arrivals, saved or live", async () => {
  const both =
    "12:00:01 cart hears A: 3.5 m, -61,5 dBm\nboot\n12:00:02 cart hears B: 4 m, ?! dBm\n" +
    "12:00:03 cart hears B: 5 m, -70 dBm\n";
  const pattern = "{tag} hears {anchor}: {range} m, {rssi} dBm";
  const pings = "#7 t1 A@1709632800000000100 B@1709632800000000350\n".replace(/ B/, "\n#7 t1 B");
  for (const read of [whole, live]) {
    assert.deepEqual((await read(both, { pattern, kind: "rssi" })).rows, [
      [43201, "12:00:01", "cart", "A", -61.5],
      [43203, "12:00:03", "cart", "B", -70],
    ]);
    assert.deepEqual((await read(both, { pattern })).rows.map((row) => row[4]), [3.5, 4, 5]);
    const { rows } = await read(pings, { pattern: "#{event} {tag} {anchor}@{arrival_ns}" });
    assert.deepEqual(
      rows.map(([, , tag, anchor, since]) => [tag, anchor, Math.round(1e9 * since)]),
      [
        ["t1", "A", 0],
        ["t1", "B", 250],
      ],
    );
  }
  assert.match(
    (await whole(both, { pattern, kind: "rssi" })).notes.join(),
    /skipped 1 line cut short/,
  );
});
