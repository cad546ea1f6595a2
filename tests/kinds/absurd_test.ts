// Numbers that no measurement has are refused, and reach no solver.
import assert from "node:assert/strict";
import { follow, localize, track } from "../../mod.ts";

const anchors = { A: [0, 0], B: [40, 0], C: [40, 30], D: [0, 30] };
const strengths = [-84, -92, -92, -89].map((rssi, k) => ({
  time: 0,
  from: "T",
  to: "ABCD"[k],
  rssi,
}));
const distances = strengths.map(({ rssi: _, ...ends }) => ({ ...ends, distance: 25 }));
const RUNS = [localize, track, (readings, options) => Array.fromAsync(follow(readings, options))];

async function assertRefused(readings, options, message, runs = RUNS) {
  for (const run of runs) {
    await assert.rejects(run(readings, options), { name: "InputError", message });
  }
}

Deno.test("a path loss that cannot be is refused under every command", async () => {
  for (const pathLoss of [[-59, 1e-3], [-59, 22]]) {
    await assertRefused(strengths, { anchors, pathLoss }, /an exponent from 0.1 to 12/);
  }
  for (const pathLoss of [[59, 2.2], [1e9, 2], [-500, 2]]) {
    await assertRefused(strengths, { anchors, pathLoss }, /which cannot be; .* leave it out/);
    await assertRefused(strengths, { pathLoss: [10 * pathLoss[0], 2] }, /its order$/, [localize]);
  }
  assert.equal(
    (await localize(strengths, { anchors, pathLoss: [-59, 2.2], sigma: 3 })).status[0],
    "located",
  );
});

Deno.test("so is a factor or a noise whose square is no double", async () => {
  for (
    const options of [{ speed: 1e-300 }, { scale: 1e-300 }, { scale: 1e300 }, { sigma: 1e300 }]
  ) {
    await assertRefused(distances, { anchors, ...options }, /give a number from .* to 1e\+20/);
  }
});
