import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";
import { LIST_FORMS, places, readings, TEXT_FORMS } from "./saving.ts";

const random = new Random(6);
const IDS = ["Zoë", "007", "a-long-name-of-a-node", "T1", "12", "R&D"];
const length = () => Math.round(1e6 * (1 + random.uniform())) / 1e4;
const pick = (k) => IDS[k % IDS.length];

// Longer than the head, so that both the general reader and the fast path see every form.
const RANGES = Array.from(
  { length: 250 },
  (_, k) => [pick(k), pick(k + 1 + random.below(5)), length()],
);
const POINTS = IDS.map((id) => [id, length(), -length(), length()]);

function exampleRows(url) {
  const [header, ...rows] = Deno.readTextFileSync(url).trim().split("\n").map((s) => s.split(","));
  const idCount = header[0] === "id" ? 1 : 2;
  return [header, ...rows.map((row) => row.map((cell, k) => k < idCount ? cell : Number(cell)))];
}

const example = (name) => exampleRows(new URL(`../../examples/${name}`, import.meta.url));
const TABLES = [
  [readings, [["from", "to", "distance"], ...RANGES]],
  [readings, [
    ["from", "to", "distance", "sigma"],
    ...RANGES.map((row) => [...row, length() / 64]),
  ]],
  [readings, example("distances.csv")],
  [places, [["id", "x", "y", "z"], ...POINTS]],
  [places, [["id", "x", "y"], ...POINTS.map((row) => row.slice(0, 3))]],
  [places, example("anchors.csv")],
];

for (const [form, save] of Object.entries(LIST_FORMS)) {
  Deno.test(`ranges and points saved with ${form} read as the clean file`, async () => {
    for (const [read, rows] of TABLES) {
      const found = await read(save(rows));
      assert.deepEqual(found.rows, rows.slice(1));
      if (form.includes("no header")) assert.match(found.notes.join(), /there is no header/);
      else if (!/1252|footer|semicolon|decimal|sep=/.test(form)) {
        assert.deepEqual(found.notes.filter((note) => !note.includes("--kind rssi")), []);
      }
    }
  });
}

const PAIRS = IDS.flatMap((a, i) => IDS.slice(i + 1).map((b) => [a, b, length()]));
const between = (a, b) =>
  PAIRS.find((pair) => a !== b && pair.includes(a) && pair.includes(b))?.[2];
const MATRIX = [["", ...IDS], ...IDS.map((a) => [a, ...IDS.map((b) => between(a, b) ?? 0)])];

for (const [form, save] of Object.entries(TEXT_FORMS)) {
  Deno.test(`a matrix saved with ${form} reads as the list of its pairs`, async () => {
    assert.deepEqual((await readings(save(MATRIX))).rows, PAIRS);
  });
}
