// Logs that do not tell where the tag is: no wrong place may pass as located.
import assert from "node:assert/strict";
import {
  assertHonest,
  atHeight,
  ceiling,
  figures,
  followed,
  pointsOf,
  ROOM,
  simulate,
  smoothed,
} from "./walks.ts";

const SIX = { ...ROOM, E: [6, -1], F: [5, 10] };

function assertAmbiguous({ fixes, warnings }, reason) {
  assert.ok(fixes.length > 0 && fixes.every(({ status }) => status === "ambiguous"));
  assert.match(warnings, reason);
}

Deno.test("flat anchors leave a mirror image, and the warning names --side", async () => {
  for (
    const log of [
      { stations: { A: ROOM.A, B: ROOM.B } },
      { stations: ceiling(), tags: { T: atHeight(1) } },
      { stations: ceiling(0.001), tags: { T: atHeight(1) } },
    ]
  ) {
    const walk = simulate({ ...log, rounds: 100 }), live = await followed(walk);
    assertAmbiguous(await smoothed(walk), /--side/);
    // The first errors are so wide that they take in the mirror image.
    assertAmbiguous({ ...live, fixes: live.fixes.slice(2) }, /--side/);
  }
});

Deno.test("a walk tells the side of anchors that are not quite flat", async () => {
  const walk = simulate({ stations: ceiling(0.1), tags: { T: atHeight(1) } });
  assertHonest((await smoothed(walk)).fixes, { rms: 0.035 });
  assertHonest((await followed(walk)).fixes, { rms: 0.07, located: 0.95 });
});

Deno.test("a tag that crosses the line of its anchors stays ambiguous on the way", async () => {
  const walk = simulate({ stations: { A: [0, 4.5], B: [6, 4.5], C: [12, 4.5] }, seed: 2 });
  for (const run of [smoothed, followed]) assert.ok(figures((await run(walk)).fixes).worst < 4);
});

Deno.test("a tag that hears two anchors may have crossed their line", async () => {
  const stations = { ...ROOM, A: [0, 4.5], B: [12, 4.5] };
  const read = ({ range, id, t }) => id > "B" && t > 5 && t < 25 ? NaN : range;
  for (const seed of [2, 5]) {
    for (const run of [smoothed, followed]) {
      const { fixes } = await run(simulate({ stations, read, seed }));
      assertHonest(fixes, { rms: 0.1, located: 0.3 });
    }
  }
});

Deno.test("one anchor places nothing, from the start or once the others are gone", async () => {
  const read = ({ range, id, t }) => id < "D" && t > 10 ? NaN : range;
  for (const run of [smoothed, followed]) {
    assertAmbiguous(
      await run(simulate({ stations: { A: ROOM.A }, rounds: 50 })),
      /too few stations/,
    );
    const { fixes, warnings } = await run(simulate({ rounds: 160, read }));
    assertHonest(fixes.filter(({ t }) => t < 10.5), { rms: 0.05 });
    assertAmbiguous({ fixes: fixes.filter(({ t }) => t > 11), warnings }, /too few stations/);
  }
});

Deno.test("a fix among wild ranges is ambiguous or right", async () => {
  const read = ({ range, t, random }) => t > 10 && t < 11 ? 2 + 10 * random.uniform() : range;
  for (const run of [smoothed, followed]) {
    for (let seed = 1; seed <= 6; seed++) {
      const { fixes, warnings } = await run(simulate({ stations: SIX, read, seed }));
      assertHonest(fixes, { rms: 0.05, located: 0.9 });
      assert.match(warnings, /outliers/);
    }
  }
});

Deno.test("a fix with no spare range has no error, since nothing tells the noise", async () => {
  const walk = simulate({ stations: { A: ROOM.A, B: ROOM.B }, rounds: 2 });
  for (const run of [smoothed, followed]) {
    assert.deepEqual((await run(walk, { side: "above" })).fixes.map(({ error }) => error), [
      NaN,
      NaN,
    ]);
  }
});

Deno.test("swapped anchors are named, and no fix is believed", async () => {
  const anchors = pointsOf({ ...SIX, A: SIX.B, B: SIX.A });
  assertAmbiguous(await smoothed(simulate({ stations: SIX }), { anchors }), /A and B look swapped/);
});

Deno.test("millimetres against metres are named, and not taken for a lack of stations", async () => {
  const walk = simulate({ rounds: 100, read: ({ range }) => 1000 * range }),
    found = await smoothed(walk);
  assertAmbiguous(found, /1000 times too large/);
  assert.doesNotMatch(found.warnings, /too few/);
  assertAmbiguous(await followed(walk), /anchors/);
});
