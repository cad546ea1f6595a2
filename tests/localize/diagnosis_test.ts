import assert from "node:assert/strict";
import { assertClose } from "../linalg/matrices.ts";
import {
  firstOf,
  gap,
  measure,
  placeOf,
  pointsOf,
  rmsd,
  scatter,
  solve,
  warnings,
} from "./networks.ts";

/** A small network, a larger one, and tags that range only to anchors. */
function* networks() {
  for (
    const [count, known, range, toAnchors] of [[16, 5, 0.8, false], [400, 14, 0.16, false], [
      20,
      6,
      2,
      true,
    ]]
  ) {
    const places = scatter(count, 2, count), isAnchor = (id) => Number(id.slice(1)) < known;
    const wanted = (p, q) => !isAnchor(p) && (!toAnchors || isAnchor(q));
    const solveWith = (changed, rows, options) =>
      solve(rows, { anchors: firstOf({ ...places, ...changed }, known), ...options });
    yield { places, rows: measure(places, { range, sigma: 0.002, wanted }), solveWith };
  }
}

function assertNoConfidentMiss(solution, places) {
  solution.ids.forEach((id, k) =>
    assert.ok(!(gap(placeOf(solution, id), places[id]) > 6 * solution.error[k]), id)
  );
}

Deno.test("sound data draw no diagnosis", async () => {
  for (const { rows, solveWith } of networks()) {
    assert.doesNotMatch(warnings(await solveWith({}, rows)), /look|poor|3D/);
  }
});

Deno.test("a mistyped anchor is named", async () => {
  for (const { places, rows, solveWith } of networks()) {
    for (const slip of [0.05, 0.4, 9]) {
      const solution = await solveWith({ n2: [places.n2[0] + slip, places.n2[1]] }, rows);
      assert.match(warnings(solution), /anchor n2 looks mistyped/, `${rows.length} rows, ${slip}`);
      assertNoConfidentMiss(solution, places);
    }
  }
});

Deno.test("two swapped anchors are named", async () => {
  for (const { places, rows, solveWith } of networks()) {
    const solution = await solveWith({ n1: places.n3, n3: places.n1 }, rows);
    assert.match(warnings(solution), /(n1 and n3|n3 and n1) look swapped/, `${rows.length} rows`);
    assertNoConfidentMiss(solution, places);
  }
});

Deno.test("two ids swapped in some of the rows are named", async () => {
  const places = scatter(40, 2, 1), swap = (id) => ({ n20: "n30", n30: "n20" })[id] ?? id;
  const rows = measure(places, { sigma: 0.002 }).map(([p, q, d]) =>
    /[147]$/.test(p) || /[147]$/.test(q) ? [swap(p), swap(q), d] : [p, q, d]
  );
  assert.match(
    warnings(await solve(rows, { anchors: firstOf(places, 5) })),
    /(n20 and n30|n30 and n20) look swapped/,
  );
});

Deno.test("a constant offset is pointed out, and --offset removes it", async () => {
  for (const { places, rows, solveWith } of networks()) {
    const longer = rows.map(([p, q, d]) => [p, q, d + 0.02]);
    const best = rmsd(await solveWith({}, rows), places);
    assert.match(
      warnings(await solveWith({}, longer)),
      /too long by a constant offset/,
      `${rows.length} rows`,
    );
    for (const offset of ["auto", 0.02]) {
      const solution = await solveWith({}, longer, { offset });
      assertClose(solution.report.offset, 0.02, 0.002);
      assert.ok(rmsd(solution, places) < 1.3 * best);
    }
  }
});

Deno.test("anchors and distances in different units are pointed out", async () => {
  for (const { places, rows, solveWith } of networks()) {
    for (
      const [factor, words] of [[1000, /1000 times too large/], [0.01, /100 times too small/], [
        3.28084,
        /feet and metres/,
      ], [1.0936, /same unit/]]
    ) {
      const solution = await solveWith({}, rows.map(([p, q, d]) => [p, q, factor * d]));
      assert.match(warnings(solution), words, `${rows.length} rows, ${factor}`);
      assertNoConfidentMiss(solution, places);
    }
  }
});

Deno.test("a solid network solved in the plane gets a hint", async () => {
  for (const [count, range] of [[12, 2], [200, 0.4]]) {
    assert.match(
      warnings(await solve(measure(scatter(count, 3, 1), { range, sigma: 0.002 }))),
      /--dim 3/,
    );
  }
});

Deno.test("ranges that are mere noise are never called a success", async () => {
  const places = scatter(60, 2, 1), noise = scatter(2000, 1, 2);
  const rows = measure(places, { range: 0.4 }).map(([p, q], k) => [p, q, noise[`n${k}`][0]]);
  const { report } = await solve(rows, { anchors: pointsOf(places, ["n0", "n1", "n2", "n3"]) });
  assert.deepEqual([report.fit, report.nodes.located], ["poor", 0]);
});
