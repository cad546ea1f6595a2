// A site is saved by one run and used by the next.
import assert from "node:assert/strict";
import { InputError, localize, toRecords, track } from "../../mod.ts";
import { Random } from "../../src/network/random.ts";
import { errorModesOf } from "../../src/prepare/error_modes.ts";
import { COMMANDS, figures, KINDS, LAW, logOf as logOfKind, walk } from "../kinds/logs.ts";
import { RING } from "../kinds/scenes.ts";
import { drifting } from "../track/walks.ts";
import * as hall from "./hall.ts";

const { assertNear, delayed, DELAYS, gap, HALL, logOf, tours, WAYS } = hall;
const covariance = ({ modes }, a, b) =>
  (modes[a] ?? []).reduce((sum, value, k) => sum + value * (modes[b]?.[k] ?? 0), 0);
const siteOf = (places, more = {}) => ({
  kind: "distance",
  dim: 2,
  stations: Object.entries(places).map(([id, [x, y]]) => ({ id, x, y })),
  ...more,
});
const calibrated = async (scene, options) =>
  (await track(logOf({ extra: delayed, ...scene }), {
    anchors: HALL,
    offset: "each",
    saveSite: true,
    ...options,
  })).site;

for (const [name, kind] of Object.entries(KINDS)) {
  Deno.test(`${name}: short visits under a site are as good as with no offsets at all`, async () => {
    const random = new Random(6),
      own = new Map(Object.keys(RING).map((id) => [id, random.normal()]));
    const bias = (id) => (name === "strengths" ? 3 : 6) * own.get(id);
    const asked = { anchors: RING, offset: "each", saveSite: true, speed: kind.options && "auto" };
    const { site } = await track(logOfKind(kind, { bias, rounds: 200 }), asked);
    const visits = {
      seed: 9,
      rounds: 14,
      tags: { T: (t) => walk(t + 20), U: (t) => walk(t + 50) },
    };
    for (const [command, run] of Object.entries(COMMANDS)) {
      const day = await run(kind, { ...visits, bias }, {
        anchors: undefined,
        speed: undefined,
        site,
      });
      const ideal = await run(kind, visits, name === "strengths" ? { pathLoss: LAW } : {});
      const { located, miss, boldness } = figures(day.fixes),
        text = `${command} ${miss} ${boldness}`;
      assert.ok(located === 1 && miss < 1.25 * figures(ideal.fixes).miss, text);
      assert.ok(boldness > 0.5 && boldness < 1.5, text);
      assert.equal(day.warnings, "");
    }
  });
}

Deno.test("a survey's site has the dense covariance of its places and offsets, in its frame", async () => {
  const sigma = 0.03, pairs = hall.pairsOf(HALL, { delays: DELAYS, sigma: 1e-4 });
  const tape = [["A", "C", 20, 0.003], ["A", "F", gap(HALL.A, HALL.F), 0.003]];
  const options = { frame: ["A", "C", "F"], offset: "each", sigma, tape, saveSite: true };
  const { site } = await localize(pairs, options);
  const keys = Object.keys(HALL).flatMap((id) => [`x/${id}`, `y/${id}`, `offset/${id}`])
    .filter((key) => !["x/A", "y/A", "y/C"].includes(key));
  const rowOf = (from, to, size, delays) => {
    const [x, y] = hall.unit(HALL[from], HALL[to]);
    const slopes = { [`x/${from}`]: x, [`y/${from}`]: y, [`x/${to}`]: -x, [`y/${to}`]: -y };
    Object.assign(slopes, { [`offset/${from}`]: delays, [`offset/${to}`]: delays });
    return keys.map((key) => (slopes[key] ?? 0) / size);
  };
  const dense = hall.inverseOf([
    ...pairs.map(({ from, to }) => rowOf(from, to, sigma, 1)),
    ...tape.map(([from, to, , size]) => rowOf(from, to, size, 0)),
  ]);
  keys.forEach((a, i) =>
    keys.forEach((b, j) => {
      const scale = Math.sqrt(dense(i, i) * dense(j, j));
      assertNear(covariance(site, a, b), dense(i, j), 0.02 * scale, `${a} ${b}`);
    })
  );
  const [first, , third] = site.stations;
  assert.deepEqual([first.error, site.modes["y/C"]], [undefined, undefined]);
  assertNear(third.error, Math.sqrt(covariance(site, "x/C", "x/C")), 1e-9);
});

const MODES = {
  "x/A": [0.1, 0, 0.02],
  "y/D": [0.05, 0.2, 0],
  "offset/C": [0, -0.07, 0.1],
  offset: [0.03, 0, 0],
  scale: [0, 0.002, 0.004],
};

/** The variance of a tag's place that `MODES` add, by hand. */
function addedAt(place) {
  const ids = Object.keys(HALL), rows = ids.map((id) => hall.unit(place, HALL[id]));
  const inverse = hall.inverseOf(rows);
  return [0, 1, 2].reduce((sum, k) => {
    const at = (key) => MODES[key]?.[k] ?? 0;
    const longer = ids.map((id, e) =>
      at(`offset/${id}`) + at("offset") - gap(place, HALL[id]) * at("scale") -
      rows[e][0] * at(`x/${id}`) - rows[e][1] * at(`y/${id}`)
    );
    const pull = [0, 1].map((axis) => rows.reduce((own, row, e) => own + row[axis] * longer[e], 0));
    return sum +
      Math.hypot(...[0, 1].map((i) => inverse(i, 0) * pull[0] + inverse(i, 1) * pull[1])) ** 2;
  }, 0);
}

Deno.test("a site's modes add to the variance what they would move a tag by, under every command", async () => {
  const place = [6, 4], log = logOf({ tags: { T: () => place }, rounds: 40, sigma: 1e-4 });
  const options = { sigma: 0.01, site: siteOf(HALL, { modes: MODES }) },
    plain = { sigma: 0.01, anchors: HALL };
  const round = log.slice(0, 6).map(({ time: _, ...reading }) => reading);
  const still = async (own) => toRecords(await localize(round, own)).find(({ id }) => id === "T");
  const lastOf = (way) => async (own) => (await way(log, own)).fixes.at(-1);
  for (const fixWith of [still, ...Object.values(WAYS).map(lastOf)]) {
    const [wide, narrow] = [await fixWith(options), await fixWith(plain)];
    assertNear(wide.x, narrow.x, 1e-6);
    assertNear((wide.error ** 2 - narrow.error ** 2) / addedAt(place), 1, 0.03);
  }
  const { report } = await localize(round, { ...options, derive: [["T", "B"]] });
  assert.ok(report.derived[0].error > 0.02, "a derived distance has them too");
});

Deno.test("the modes of a path loss and of a tag's own delay widen the errors too", async () => {
  const errorWith = async (value, more) => {
    const round = Object.entries(HALL).map(([to, at]) => ({
      from: "T",
      to,
      ...value(gap([10, 7], at)),
    }));
    return (await localize(round, { sigma: 0.01, site: siteOf(HALL, more) })).error[0];
  };
  const heard = (length) => ({ rssi: -50 - 20 * Math.log10(length) });
  const law = { kind: "rssi", pathLoss: { level: -50, exponent: 2 } };
  // One decibel in every reading is 11.5% in every length.
  const ofLevel = await errorWith(heard, { ...law, modes: { level: [1] } });
  const ofGains = await errorWith(heard, { ...law, modes: { offset: [1] } });
  assertNear(ofLevel, ofGains, 1e-9);
  // At 10 units, a level that is 1 dB higher makes up for an exponent that is 0.1 larger.
  const [cancelling, adding] = [
    await errorWith(heard, { ...law, modes: { level: [1], exponent: [0.1] } }),
    await errorWith(heard, { ...law, modes: { level: [1], exponent: [-0.1] } }),
  ];
  assert.ok(
    cancelling < 0.5 * ofLevel && adding > 1.5 * ofLevel,
    `${cancelling} ${ofLevel} ${adding}`,
  );
  const ranged = (distance) => ({ distance });
  assertNear(
    await errorWith(ranged, { tagOffset: 0, tagOffsetError: 0.2 }),
    await errorWith(ranged, { modes: { offset: [0.2] } }),
    1e-9,
  );
});

Deno.test("where the stations ranged to each other, a tag is taken to have a delay like theirs", async () => {
  const delays = { A: 0.5, B: 0.45, C: 0.56, D: 0.48, E: 0.53, F: 0.5 };
  const tape = [["A", "C", 20, 0.003], ["B", "E", gap(HALL.B, HALL.E), 0.003]];
  const options = { frame: ["A", "C", "F"], offset: "each", tape, saveSite: true };
  const { site } = await localize(hall.pairsOf(HALL, { delays, times: 4 }), options);
  assertNear(site.tagOffset, 0.5, 0.04);
  const log = logOf({ rounds: 4, tags: tours(4), extra: ({ id }) => delays[id] + 0.52 });
  const { miss, boldness } = figures((await WAYS.follow(log, { site })).fixes);
  assert.ok(miss < 0.15 && boldness < 1.5, `${miss} ${boldness}`);
  assert.equal((await calibrated()).tagOffset, undefined);
});

Deno.test("a site tells the noise to a first fix, until the readings refute it", async () => {
  const site = await calibrated(), some = hall.FOUR;
  const classical =
    (await localize(logOf({ stations: some, rounds: 1 }), { anchors: some, sigma: 0.05 })).error[0];
  for (const way of Object.values(WAYS)) {
    const { fixes: [{ error }] } = await way(logOf({ stations: some, rounds: 1, extra: delayed }), {
      site,
    });
    assert.ok(error > 0.9 * classical && error < 1.4 * classical, `${error} ${classical}`);
  }
  const noisy = logOf({ rounds: 1, sigma: 0.6, extra: delayed }),
    { report } = await localize(noisy, { site });
  const unaided = await localize(logOf({ rounds: 1, sigma: 0.6 }), {
    anchors: HALL,
    noise: "absolute",
  });
  assertNear(report.noise.sigma, unaided.report.noise.sigma, 0.02);
  const quiet = await track(logOf({ sigma: 0.01, extra: delayed }), { site });
  assert.ok(quiet.report.noise.sigma < 0.013);
});

Deno.test("a site's lasting error serves a visit that is too short to show one", async () => {
  const scene = (seed) => ({
    seed,
    sigma: 0.03,
    extra: hall.together(delayed, drifting(0.12, 3, seed)),
  });
  const site = await calibrated({ ...scene(1), rounds: 500 });
  assertNear(site.lasting.size, 0.12, 0.04);
  const visits = { rounds: 3, tags: tours(8) };
  for (const way of Object.values(WAYS)) {
    const { boldness } = figures((await way(logOf({ ...scene(2), ...visits }), { site })).fixes);
    assert.ok(boldness > 0.5 && boldness < 1.4, `${boldness}`);
  }
  const { report } = await track(logOf({ ...scene(3), rounds: 4 }), { site });
  assertNear(report.lasting.time / site.lasting.time, 1, 0.4);
  const alone = await localize(logOf({ ...scene(4), rounds: 1 }), { site });
  assert.ok(alone.report.noise.sigma > 0.09, "a lone round has the whole error");
});

Deno.test("each flag overrides its part of a site", async () => {
  const stations = siteOf(HALL).stations.map((station) => ({ ...station, offset: 1 }));
  const noise = { model: "absolute", sigma: 0.5, redundancy: 100 };
  const site = siteOf(HALL, {
    stations,
    offset: 2,
    scale: 2,
    noise,
    modes: { scale: [0.1], "x/A": [1] },
  });
  const tagOf = async (reading, options) => {
    const round = Object.entries(HALL).map(([to, at]) => ["T", to, reading(gap([4, 3], at), to)]);
    const solution = await localize(round, { site, ...options });
    assertNear(gap([4, 3], solution.coordinates), 0, 1e-6, JSON.stringify(options));
    return solution;
  };
  await tagOf((length) => length / 2 + 3);
  await tagOf((length) => length / 2 + 0.5, { offset: 0.5 });
  await tagOf((length) => length / 2 + 1.3, { offset: "auto" });
  const moved = (length, id) => (id === "A" ? gap([4, 3], [1, 1]) : length) + 3;
  const { error } = await tagOf(moved, { scale: 1, sigma: 0.01, anchors: { A: [1, 1] } });
  assert.ok(error[0] < 0.01, "their errors go with them");
});

Deno.test("an anchor that is added to a site has an offset like the others', and is that unsure", async () => {
  const site = await calibrated(), stations = { ...HALL, G: [0, 7] };
  const log = logOf({ stations, rounds: 1, extra: ({ id }) => DELAYS[id] ?? 0.1 });
  const added = await localize(log, { site, anchors: { G: stations.G } });
  const known = await localize(log, { site, anchors: { G: { x: 0, y: 7, offset: 0.1 } } });
  assertNear(gap([...added.coordinates.subarray(0, 2)], known.coordinates), 0, 0.02);
  assert.ok(added.error[0] > 1.5 * known.error[0]);
});

for (const [name, way] of Object.entries(WAYS)) {
  Deno.test(`${name}: a station that the site lacks is named and left out, and another log is refused`, async () => {
    const site = siteOf(HALL),
      refusal = (pattern) => (error) => error instanceof InputError && pattern.test(error.message);
    const log = logOf({
      stations: { ...HALL, G: [0, 7] },
      rounds: 20,
      extra: ({ id }) => id === "G" ? 3 : 0,
    });
    const { warnings, fixes } = await way(log, { site });
    assert.deepEqual([warnings.length, figures(fixes).miss < 0.06], [1, true]);
    assert.match(warnings[0], /the site lacks G/);
    const others = { P: [0, 0], Q: [9, 0], R: [0, 9] };
    for (const rounds of [2, 50]) {
      await assert.rejects(
        way(logOf({ stations: others, rounds }), { site }),
        refusal(/no station of the site .*P, Q/),
      );
    }
    const ofStrengths = { ...site, kind: "rssi", pathLoss: { level: -50, exponent: 2 } };
    await assert.rejects(
      way(log, { site: ofStrengths }),
      refusal(/made from signal strengths.*distances/),
    );
  });
}

Deno.test("an endless log of another site is refused without waiting for its end", async () => {
  const { follow } = await import("../../mod.ts");
  function* endless() {
    for (let time = 0; time < 1e4; time++) yield { time, from: "T", to: "Z", distance: 3 + time };
    assert.fail("it read on");
  }
  await assert.rejects(
    Array.fromAsync(follow(endless(), { site: siteOf(HALL) })),
    /no station of the site/,
  );
});

Deno.test("the sensors of a mesh are no strangers to a site", async () => {
  const places = { ...HALL, P: [5, 5], Q: [12, 6], R: [9, 10] };
  const rows = hall.pairsOf(places).map(({ from, to, distance }) =>
    to in HALL || from in HALL ? [to, from, distance] : [from, to, distance]
  );
  const { report } = await localize(rows.filter(([from]) => from !== "R"), { site: siteOf(HALL) });
  assert.doesNotMatch(report.warnings.join(), /lacks/);
});

Deno.test("localize saves the stations of tags, and every node of a mesh", async () => {
  const idsOf = async (rows, options) =>
    (await localize(rows, { saveSite: true, ...options })).site.stations.map(({ id }) => id).sort()
      .join("");
  const tags = logOf({ rounds: 1, tags: { P: () => [4, 4], Q: () => [15, 9] } });
  assert.equal(await idsOf(tags, { anchors: HALL }), "ABCDEF");
  assert.equal(await idsOf(tags, { anchors: { ...HALL, Q: [null, null] } }), "ABCDEFQ");
  assert.equal(await idsOf(hall.pairsOf(HALL), {}), "ABCDEF");
  const { site, report } = await localize([...hall.pairsOf(HALL), {
    from: "A",
    to: "Z",
    distance: 3,
  }], { saveSite: true });
  assert.equal(site.stations.length, 6);
  assert.match(report.warnings.join(), /the site leaves out what is not located: Z/);
});

Deno.test("no site is saved that would mislead", async () => {
  const saving = (log, options) => track(log, { anchors: HALL, saveSite: true, ...options });
  await assert.rejects(saving(logOf({ rounds: 30 }), { sigma: 0.001 }), /no site.*the fit is poor/);
  const line = { A: [0, 0], B: [9, 0], C: [20, 0] };
  await assert.rejects(
    saving(logOf({ stations: line, rounds: 30 }), { anchors: line }),
    /no site.*too little is located/,
  );
  const triangle = [["a", "b", 3], ["b", "c", 4], ["a", "c", 5]];
  await assert.rejects(localize(triangle, { saveSite: true }), /no site.*--sigma/);
  const rows = [...hall.pairsOf(HALL)].map((row) => ({ ...row, from: `${row.from}'` }));
  await assert.rejects(
    localize(rows.slice(0, 5), { offset: "auto", sigma: 0.1, saveSite: true }),
    /no site/,
  );
});

Deno.test("a site that is saved again keeps its errors, and an unheard station a usual offset", async () => {
  const first = await calibrated({}, { anchors: { ...HALL, G: [0, 7] } }),
    unheard = first.stations.at(-1);
  assert.ok(
    unheard.id === "G" && unheard.offsetError > 0.2 && Math.abs(unheard.offset - 0.11) < 0.05,
  );
  const site = {
    ...first,
    modes: { ...first.modes, "x/A": first.modes["offset/A"].map((value) => 9 * value) },
  };
  const { site: second } = await track(logOf({ extra: delayed, seed: 2 }), {
    site,
    saveSite: true,
  });
  for (const [a, b] of [["x/A", "x/A"], ["x/A", "offset/A"], ["offset/B", "offset/C"]]) {
    assertNear(covariance(second, a, b) / covariance(site, a, b), 1, 0.01, `${a} ${b}`);
  }
  assert.deepEqual(
    second.stations.map(({ offset }) => offset),
    first.stations.map(({ offset }) => offset),
  );
});

Deno.test("what is estimated under a site makes up for that site's errors", async () => {
  // Were all stations 1% farther apart, the scale would be too.
  const grown = Object.entries(HALL).flatMap((
    [id, [x, y]],
  ) => [[`x/${id}`, [x / 100]], [`y/${id}`, [y / 100]]]);
  const options = {
    site: siteOf(HALL, { modes: Object.fromEntries(grown) }),
    scale: "auto",
    saveSite: true,
  };
  const { site } = await track(logOf({ rounds: 100 }), options);
  assertNear(covariance(site, "scale", "x/C"), 0.01 * 0.2, 1e-4);
});

Deno.test("a large site has few modes, and each station its whole error", async () => {
  const random = new Random(3);
  const places = Object.fromEntries(
    Array.from({ length: 40 }, (_, k) => [`S${k}`, [30 * random.uniform(), 30 * random.uniform()]]),
  );
  const solution = await localize(hall.pairsOf(places), { saveSite: true }), { site } = solution;
  assert.equal(site.modes["x/S0"].length, 32);
  const anchors = { ids: solution.ids, dim: 2, error: solution.error },
    all = { modes: errorModesOf(anchors, site) };
  assert.ok(all.modes["x/S0"].length < 64);
  site.stations.forEach(({ id, error }, k) => {
    assertNear(error / solution.error[k], 1, 1e-3);
    const whole = covariance(all, `x/${id}`, `x/${id}`) + covariance(all, `y/${id}`, `y/${id}`);
    assertNear(Math.sqrt(whole) / error, 1, 1e-3);
  });
  const round = Object.entries(places).map((
    [to, at],
  ) => [
    "T",
    to,
    gap([4, 3], [...solution.coordinates.subarray(2 * solution.ids.indexOf(to))]) +
    0.01 * Math.sin(at[0]),
  ]);
  const again = await localize(round, { site, saveSite: true });
  assert.equal(again.site.modes["x/S0"].length, 32);
  again.site.stations.forEach(({ id, error }) =>
    assertNear(error / solution.error[solution.ids.indexOf(id)], 1, 1e-3)
  );
});

Deno.test("under a site of strengths, a sole tag of another power is still placed", async () => {
  const { strengths } = KINDS, asked = { anchors: RING, saveSite: true };
  const { site } = await track(
    logOfKind(strengths, { rounds: 200, bias: (id) => id < "D" ? 3 : -2 }),
    asked,
  );
  const scene = { seed: 4, rounds: 60, bias: (id) => (id < "D" ? 3 : -2) - 4 };
  for (const command of ["track", "follow"]) {
    const run = await COMMANDS[command](strengths, scene, { anchors: undefined, site });
    const { miss, boldness } = figures(run.fixes);
    assert.ok(miss < 0.5 && boldness < 1.5, `${command} ${miss} ${boldness}`);
    assert.equal(run.warnings, "");
  }
});
