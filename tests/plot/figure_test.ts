import assert from "node:assert/strict";
import { InputError } from "../../src/errors.ts";
import { Random } from "../../src/network/random.ts";
import { plot, plotFormat } from "../../src/plot/mod.ts";
import { near, panelsOf, readAxis, shapesOf, textOf } from "./reading.ts";
import { AWKWARD_TEXT, madeUp } from "./solutions.ts";

Deno.test("the file name chooses the kind of picture", () => {
  assert.deepEqual(["a.svg", "b.c.HTML", "c.htm"].map(plotFormat), ["svg", "html", "html"]);
  for (const name of ["map.png", "svg", "-"]) assert.throws(() => plotFormat(name), InputError);
});

Deno.test("nodes lie where equal axes say, at any size, origin and projection", async () => {
  const random = new Random(5);
  for (let seed = 0; seed < 40; seed++) {
    const dim = 2 + seed % 2;
    const size = 10 ** (22 * random.uniform() - 12);
    const { solution } = madeUp({
      seed,
      dim,
      nodes: 40,
      sides: [0, 1, 2].map(() => size * (1 + 0.3 * random.uniform())),
      origin: [0, 1, 2].map(() => size * random.normal() * 10 ** random.below(6)),
    });
    const panels = panelsOf(await plot(solution, "svg"));
    assert.equal(panels.length, dim === 2 ? 1 : 3);
    const located = [...solution.status.keys()].filter((k) => solution.status[k] === "located");
    panels.forEach((panel, view) => {
      const [a, b] = [[0, 1], [0, 2], [1, 2]][view];
      const [across, upward] = [readAxis(panel, "across"), readAxis(panel, "upward")];
      near(-upward.scale / across.scale, 1, 1e-3);
      const circles = shapesOf(panel, "located");
      assert.equal(circles.length, located.length);
      circles.forEach(([right, y, radius], k) => {
        near(right - radius, across.place(solution.coordinates[located[k] * dim + a]), 0.1);
        near(y, upward.place(solution.coordinates[located[k] * dim + b]), 0.1);
      });
    });
  }
});

Deno.test("an ellipse is the 95% contour of its covariance, magnified as stated", async () => {
  for (const [dim, size, error] of [[2, 100, 1e-4], [3, 1e-9, 1e-3], [2, 1, 0.2]]) {
    const { solution } = madeUp({ dim, error, sides: [size, size, size] });
    const svg = await plot(solution, "svg");
    const stated = textOf(svg).match(/ellipse, (?:true size|magnified ×([\d,]+))/)[1] ?? "1";
    assert.equal(stated === "1", error > 0.1);
    const panel = panelsOf(svg).at(-1);
    const [across, upward] = [readAxis(panel, "across"), readAxis(panel, "upward")];
    const [a, b] = [dim - 2, dim - 1];
    const magnification = Number(stated.replaceAll(",", ""));
    const ellipses = shapesOf(panel, "ellipse");
    assert.equal(ellipses.length, 7);
    ellipses.forEach((curve, k) => {
      const node = k + 3;
      const c = (i, j) => solution.covariance[(node * dim + i) * dim + j];
      for (let start = 0; start < 24; start += 6) {
        const middle = (i) => (curve[i] + 3 * curve[i + 2] + 3 * curve[i + 4] + curve[i + 6]) / 8;
        const [u, v] = [[across, a], [upward, b]].map(([axis, along], i) =>
          (middle(start + i) - axis.place(solution.coordinates[node * dim + along])) /
          axis.scale / magnification
        );
        const form = (c(b, b) * u * u - 2 * c(a, b) * u * v + c(a, a) * v * v) /
          (c(a, a) * c(b, b) - c(a, b) ** 2);
        near(form, 5.991, 0.3);
      }
    });
  }
});

Deno.test("with a truth, lines run to the true positions before and after refinement", async () => {
  const { solution, truth } = madeUp({ nodes: 12, error: 0.05 });
  const points = truth.ids.map((_, k) => [...truth.coordinates.slice(2 * k, 2 * k + 2)]);
  const reordered = {
    dim: 2,
    ids: [...truth.ids.slice(1).reverse(), "other"],
    coordinates: Float64Array.from([...points.slice(1).reverse().flat(), 1e9, 1e9]),
  };
  solution.report.rmsd = { sdp: 0.12345, refined: 0.004 };
  const svg = await plot(solution, "svg", { truth: reordered, unit: "m" });
  assert.match(textOf(svg), /Before refinement: RMSD 0.123 m.*After refinement: RMSD 0.004 m/);
  const panels = panelsOf(svg);
  assert.equal(new Set(panels.map((panel) => panel.match(/translate\(\S+ (\S+)\)/)[1])).size, 1);
  [solution.unrefined, solution.coordinates].forEach((from, stage) => {
    const axes = [readAxis(panels[stage], "across"), readAxis(panels[stage], "upward")];
    const lines = shapesOf(panels[stage], "truth").filter((shape) => shape.length === 4);
    assert.equal(lines.length, 11);
    for (let node = 1; node < 12; node++) {
      const ends = [from[2 * node], from[2 * node + 1], ...points[node]]
        .map((value, k) => axes[k % 2].place(value));
      assert.ok(lines.some((line) => line.every((value, k) => Math.abs(value - ends[k]) < 0.1)));
    }
  });
  solution.unrefined = solution.coordinates.slice();
  assert.equal(panelsOf(await plot(solution, "svg", { truth })).length, 1);
  await assert.rejects(plot(madeUp({ dim: 3 }).solution, "svg", { truth }), InputError);
});

Deno.test("a figure says what it leaves out, and keeps the worst outlier", async () => {
  const { solution } = madeUp({ nodes: 5000, outliers: 0.6, unlocated: 0.002 });
  const { from, outlier, fitted, distance } = solution.residuals;
  const worst = outlier.lastIndexOf(1);
  distance[worst] = fitted[worst] + 1000;
  solution.report.fit = "poor";
  const svg = await plot(solution, "svg");
  const [panel] = panelsOf(svg);
  const lines = shapesOf(panel, "outlier");
  const total = outlier.filter(Boolean).length;
  assert.ok(lines.length < total);
  assert.ok(textOf(svg).includes(`outlier range (${total.toLocaleString("en")})`));
  assert.match(textOf(svg), /Only the worst outliers/);
  near(lines[0][0], readAxis(panel, "across").place(solution.coordinates[2 * from[worst]]), 0.1);
  assert.match(textOf(svg), /fit is poor.*10 unlocated nodes \(N4990, .* and 5 more\)/);
  assert.match(textOf(svg), /Only the largest ellipse/);
});

Deno.test("errors that are unknown or only rounding get no ellipses", async () => {
  const exact = await plot(madeUp({ error: 1e-15 }).solution, "svg");
  assert.match(textOf(exact), /too small to draw/);
  const { solution } = madeUp();
  solution.error.fill(NaN);
  solution.covariance.fill(NaN);
  for (const svg of [exact, await plot(solution, "svg")]) assert.doesNotMatch(svg, /ellipse/);
});

Deno.test("degenerate networks give finite figures that fit a page", async () => {
  const reshapes = [
    () => 6e6,
    () => NaN,
    (value, k, dim) => k % dim === 0 ? value : 0,
    (value, k, dim) => k % dim === dim - 1 ? value : 0,
    (value) => 6e6 + value * 1e-11,
    (value, k) => k === 7 ? 1e30 : value,
  ];
  for (const dim of [2, 3]) {
    for (const reshape of reshapes) {
      const { solution, truth } = madeUp({ dim });
      for (const values of [solution.coordinates, solution.unrefined, truth.coordinates]) {
        values.set(values.map((value, k) => reshape(value, k, dim)));
      }
      for (const options of [{}, { truth }]) {
        const svg = await plot(solution, "svg", options);
        assert.doesNotMatch(svg, /NaN|Infinity|undefined|(width|height)="-/);
        const [, width, height] = svg.match(/width="(\S+)pt" height="(\S+)pt"/);
        assert.ok(width <= 504.01 && height < 700, `${reshape}: ${width} by ${height}`);
      }
    }
  }
});

Deno.test("a user's text adds no element, attribute or forbidden character", async () => {
  const { solution } = madeUp({ nodes: 12, unlocated: 0.2 });
  for (const text of AWKWARD_TEXT) {
    solution.ids = solution.ids.map((_, k) => text + k);
    solution.report.warnings = [text];
    const svg = await plot(solution, "svg", { title: text, unit: text });
    const tags = new Set([...svg.matchAll(/<\/?([^\s>]*)/g)].map((match) => match[1]));
    assert.deepEqual([...tags].sort(), [
      "?xml",
      "desc",
      "g",
      "path",
      "rect",
      "svg",
      "text",
      "title",
    ]);
    assert.doesNotMatch(svg.replaceAll("\n", ""), /[\p{Cc}\p{Cs}\u202e\uffff]|&(?!#\d+;)/u);
  }
});

Deno.test("in a crowd, the ambiguous nodes alone keep their ids", async () => {
  const { solution } = madeUp({ nodes: 400, ambiguous: 0.01 });
  const shown = [...(await plot(solution, "svg")).matchAll(/>(N\d+)</g)].map((match) => match[1]);
  assert.deepEqual(shown, solution.ids.filter((_, k) => solution.status[k] === "ambiguous"));
  assert.equal(shown.length, 4);
});
