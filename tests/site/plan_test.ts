import assert from "node:assert/strict";
import { localize, plan, toRecords, track, writePlot } from "../../mod.ts";
import { LAW, RECORDERS, SPEED } from "../../scripts/sweep/recorders.ts";
import { Random } from "../../src/network/random.ts";
import { inScratch, records, sfsdp, shell } from "../commands/harness.ts";
import { assertNear, delayed, gap, HALL, inverseOf, logOf, unit } from "./hall.ts";

const AREA = [-1, -1, 21, 15], ELL = [[0, 0], [20, 0], [20, 8], [8, 8], [8, 16], [0, 16]];
const KINDS = {
  distance: "distances",
  arrival: "arrivals",
  difference: "differences",
  rssi: "strengths",
};
const centresOf = ({ cells, heard }) =>
  Array.from(heard, (_, k) => [cells[2 * k], cells[2 * k + 1]]);
const heardAt = (found, x, y) =>
  found.heard[centresOf(found).findIndex((at) => gap(at, [x, y]) < 1e-9)];
const rms = (values) => Math.hypot(...values) / Math.sqrt(values.length);
const placesOf = ({ anchors: { ids, dim, coordinates } }) =>
  ids.map((_, k) => [...coordinates.subarray(dim * k, dim * k + dim)]);

for (const [kind, name] of Object.entries(KINDS)) {
  const sigma = kind === "rssi" ? 0.3 : 0.05, pathLoss = kind === "rssi" ? LAW : undefined;
  for (const height of [undefined, 1]) {
    const places = Object.values(HALL).map((at, k) => height ? [...at, 3 + k / 3] : at);
    const anchors = Object.fromEntries(Object.keys(HALL).map((id, k) => [id, places[k]]));
    const planned = () => plan({ area: AREA, anchors, kind, sigma, pathLoss, height, step: 1 });

    Deno.test(`${name} at height ${height}: the plan is the classical error, and fixes scatter by it`, async () => {
      const found = await planned(), random = new Random(1);
      const tags = centresOf(found).map((at) => height ? [...at, height] : at);
      tags.forEach((tag, k) => {
        const rows = places.map((at) => {
          const size = pathLoss ? sigma * gap(tag, at) * Math.LN10 / (10 * LAW[1]) : sigma;
          return [
            ...unit(tag, at).slice(0, 2),
            ...["arrival", "difference"].includes(kind) ? [1] : [],
          ].map((v) => v / size);
        });
        const inverse = inverseOf(rows);
        assertNear(found.error[k] / Math.sqrt(inverse(0, 0) + inverse(1, 1)), 1, 1e-6);
      });
      const log = tags.flatMap((tag, k) => {
        const round = Object.entries(anchors).map(([to, at]) => ({
          to,
          length: gap(tag, at),
          miss: sigma * random.normal(),
        }));
        return RECORDERS[name](k, `T${k}`, round).map(({ time: _, tag, ...row }) =>
          tag ? { ...row, event: tag } : row
        );
      });
      const speed = kind === "arrival" ? SPEED : undefined;
      const fixes = toRecords(await localize(log, { anchors, height, speed, pathLoss })).filter((
        { status },
      ) => status === "located");
      const ratios = fixes.map(({ id, x, y }) =>
        gap([x, y], tags[id.slice(1)]) / found.error[id.slice(1)]
      );
      assert.ok(fixes.length > 0.95 * tags.length);
      assertNear(rms(ratios), 1, 0.12);
    });
  }
}

Deno.test("a site gives a plan its noise and its errors, as it does a fix", async () => {
  const walk = logOf({ extra: delayed, rounds: 150 });
  const { site } = await track(walk, { frame: ["A", "C", "F"], offset: "each", saveSite: true });
  const found = await plan({ area: [4, 4, 6, 6], step: 2, site, walls: [] });
  assert.match(found.warnings[0], /no cell hears the anchors outside it/);
  const whole = await plan({ area: [-2, -2, 22, 16], step: 2, site }),
    at = centresOf(whole).findIndex(([x, y]) => x === 5 && y === 5);
  const round = site.stations.map((
    { id, x, y, offset },
  ) => ["T", id, gap([5, 5], [x, y]) + offset]);
  const { error: [error] } = await localize(round, { site, sigma: site.noise.sigma });
  assertNear(whole.error[at] / error, 1, 1e-3);
  const unsure = Object.entries(HALL).map(([id, [x, y]]) => ({ id, x, y, sigma: 0.3 }));
  assert.ok((await plan({ area: AREA, anchors: unsure, sigma: 0.01 })).median > 0.3);
});

Deno.test("no link crosses the outline or a wall, slips through a joint, or exceeds the reach", async () => {
  const options = { area: ELL, sigma: 0.1, step: 1 },
    one = (place, more) => plan({ ...options, anchors: { A: place }, ...more });
  const corner = await one([20, 0]);
  assert.deepEqual([corner.heard.length, heardAt(corner, 0.5, 12.5), heardAt(corner, 0.5, 13.5)], [
    224,
    1,
    0,
  ]);
  assert.deepEqual([corner.covered, corner.median, corner.error[0]], [0, null, NaN]);
  const near = await one([20, 0], { reach: 5 });
  assert.deepEqual([heardAt(near, 16.5, 2.5), heardAt(near, 15.5, 2.5)], [1, 0]);
  const joint = await one([0.5, 0.5], { walls: [[3, 0, 3, 3], [3, 3, 0, 3]] });
  assert.deepEqual([heardAt(joint, 2.5, 2.5), heardAt(joint, 5.5, 5.5), heardAt(joint, 5.5, 0.5)], [
    1,
    0,
    0,
  ]);
  const rounded = await one([20.001, 4]);
  assert.deepEqual([heardAt(rounded, 10.5, 4.5), rounded.warnings], [1, []]);
});

Deno.test("anchors in one line get a warning, and are not chosen", async () => {
  const anchors = { A: [0, 0], B: [9, 0], C: [20, 0] },
    options = { area: [0, 0, 20, 4], sigma: 0.1, anchors };
  assert.match((await plan(options)).warnings[0], /only anchors in one line/);
  // Along a corridor, a third on the same wall would give the least classical error.
  const corridor = await plan({
    area: [0, 0, 20, 30],
    sigma: 0.1,
    anchors: { A: [0, 0], C: [20, 0], B: [10, 0] },
    reach: 14,
    add: 3,
  });
  assert.ok(placesOf(corridor).slice(3).every(([, y]) => y > 0));
});

Deno.test("the chosen anchors are as good as any that a full search of coarser places finds", async () => {
  const options = { area: [0, 0, 12, 8], sigma: 0.1, step: 1 },
    found = await plan({ ...options, add: 4 });
  const places = [0, 2, 4, 6, 8, 10, 12].flatMap((x) => [[x, 0], [x, 8]]).concat(
    [2, 4, 6].flatMap((y) => [[0, y], [12, y]]),
  );
  const cells = centresOf(found);
  const costOf = (some) =>
    rms(cells.map((cell) => {
      const [a, b, c] = some.map((at) => unit(cell, at)).reduce(
        ([a, b, c], [u, v]) => [a + u * u, b + u * v, c + v * v],
        [0, 0, 0],
      );
      return 0.1 * Math.sqrt((a + c) / (a * c - b * b));
    }));
  const setsOf = (size, from = 0) =>
    size === 0
      ? [[]]
      : places.slice(from).flatMap((at, k) =>
        setsOf(size - 1, from + k + 1).map((rest) => [at, ...rest])
      );
  assert.ok(
    rms(found.error) <= 1.0001 * Math.min(...setsOf(4).map(costOf).filter(Number.isFinite)),
  );
  assert.deepEqual([found.added, found.covered], [["A1", "A2", "A3", "A4"], 1]);
  assert.ok(placesOf(found).every(([x, y]) => [0, 12].includes(x) || [0, 8].includes(y)));
});

Deno.test("cover comes first: each room gets three anchors on its own side of the wall", async () => {
  const options = { area: [0, 0, 30, 8], walls: [[26, 0, 26, 8]], sigma: 0.1, step: 1 };
  const found = await plan({ ...options, add: 6 });
  assert.deepEqual([found.covered, placesOf(found).filter(([x]) => x > 26).length], [1, 3]);
  // Four cover the large room, and are not spread over both.
  assertNear((await plan({ ...options, add: 4 })).covered, 26 / 30, 1e-9);
  const rooms = { ...options, walls: [[10, 0, 10, 8], [20, 0, 20, 8]] };
  assertNear((await plan({ ...rooms, add: 6 })).covered, 2 / 3, 1e-9);
});

Deno.test("a room inside gets anchors on the inner side of its walls", async () => {
  const walls = [[5, 2, 15, 2], [15, 2, 15, 8], [15, 8, 5, 8], [5, 8, 5, 2]];
  const found = await plan({ area: [4, 1, 16, 9], walls, sigma: 0.1, step: 1, add: 3 });
  assertNear(found.covered, 60 / 96, 1e-9);
});

Deno.test("a target gets the fewest anchors, beside the old ones, and one out of reach is refused", async () => {
  const options = {
    area: ELL,
    sigma: 0.1,
    step: 1,
    anchors: { A1: [0, 0, 2] },
    height: 1,
    mountHeight: 3,
  };
  const found = await plan({ ...options, target: 0.12 }), count = found.added.length;
  const within = ({ error }) => error.filter((own) => own <= 0.12).length / error.length;
  assert.ok(within(found) >= 0.95 && within(await plan({ ...options, add: count - 1 })) < 0.95);
  assert.deepEqual([found.added[0], placesOf(found).map(([, , z]) => z)], ["A2", [
    2,
    ...Array(count).fill(3),
  ]]);
  assert.deepEqual((await plan({ ...options, anchors: found.anchors, target: 0.2 })).added, []);
  await assert.rejects(plan({ ...options, target: 0.001 }), /no anchors on these walls/);
  const unsure = { A: { x: 0, y: 0, error: 0.12 }, B: { x: 20, y: 0, error: 0.12 } };
  assert.ok(
    within(await plan({ area: ELL, sigma: 0.1, step: 1, anchors: unsure, target: 0.12 })) >= 0.95,
  );
});

Deno.test("the default step is round and gives some thousands of cells, and progress is told", async () => {
  for (const size of [0.003, 1, 37, 5e4]) {
    const stages = new Set(), onProgress = ({ stage }) => stages.add(stage);
    const { step, heard } = await plan({
      area: [5e5, 0, 5e5 + size, size / 2],
      sigma: size / 100,
      add: 1,
      onProgress,
    });
    assert.match(step.toExponential(), /^[125]e/);
    assert.ok(
      heard.length > 1000 && heard.length < 10_000 && stages.has("place"),
      `${heard.length}`,
    );
  }
});

Deno.test("a plan that cannot be made is refused, with the remedy", async () => {
  const options = { area: AREA, anchors: HALL, sigma: 0.1 };
  for (
    const [change, pattern] of [
      [{ sigma: undefined }, /--sigma/],
      [{ kind: "rssi" }, /--path-loss/],
      [{ pathLoss: LAW }, /--path-loss does not apply/],
      [{ anchors: undefined }, /--add or --target/],
      [{ add: 1, target: 1 }, /not both/],
      [{ add: 1e5 }, /--add places 500 anchors at most/],
      [{ anchors: { A: [0, 0, 3] } }, /--height/],
      [{ anchors: { A: [0, null] } }, /A has no place/],
      [{ area: [0, 0, 5, 0] }, /no inside/],
      [{ area: [[0, 0], [4, 4], [4, 0], [0, 3]] }, /crosses itself/],
      [{ step: 100 }, /smaller --step/],
      [{ step: 1e-5 }, /cells needs about.*--step/],
      [{ step: 1e-300 }, /--step/],
      [{ step: 0.02, maxMemory: 2 ** 24 }, /--step/],
    ]
  ) await assert.rejects(plan({ ...options, ...change }), pattern);
});

Deno.test("the heat map gives each cell the colour that its legend has for its error", async () => {
  const found = await plan({
    area: ELL,
    anchors: { "<A>": [0, 0] },
    sigma: 0.1,
    step: 1,
    add: 3,
    reach: 15,
  });
  const path = await Deno.makeTempFile({ suffix: ".svg" });
  await writePlot(path, found, { unit: "m" });
  const svg = await Deno.readTextFile(path), numbers = (text) => text.match(/[\d.]+/g).map(Number);
  await Deno.remove(path);
  const labels = new Map(
    [...svg.matchAll(/fill="(#\w+)" stroke="#999999"[^>]*><text[^>]*>([^<]+)/g)].map((own) =>
      own.slice(1)
    ),
  );
  const [left, bottom, right] = numbers(/class="walls"[^>]* d="([^"]+)/.exec(svg)[1]),
    scale = (right - left) / 20;
  const limits = [...labels.values()].filter((label) => label.startsWith("to")).flatMap(numbers);
  const squares = [...svg.matchAll(/<path fill="(#\w+)" d="([^"]+)/g)]
    .flatMap(([, colour, runs]) =>
      runs.split("Z").slice(0, -1).map((run) => [labels.get(colour), ...numbers(run)])
    );
  centresOf(found).forEach(([x, y], k) => {
    const [u, v] = [left + scale * x, bottom - scale * y],
      limit = limits.find((own) => found.error[k] <= own);
    const expected = Number.isNaN(found.error[k])
      ? "fewer than 3 anchors"
      : limit
      ? `to ${limit}`
      : `over ${limits.at(-1)}`;
    assert.deepEqual(
      squares.filter(([, a, b, c, d]) => a < u && u < c && d < v && v < b).map(([label]) => label),
      [expected],
    );
  });
  assert.ok(labels.size > 4 && svg.includes("&#60;A&#62;") && svg.includes("new anchor"));
});

Deno.test("the command reads its files, and its anchors give its figures again", () =>
  inScratch(async (folder) => {
    const { code, out, err } = await shell(
      folder,
      `printf 'X1;Y1;X2;Y2\\n10,5;0;10,5;9\\n' > walls.csv
      printf 'id,x,y,depth,offset\\nold,0,0,4,0.2\\n' > old.csv
      set -- --area examples/hall/outline.csv --walls walls.csv --sigma 0.1 --height 1 --step 1
      sfsdp plan "$@" --anchors old.csv --add 4 --mount-height 2 > all.csv
      sfsdp plan "$@" --anchors all.csv --digits 3 --plot plan.html`,
    );
    assert.equal(code, 0, err);
    const [first, second] = err.trim().split("\n"), rows = records(out);
    assert.equal(first.replace(", 4 of them new", ""), second);
    assert.match(
      Deno.readTextFileSync(`${folder}/all.csv`),
      /^id,x,y,depth,offset\nold,0,0,4,0\.2\nA1,[\d.]+,[\d.]+,2,\n/,
    );
    assert.deepEqual([rows[0].x, rows[0].y, rows.length], ["0.500", "0.500", 519]);
    assert.match(Deno.readTextFileSync(`${folder}/plan.html`), /^<!doctype html>[^]*<svg/);
    for (const [area, pattern] of [["0,0,9", /four numbers/], ["nowhere.csv", /no such file/]]) {
      const refused = await sfsdp(["plan", "--area", area, "--sigma", "1", "--add", "3"]);
      assert.deepEqual([refused.code, pattern.test(refused.err)], [2, true]);
    }
  }));
