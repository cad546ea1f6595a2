// The estimator of a live log, and `follow` in the library.
import assert from "node:assert/strict";
import { follow, readPoints } from "../../mod.ts";
import { covariancesOf } from "../../src/fit/covariance.ts";
import { Fit } from "../../src/fit/fit.ts";
import { noiseOf } from "../../src/model/noise.ts";
import { Random } from "../../src/network/random.ts";
import { marginalize } from "../../src/fit/marginalize.ts";
import { OpenRound } from "../../src/track/live/round.ts";
import { LiveSite } from "../../src/track/live/live_site.ts";
import { Window } from "../../src/track/live/window.ts";
import { assertClose } from "../linalg/matrices.ts";
import {
  assertHonest,
  drifting,
  figures,
  followed,
  logCsv,
  pointsOf,
  ROOM,
  simulate,
  stroll,
} from "./walks.ts";

const bytesOf = (text) => new TextEncoder().encode(text);

Deno.test("a window with a marginal prior has the fit and the errors of the whole", () => {
  const site = new LiveSite("distance", { anchors: pointsOf(ROOM) }, Object.values(ROOM), 1);
  for (const [id, place] of Object.entries(ROOM)) site.add(id, place);
  const { rows } = simulate({ rounds: 14 }),
    noise = noiseOf("absolute", "squared", 0.05 / site.unit);
  const round = new OpenRound(site), { history } = round;
  for (let time = 0; time < 14; time++) {
    for (const [, , id, value] of rows.slice(4 * time, 4 * time + 4)) {
      round.add([{ station: site.stations.get(id), time, value }], "");
    }
    round.settle();
    stroll(time / 10).forEach((value, axis) =>
      history.points[3 * time + axis] = (value - site.origin[axis]) / site.unit
    );
  }
  const rounds = history.latest();
  const fitted = (some, priors) => {
    const window = new Window(site, history, some, 1), { network, names } = window;
    const motion = { processNoise: new Float64Array(network.count).fill(2e-5), climbing: 1 };
    const lasting = { size: 0.1 / site.unit, time: 8 };
    const fit = new Fit(
      { network, names, motion, lasting, offset: "auto", priors },
      noise,
      window.points(),
    );
    fit.descend({ iterations: 30, tolerance: 1e-12 });
    const { blocks } = covariancesOf(fit, Int32Array.of(0, 1, 2, 3), {});
    const found = [...fit.points.slice(-3), ...fit.estimate().values].map((value) =>
      value * site.unit
    );
    return { fit, found: [...found, ...blocks.slice(-6).map((value) => value * site.unit ** 2)] };
  };
  const { fit, found } = fitted(rounds);
  const roundOf = (at) => Number(/[\n/](\d+)(\.\d+)?$/.exec(fit.terms.variables.keyAt(at))[1]);
  const prior = marginalize(fit, {
    unknown: (at) => !fit.terms.variables.isShared(at) && roundOf(at) < 9,
  });
  assertClose(fitted(rounds.slice(9), [prior]).found, found, 1e-5);
});

Deno.test("live ellipses hold the truth under lasting errors and a bias, from the first fixes on", async () => {
  const fixes = [];
  for (const seed of [1, 2, 3, 4, 5]) {
    const drift = drifting(0.08, 3, seed), random = new Random(seed), constants = {};
    const read = (each) =>
      1.015 * each.range + drift(each) + (constants[each.id] ??= 0.05 * random.normal());
    fixes.push(...(await followed(simulate({ sigma: 0.02, rounds: 250, seed, read }))).fixes);
  }
  assertHonest(fixes, { rms: 0.2, covered: 0.9, worst: 4 });
  assert.ok(figures(fixes.filter(({ t }) => t < 1)).worst < 3);
});

Deno.test("offsets and the scale are estimated live", async () => {
  const delays = { A: 0.4, B: -0.3, C: 0.6, D: 0 };
  for (
    const [read, options, found, expected] of [
      [({ range }) => range + 0.8, { offset: "auto" }, ({ offset }) => offset, 0.8],
      [({ range }) => range / 0.8, { scale: "auto" }, ({ scale }) => scale, 0.8],
      [({ range }) => range / 0.94, {}, ({ scale }) => scale, 0.94],
      [
        ({ range, id }) => range + delays[id],
        { offset: "each" },
        ({ offsets }) => offsets[2].value,
        0.6,
      ],
    ]
  ) {
    const { fixes, follower } = await followed(simulate({ read, rounds: 350 }), options);
    assertClose(found(follower.estimates()[0][1]), expected, 0.05);
    assertHonest(fixes.slice(200), { rms: 0.07 });
    assert.ok(figures(fixes).worst < 5, JSON.stringify([options, figures(fixes)]));
  }
});

const all = async (
  source,
  options,
) => (await Array.fromAsync(follow(source, { anchors: ROOM, ...options })));

Deno.test("follow gives the same fixes from bytes as from readings, the stations first", async () => {
  const { rows } = simulate({ rounds: 20 }), text = logCsv(rows);
  const readings = rows.map(([time, from, to, range]) => ({
    time,
    from,
    to,
    distance: Number(range.toFixed(4)),
  }));
  const [fromBytes, fromReadings] = [await all(new Blob([text]).stream()), await all(readings)];
  assert.deepEqual(fromBytes[1], { id: "B", x: 12, y: 0, status: "anchor" });
  assert.deepEqual(
    fromBytes.map(({ time, x, error }) => [time, x, error]),
    fromReadings.map(({ time, x, error }) => [time, x, error]),
  );
  assert.equal(fromBytes.length, 24);
  await assert.rejects(all([{ to: "A" }]), { name: "InputError" });
  await assert.rejects(all([bytesOf("no log\n")]), { name: "InputError" });
});

Deno.test("leaving the loop or aborting cancels a source that is waiting", async () => {
  for (const isAborted of [false, true]) {
    let isCancelled = false;
    const source = new ReadableStream({
      start: (stream) => stream.enqueue(bytesOf(logCsv(simulate({ rounds: 2 }).rows))),
      cancel: () => void (isCancelled = true),
    });
    const stop = new AbortController(),
      loop = async () => {
        for await (const { time } of follow(source, { anchors: ROOM, signal: stop.signal })) {
          if (time > 0 && !isAborted) break;
          if (time > 0) setTimeout(() => stop.abort(new Error("enough")));
        }
      };
    await (isAborted ? assert.rejects(loop, /enough/) : loop());
    assert.ok(isCancelled);
  }
});

Deno.test("a later anchor at another height does not leave a flat run in silence", async () => {
  const line = (z) => `0A01[0,0,2]=5 0B02[8,0,2]=5 0C03[0,6,2]=5${z ? ` 0D04[8,6,${z}]=5` : ""}\n`,
    warnings = [];
  const fixes = await Array.fromAsync(
    follow([bytesOf(line() + line(3))], { onWarning: (text) => warnings.push(text) }),
  );
  assert.match(warnings.join(), /level.*0D04 is at another height.*--dim 3/);
  assert.equal(fixes.at(-1).status, "ambiguous");
});

Deno.test("a track's output gives its sure stations as anchors", async () => {
  const text =
    "time,id,x,y,status,error\n,A,0,0,anchor,\n,B,4,0,located,0.1\n,C,1,1,ambiguous,\n0,T,1,2,located,0.1\n1,T,2,2,located,0.1\n";
  assert.deepEqual((await readPoints(bytesOf(text))).points.ids, ["A", "B"]);
});
