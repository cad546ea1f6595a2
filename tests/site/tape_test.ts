import assert from "node:assert/strict";
import { localize, toRecords, track, writeAdjustment } from "../../mod.ts";
import { KINDS, logOf as logOfKind } from "../kinds/logs.ts";
import { RING, SPEED } from "../kinds/scenes.ts";
import { assertNear, DELAYS, gap, HALL, logOf, pairsOf } from "./hall.ts";

const FRAME = ["A", "C", "F"];
const taped = (places, ...pairs) => pairs.map(([a, b]) => [a, b, gap(places[a], places[b]), 0.003]);
const TAPE = taped(HALL, "AC", "AF", "BE");
const placesOf = (solution) =>
  Object.fromEntries(toRecords(solution).map(({ id, x, y }) => [id, [x, y]]));

Deno.test("a tape gets none of the radios' delays, and tells those", async () => {
  const radios = pairsOf(HALL, { delays: DELAYS, times: 4 });
  const solution = await localize(radios, {
    tape: TAPE,
    frame: FRAME,
    offset: "each",
    adjustment: true,
  });
  const { report } = solution, places = placesOf(solution);
  assertNear(places.C[0], 20, 0.003);
  for (const { id, value, error } of report.offsets) assertNear(value, DELAYS[id], 3 * error);
  assert.deepEqual(report.tape.map(({ from, to }) => from + to), ["AC", "AF", "BE"]);
  assertNear(report.tape[0].fitted, places.C[0], 1e-9);
  assert.deepEqual(report.warnings, []);
  const path = await Deno.makeTempFile({ suffix: ".txt" });
  await writeAdjustment(path, solution);
  assert.match(await Deno.readTextFile(path), /Tape[^]*\n *A +C +20\.00\d* +(19\.99|20\.00)/);
  await Deno.remove(path);
});

Deno.test("a tape and a range of one pair are weighed by their sigmas", async () => {
  const rows = [["a", "b", 10], ["b", "c", 8], ["a", "c", 6]];
  const { report } = await localize(rows, {
    sigma: 0.04,
    tape: [["a", "b", 10.05, 0.03]],
    derive: [["a", "b"]],
  });
  const [{ fitted, standardized }] = report.tape;
  assertNear(fitted, 10 + 0.05 * 16 / 25, 1e-6);
  assertNear(report.derived[0].error, 0.024, 1e-5);
  assertNear(standardized, 1, 1e-3);
});

Deno.test("tapes set the scale, however far off it is", async () => {
  for (const factor of [1.03, 1000, 0.01]) {
    const radios = pairsOf(HALL).map((row) => ({ ...row, distance: factor * row.distance }));
    const solution = await localize(radios, { tape: TAPE, frame: FRAME, scale: "auto" });
    assertNear(solution.report.scale * factor, 1, 0.002, `${factor}`);
    assertNear(gap(placesOf(solution).D, HALL.D), 0, 0.08);
    const { report } = await localize(radios, { tape: TAPE });
    assert.match(report.warnings.join(), /the tapes and the distances|what the tapes imply/);
  }
});

Deno.test("tapes give receivers that survey themselves the speed", async () => {
  const ids = Object.keys(RING), tape = taped(RING, [ids[0], ids[2]], [ids[1], ids[3]]);
  const { report } = await track(logOfKind(KINDS.arrivals, { rounds: 200 }), {
    tape,
    speed: "auto",
  });
  assertNear(report.speed, SPEED, 3 * report.speedError);
  assert.ok(report.speedError < 2);
});

Deno.test("a tape holds the stations of a walk, and of many still tags", async () => {
  const log = logOf({ rounds: 200, extra: ({ id }) => DELAYS[id] }),
    options = { tape: TAPE, frame: FRAME };
  assertNear(placesOf(await track(log, { ...options, offset: "each" })).C[0], 20, 0.005);
  const still = logOf({ rounds: 200 }).map(({ from, time, ...rest }) => ({
    ...rest,
    from: from + time,
  }));
  assertNear(placesOf(await localize(still, options)).C[0], 20, 0.005);
});

Deno.test("a wrong tape is named, and no node is then sure of a wrong place", async () => {
  for (const length of [20.8, 2]) {
    const tape = TAPE.with(0, ["A", "C", length, 0.003]);
    const solution = await localize(pairsOf(HALL, { times: 3 }), { tape, frame: FRAME });
    assert.match(
      solution.report.warnings.join(),
      /the tape from A to C looks wrong.*about (19\.9|20)/,
    );
    const { x, status, error } = toRecords(solution).find(({ id }) => id === "C");
    assert.ok(status === "ambiguous" || Math.abs(x - 20) < 3 * error);
  }
});

Deno.test("a tape with no sigma gets a usual one, and one that cannot serve is refused", async () => {
  const radios = pairsOf(HALL), derive = [["A", "C"]];
  const { report } = await localize(radios, { tape: [["A", "C", 20]], sigma: 0.03, derive });
  assert.match(report.warnings.join(), /no sigma column.*0\.02%/);
  assertNear(report.derived[0].error, 0.004, 0.0002);
  await assert.rejects(localize(radios, { tape: [["A", "Z", 3]] }), /the tape names Z/);
  await assert.rejects(
    localize(radios, { tape: [{ from: "A", to: "B", lower: 1, upper: 2 }] }),
    /plain distances/,
  );
  await assert.rejects(
    track(logOf({ rounds: 5 }), { anchors: HALL, tape: [["A", "T0", 3]] }),
    /T0, which moves/,
  );
});
