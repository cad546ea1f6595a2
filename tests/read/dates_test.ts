import assert from "node:assert/strict";
import { Clock } from "../../src/io/read/cells/clock.ts";
import { Random } from "../../src/network/random.ts";

const timesOf = (stamps) => {
  const clock = new Clock();
  return stamps.map((stamp) => clock.read(stamp));
};

Deno.test("dates are read as spreadsheets save them again", () => {
  const noon = Date.UTC(2024, 4, 13, 12) / 1000;
  for (
    const stamp of [
      "13/05/2024 12:00:00",
      "5/13/2024 12:00 PM",
      "5/13/24 12:00",
      "13-May-2024 12:00:00",
      "13 May 2024 12:00",
      "May 13, 2024, 12:00",
    ]
  ) assert.deepEqual(timesOf([stamp]), [noon], stamp);
  assert.deepEqual(timesOf(["13/13/2024", "1 Foo 2024"]), [NaN, NaN]);
  assert.deepEqual(timesOf(["13/05/2024", "05/14/2024"]).map(Number.isNaN), [false, true]);
});

Deno.test("fuzz: a log keeps its intervals across midnights, day first or month first", () => {
  const random = new Random(1);
  for (let trial = 0; trial < 400; trial++) {
    const start = Date.UTC(2024, 0, 1 + random.below(366), 22);
    const hours = [0, 1, 3, 27, 51];
    const stamps = hours.map((hour) => {
      const date = new Date(start + 3.6e6 * hour);
      const parts = [date.getUTCDate(), date.getUTCMonth() + 1];
      if (trial % 2) parts.reverse();
      return `${parts.join("/")}/${date.getUTCFullYear()} ${date.getUTCHours()}:00`;
    });
    const times = timesOf(stamps);
    assert.deepEqual(times.map((time) => (time - times[0]) / 3600), hours, stamps.join());
  }
});
