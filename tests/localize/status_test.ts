import assert from "node:assert/strict";
import { localize as localizeRecords } from "../../mod.ts";
import { assertClose } from "../linalg/matrices.ts";
import {
  firstOf,
  measure,
  placeOf,
  pointsOf,
  rmsd,
  scatter,
  solve,
  statusOf,
  warnings,
  withStatus,
} from "./networks.ts";

const shifted = (places, shift) =>
  Object.fromEntries(
    Object.entries(places).map((
      [id, point],
    ) => [id, point.map((x, axis) => x + (axis ? 0 : shift))]),
  );
const between = (places, pairs) =>
  measure(places, {
    sigma: 1e-3,
    wanted: (p, q) => pairs.includes(`${p}-${q}`) || pairs.includes(`${q}-${p}`),
  });

Deno.test("a node with too few ranges, or with neighbours in a line, is ambiguous", async () => {
  const body = { ...scatter(12, 2, 1), p: [0, 1.2], q: [0.5, 1.2005], r: [1, 1.2] };
  const places = { ...body, one: [2, 2], two: [-0.5, 0.5], flat: [0.4, 1.7], sound: [1.5, 1] };
  const pairs = [
    "one-p",
    "two-p",
    "two-n1",
    "flat-p",
    "flat-q",
    "flat-r",
    "sound-p",
    "sound-r",
    "sound-n2",
  ];
  const solution = await solve([...measure(body, { sigma: 1e-3 }), ...between(places, pairs)], {
    anchors: firstOf(body, 4),
  });
  assert.deepEqual(withStatus(solution, "ambiguous"), ["flat", "one", "two"]);
  assert.ok(Number.isNaN(solution.error[solution.ids.indexOf("flat")]));
  assert.match(
    warnings(solution),
    /\(flat\): another place fits about as well; measure more ranges, such as flat to n\d/,
  );
});

for (const dim of [2, 3]) {
  Deno.test(`in ${dim}D a well-measured group that hangs on a flat hinge is ambiguous`, async () => {
    const left = scatter(20, dim, 2), right = shifted(scatter(9, dim, 3, undefined, "r"), 1.2);
    for (
      const [count, thickness, flips] of [[dim, 0.3, true], [dim + 2, 2e-4, true], [
        dim + 2,
        0.3,
        false,
      ]]
    ) {
      const hinge = Object.fromEntries(
        Object.entries(scatter(count, dim, 4, undefined, "h")).map((
          [id, [x, ...rest]],
        ) => [id, [1 + thickness * x, ...rest]]),
      );
      const places = { ...left, ...hinge, ...right };
      const rows = measure(places, { sigma: 1e-3, wanted: (p, q) => p[0] + q[0] !== "rn" });
      for (const anchors of [firstOf(left, dim + 2), undefined]) {
        const solution = await solve(rows, { anchors, dim });
        assert.deepEqual(
          withStatus(solution, "ambiguous"),
          flips ? Object.keys(right) : [],
          `${count}, ${thickness}`,
        );
        if (count === dim) assert.match(warnings(solution), /flip together about h\d, h\d/);
      }
    }
  });
}

Deno.test("a rigid group on three unchecked bars is ambiguous, and on four is not", async () => {
  const left = scatter(10, 2, 5);
  const right = shifted(scatter(6, 2, 6, undefined, "r"), 1.2);
  const places = { ...left, ...right };
  const bodies = [left, right].flatMap((body) => measure(body, { sigma: 1e-3 }));
  const bars = ["n4-r0", "n5-r1", "n6-r2", "n7-r3", "n8-r4"];
  for (const [count, ambiguous] of [[2, 6], [3, 6], [5, 0]]) {
    const { report } = await solve([...bodies, ...between(places, bars.slice(0, count))], {
      anchors: firstOf(left, 4),
    });
    assert.equal(report.nodes.ambiguous, ambiguous, `${count} bars`);
  }
});

Deno.test("each component without anchors is unlocated, and named", async () => {
  const body = scatter(10, 2, 7);
  const rows = [...measure(body), ["x", "y", 1], ["y", "z", 1], ["u", "v", 2]];
  for (const anchors of [firstOf(body, 3), undefined]) {
    const solution = await solve(rows, { anchors });
    assert.deepEqual(withStatus(solution, "unlocated"), [..."uvxyz"]);
    assert.ok(placeOf(solution, "x").every(Number.isNaN));
    assert.match(warnings(solution), /component of 3 nodes.*x, y, z[^]*component of 2 nodes.*u, v/);
  }
});

const ceiling = (wobble) =>
  Object.fromEntries(
    Object.entries(scatter(6, 3, 8, undefined, "a")).map((
      [id, [x, y, z]],
    ) => [id, [10 * x, 10 * y, 3 + wobble * z]]),
  );
const tags = Object.fromEntries(
  Object.entries(scatter(8, 3, 9, undefined, "t")).map((
    [id, [x, y, z]],
  ) => [id, [10 * x, 10 * y, z]]),
);

Deno.test("under anchors on one ceiling, tags are ambiguous until a side is chosen", async () => {
  for (
    const [wobble, linked, count] of [
      [0, false, 6],
      [0.003, false, 6],
      [0, true, 6],
      [0.003, true, 6],
      [0, true, 3],
      [0, false, 3],
    ]
  ) {
    const anchors = firstOf(ceiling(wobble), count);
    const places = {
      ...Object.fromEntries(anchors.ids.map((id) => [id, placeOf(anchors, id)])),
      ...tags,
    };
    const rows = measure(places, {
      sigma: 0.01,
      wanted: (p, q) => p[0] === "t" && (linked || q[0] === "a"),
    });
    const [open, below, above] = await Promise.all(
      [undefined, "below", "above"].map((side) => solve(rows, { anchors, side })),
    );
    const title = `${wobble}, ${linked}, ${count}`;
    assert.equal(open.report.nodes.ambiguous, 8, title);
    assert.match(warnings(open), /--side/);
    assert.equal(below.report.nodes.located, 8, title);
    assert.ok(rmsd(below, places) < 0.4, title);
    for (const id of Object.keys(tags)) {
      assertClose(placeOf(above, id)[2], 6 - placeOf(below, id)[2], 0.05);
    }
  }
});

Deno.test("known heights are kept, and settle the side", async () => {
  const places = { ...ceiling(0), ...tags };
  const rows = measure(places, { sigma: 0.01, wanted: (p, q) => p[0] !== q[0] });
  const known = Object.fromEntries(
    Object.entries(places).map(([id, point]) => [id, id in tags ? [null, null, point[2]] : point]),
  );
  const solution = await solve(rows, { anchors: pointsOf(known) });
  assert.equal(solution.report.nodes.located, 8);
  assert.ok(rmsd(solution, places) < 0.03);
  for (const id in tags) assert.equal(placeOf(solution, id)[2], tags[id][2]);
});

Deno.test("partly known points can set the frame between them", async () => {
  const places = scatter(15, 2, 10);
  const known = {
    n0: places.n0,
    n1: [places.n1[0], null],
    n2: [null, places.n2[1]],
    n3: [null, places.n3[1]],
  };
  const solution = await solve(measure(places), { anchors: pointsOf(known) });
  assert.ok(rmsd(solution, places, ["located", "ambiguous"]) < 1e-9);
  assert.equal(solution.report.nodes.located, 14);
});

Deno.test("heights alone leave the plan free, yet the shape is located", async () => {
  const places = scatter(15, 3, 11);
  const heights = Object.fromEntries(
    Object.entries(places).map(([id, point]) => [id, [null, null, point[2]]]),
  );
  const solution = await solve(measure(places, { sigma: 1e-3 }), { anchors: pointsOf(heights) });
  assert.ok(solution.report.nodes.located === 15 && rmsd(solution, places) < 2e-3);
});

Deno.test("--frame puts its nodes on the axes", async () => {
  const places = {
    A: [0, 0, 0],
    B: [5, 0, 0],
    C: [1, 4, 0],
    D: [2, 1, 3],
    E: [4, 4, -1],
    F: [-1, 2, 2],
  };
  const solution = await solve(measure(places).reverse(), { dim: 3, frame: [..."ABCD"] });
  for (const id in places) assertClose(placeOf(solution, id), places[id], 1e-10);
  await assert.rejects(solve(measure(places), { frame: [..."ABZ"] }), /--frame names Z/);
});

Deno.test("any length inside its interval costs nothing, and either bound may be open", async () => {
  const places = scatter(40, 3, 12);
  const rows = measure(places, { range: 0.7 }).map(([p, q, d], k) => {
    const lower = k % 7 === 0 ? 0 : d - 0.002 * (k % 5);
    const upper = k % 11 === 1 ? Infinity : d + 0.02;
    return [p, q, NaN, k % 13 === 5 ? { lower: d, upper: d } : { lower, upper }];
  });
  for (const method of ["auto", "sfsdp", "patches"]) {
    const solution = await solve(rows, { dim: 3, method });
    solution.residuals.fitted.forEach((length, k) =>
      assert.ok(
        length > rows[k][3].lower - 1e-5 && length < rows[k][3].upper + 1e-5,
        `${method}, row ${k}`,
      )
    );
    assert.ok(rmsd(solution, places) < 0.015 && solution.report.nodes.located > 36);
    assert.doesNotMatch(warnings(solution), /poor|offset/);
    assert.ok(
      solution.error.every((error, k) => solution.status[k] !== "located" || error >= 1e-3),
    );
  }
  const relaxed = await solve(rows, { dim: 3, method: "sfsdp", objective: "l1", refine: false });
  assertClose(relaxed.report.sdp.objective, 0, 1e-5);
});

Deno.test("the smallest and oddest networks get an answer", async () => {
  assertClose((await solve([["a", "b", 2]])).residuals.fitted, [2], 1e-9);
  const square = await solve([..."abcd"].map((id, k) => [id, "abcd"[(k + 1) % 4], 1]));
  assertClose(square.residuals.fitted, [1, 1, 1, 1], 1e-6);
  assert.ok(square.report.nodes.ambiguous >= 2);
  const places = { ...scatter(6, 2, 13), twin: scatter(1, 2, 13).n0 };
  assert.ok(rmsd(await solve(measure(places)), places) < 1e-7);
  const allKnown = await solve(measure(places), { anchors: pointsOf(places) });
  assert.equal(statusOf(allKnown, "twin"), "anchor");
});

Deno.test("a tag on the line between two of its three anchors is located", async () => {
  const anchors = { a: [0, 0], b: [8, 0], c: [8, 6] };
  const ranges = Object.keys(anchors).map((to) => ({ from: "tag", to, distance: 5 }));
  const { status, coordinates } = await localizeRecords(ranges, { anchors });
  assert.equal(status[0], "located");
  assert(Math.hypot(coordinates[0] - 4, coordinates[1] - 3) < 1e-6);
});
