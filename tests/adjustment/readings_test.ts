import assert from "node:assert/strict";
import { localize, readRanges, writeReadings } from "../../mod.ts";
import { Random } from "../../src/network/random.ts";
import { inScratch, records, sfsdp } from "../commands/harness.ts";
import { inFolder } from "../formats/support.ts";
import { KINDS, LAW, logOf } from "../kinds/logs.ts";
import { differences, RING, SPEED } from "../kinds/scenes.ts";
import { box, gap, placeOf, tagsInRoom, toAnchors, WALLS } from "../localize/networks.ts";
import { survey } from "./dense.ts";

const close = (found, expected, within) =>
  assert.ok(Math.abs(found - expected) <= within, `${found} is not ${expected}`);
const SQUARE = { A: [0, 0], B: [8, 0], C: [8, 6], D: [0, 6] };

async function accountOf(text, reading = {}, options = {}) {
  const { ranges } = await readRanges(new TextEncoder().encode(text), {
    ...reading,
    listing: true,
  });
  const { readings } = await localize(ranges, { anchors: SQUARE, readings: true, ...options });
  const rows = readings.fate.map((fate, k) =>
    [readings.line[k], readings.from[k], readings.to[k], fate].join(" ")
  );
  return { ...readings, rows };
}

const VALUES = {
  distances: "distance",
  arrivals: "arrival",
  differences: "difference",
  strengths: "rssi",
};
const ESTIMATED = {
  distances: { scale: "auto" },
  arrivals: { speed: "auto" },
  differences: { offset: "each" },
};

// The definition itself: change one reading, solve again, and see how much its residual takes.
for (const [name, kind] of Object.entries(KINDS)) {
  Deno.test(`of ${name}, a residual is in the readings' unit, and takes its redundancy's share`, async () => {
    const log = logOf({ ...kind, noise: kind.noise / 10 }, { rounds: 40, isStill: true });
    const options = {
      anchors: RING,
      readings: true,
      loss: "squared",
      ...kind.options,
      ...ESTIMATED[name],
    };
    const { readings } = await localize(log, options), k = 20, field = VALUES[name];
    const size = name === "arrivals" ? kind.noise / 10 / SPEED : kind.noise / 10;
    const rms = (values) => Math.hypot(...values) / Math.sqrt(values.length);
    close(rms(readings.residual) / size, name === "differences" ? 0.85 * Math.SQRT2 : 0.85, 0.25);
    close(rms(readings.standardized), 1, 0.05);
    assert.ok(
      readings.residual.every((own, at) =>
        name === "differences" || own * readings.standardized[at] > 0
      ),
    );
    const again =
      (await localize(log.with(k, { ...log[k], [field]: log[k][field] + size }), options)).readings;
    const taken = (again.residual[k] - readings.residual[k]) / size;
    // Of a difference, some goes to the reference, which its other differences share.
    if (name === "differences") assert.ok(taken > readings.redundancy[k] - 0.2 && taken < 1.2);
    else close(taken, readings.redundancy[k], 0.03);
    assert.equal(readings.unit, { arrivals: "s", strengths: "dB" }[name]);
  });
}

Deno.test("strengths and differences are fitted as their equations say, repeated or dependent", async () => {
  const random = new Random(1), noise = () => 0.05 * random.normal(), tags = tagsInRoom(3, random);
  const rounds = [1, 2].flatMap(() =>
    Object.entries(tags).flatMap(([id, at]) => differences(id, at, RING, noise))
  );
  const lengths = Object.entries(RING).map(([id, at]) => [id, gap(at, tags.t0) + noise()]);
  const allPairs = lengths.flatMap(([to, own], k) =>
    lengths.slice(0, k).map(([reference, base]) => ({
      from: "t0",
      to,
      reference,
      difference: own - base,
    }))
  );
  for (const rows of [rounds, allPairs]) {
    const solution = await localize(rows, { anchors: RING, readings: true });
    rows.forEach(({ from, to, reference, difference }, k) => {
      const at = placeOf(solution, from);
      close(
        solution.readings.residual[k],
        difference - gap(at, RING[to]) + gap(at, RING[reference]),
        1e-9,
      );
    });
    const dependent = solution.readings.fate.filter((fate) => fate === "dependent");
    assert.equal(dependent.length, rows === rounds ? 0 : 28 - 7);
  }
  const heard = [1, 2].flatMap((seed) =>
    logOf(KINDS.strengths, { rounds: 3, isStill: true, seed })
  );
  const solution = await localize(heard, { anchors: RING, pathLoss: LAW, readings: true });
  heard.forEach(({ from, to, rssi }, k) =>
    close(
      solution.readings.residual[k],
      rssi - LAW[0] + 10 * LAW[1] * Math.log10(gap(placeOf(solution, from), RING[to])),
      1e-6,
    )
  );
});

Deno.test("repeats have standardized residuals of size 1, with or without a lasting error", async () => {
  for (const lasting of [0, 0.05]) {
    const random = new Random(3);
    const rows = toAnchors(tagsInRoom(60, random), WALLS, lasting, random).flatMap((
      [from, to, length],
    ) =>
      [0.01, 0.02, 0.04].map((
        sigma,
      ) => [from, to, length + sigma * random.normal(), lasting ? 0.02 : sigma])
    );
    const { readings } = await localize(rows, { anchors: WALLS, readings: true, loss: "squared" });
    const used = readings.standardized.filter((_, k) => readings.fate[k] === "used");
    close(Math.hypot(...used) / Math.sqrt(used.length), 1, 0.07);
  }
});

Deno.test("tags near the plane of their anchors get no wild standardized residuals", async () => {
  const random = new Random(1),
    anchors = { A: [0, 0, 1.3], B: [5, 0, 1.7], C: [0, 5, 1.7], D: [5, 5, 1.3] };
  const rows = toAnchors(box(400, [5, 5, 2], random), anchors, 0.05, random);
  const { residuals, readings } = await localize(rows, {
    anchors,
    readings: true,
    noise: "absolute",
  });
  for (const { standardized } of [residuals, readings]) {
    const sizes = standardized.filter(Number.isFinite).map(Math.abs);
    assert.ok(sizes.length > 1500 && Math.max(...sizes) < 4.5, `${Math.max(...sizes)}`);
  }
});

Deno.test("a range that nothing checks has no standardized residual, under either loss", async () => {
  const { rows, anchors } = survey(2, 4),
    bare = rows.map(({ from, to, distance }) => [from, to, distance]);
  bare[9][2] += 3;
  for (const loss of ["squared", "robust"]) {
    const { residuals, readings } = await localize([...bare, ["x", "p4", 12], ["x", "p5", 13], [
      "y",
      "x",
      2,
    ]], {
      anchors,
      loss,
      readings: true,
    });
    for (const { standardized } of [residuals, readings]) {
      assert.deepEqual([...standardized].map(Number.isNaN), [
        ...bare.map(() => false),
        true,
        true,
        true,
      ]);
    }
    assert.deepEqual([...readings.redundancy.subarray(-3)], [0, 0, 0]);
  }
});

Deno.test("every reading of a list is there in its order, with what became of it", async () => {
  const lines =
    "t,A,5 t,B, t,B,5.01 t,C,4.99 t,C,0 t,D,9999 t,D,5 t,A,7.5 t,t,1 u,v,2 t,A,5.01 t,B,-1".split(
      " ",
    );
  const { rows, reading, residual, redundancy } = await accountOf(
    ["# taped", "from,to,distance", ...lines].join("\n"),
    { missing: [9999] },
  );
  const fates = "used failed used used failed failed used rejected failed unlocated used failed"
    .split(" ");
  assert.deepEqual(
    rows,
    lines.map((line, k) => [k + 3, ...line.split(",").slice(0, 2), fates[k]].join(" ")),
  );
  assert.deepEqual([1, 4, 5, 11].map((k) => reading[k]), [NaN, 0, 9999, NaN]);
  close(residual[7], 2.5, 0.02);
  assert.deepEqual([...redundancy].map(Number.isNaN), fates.map((fate) => fate !== "used"));
});

Deno.test("wide tables, matrices, devices' logs and arrivals keep their failed readings too", async () => {
  const wide = await accountOf("time,A,B,C,D\n0.5,5,,5,5\n1.5,5,5.1,5,\n", { format: "wide" });
  assert.deepEqual(wide.rows.filter((row) => row.endsWith("failed")), [
    "2 0.5 B failed",
    "3 1.5 D failed",
  ]);
  assert.deepEqual([wide.to.join(""), new Set(wide.from).size], ["ABCDABCD", 2]);
  const matrix = await accountOf(",A,B,C,D\nt,5,-1,5,5\nu,5,5,5,5.1\n", { format: "matrix" });
  assert.deepEqual(matrix.rows.slice(0, 3), ["2 t A used", "2 t B failed", "2 t C used"]);
  const log = await accountOf("id=A d=5\nid=B d=-1\nnoise\nid=B d=5\nid=C d=5\n", {
    pattern: "id={anchor} d={range}",
  });
  assert.deepEqual(log.rows, ["1 tag A used", "2 tag B failed", "4 tag B used", "5 tag C used"]);
  const heard = await accountOf(
    "event,receiver,arrival\ne,A,12:00:01.5000\ne,B,\ne,C,12:00:01.5002\ne,D,12:00:01.4999\n",
    { speed: SPEED },
    { speed: SPEED },
  );
  assert.deepEqual(heard.stamps, ["12:00:01.5000", "", "12:00:01.5002", "12:00:01.4999"]);
  assert.deepEqual(heard.fate, ["used", "failed", "used", "used"]);
});

Deno.test("copies count once, and intervals have no one reading", async () => {
  const once = "t,A,5\nt,B,5.01\nt,C,4.99\nt,D,5.02\n";
  assert.equal(
    (await accountOf(`from,to,distance\n${once}${once}`)).fate.join(),
    "used,".repeat(4) + "copy,copy,copy,copy",
  );
  const { reading, lower, residual } = await accountOf(
    "from,to,lower,upper\nt,A,4.9,5.1\nt,B,4.9,5.1\nt,C,4.9,5.1\n",
  );
  assert.deepEqual([reading[0], lower[0], residual[0]], [NaN, 4.9, 0]);
});

Deno.test("a warning quotes the right readings after placeholders are taken out", async () => {
  const random = new Random(1), rows = toAnchors(tagsInRoom(30, random), WALLS, 0.01, random);
  const silent = rows.map(([from, to, length], k) => [from, to, k % 13 === 0 ? 999 : length]);
  const { report, readings } = await localize([...silent, [...rows[100].slice(0, 2), 33.25]], {
    anchors: WALLS,
    readings: true,
  });
  assert.match(
    report.warnings.join(),
    new RegExp(`took 999.*${rows[100][2].toPrecision(6).slice(0, 5)}.* is used, and 33.25`),
  );
  assert.deepEqual([readings.fate[13], readings.fate.at(-1), readings.line[13]], [
    "failed",
    "rejected",
    14,
  ]);
});

Deno.test("--readings names each file, and guards ids that are formulas", () =>
  inScratch(async (folder) => {
    Deno.writeTextFileSync(`${folder}/a, b.csv`, "from,to,distance\n=t,SW,5\n=t,SE,\n");
    const input = "from;to;range_mm\nNW;=t;20224\nSE;=t;37216\n";
    const call = [
      "localize",
      "a, b.csv",
      "-",
      "--anchors",
      "examples/anchors.csv",
      "--digits",
      "2",
    ];
    const { out } = await sfsdp([...call, "--readings", "-", "-o", "/dev/null"], {
      cwd: folder,
      input,
    });
    assert.deepEqual(out.trim().split("\n").map((line) => line.split(",").slice(0, -2).join()), [
      "file,line,from,to,reading,used,residual",
      `"a, b.csv",2,'=t,SW,5.00,1,0.00`,
      `"a, b.csv",3,'=t,SE,,0,`,
      "'-,2,NW,'=t,20.22,1,0.00",
      "'-,3,SE,'=t,37.22,1,0.00",
    ]);
  }));

Deno.test(
  "the library writes the account only of a solution that has one",
  inFolder(async (folder) => {
    const { rows, anchors } = survey(2, 4), path = `${folder}/readings.csv`;
    await assert.rejects(writeReadings(path, await localize(rows, { anchors })), /readings: true/);
    await writeReadings(path, await localize(rows, { anchors, readings: true, refine: false }));
    const written = records(Deno.readTextFileSync(path));
    assert.deepEqual(
      written.map(({ reading }) => Number(reading)),
      rows.map(({ distance }) => distance),
    );
    assert.ok(written.every(({ residual, redundancy }) => residual !== "" && redundancy === ""));
  }),
);
