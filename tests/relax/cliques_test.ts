import assert from "node:assert/strict";
import { generate } from "../../mod.ts";
import { forecast } from "../../src/prepare/forecast.ts";
import { listAt, listCount } from "../../src/linalg/lists.ts";
import { buildNetwork } from "../../src/network/build.ts";
import { Random } from "../../src/network/random.ts";
import { chordalCliques, extensionPairs, mergedForSpeed } from "../../src/relax/cliques.ts";
import { planRelaxation } from "../../src/relax/plan.ts";
import { randomPairs } from "../linalg/matrices.ts";
import { firstOf, measure, rangesOf, scatter } from "../localize/networks.ts";

const setsOf = ({ cliques }) =>
  Array.from({ length: listCount(cliques) }, (_, k) => new Set(listAt(cliques, k)));

/**
 * A graph is chordal exactly if it can be emptied by removing nodes whose neighbours form a clique.
 */
function isChordal(count, { from, to }) {
  const neighbours = new Map(Array.from({ length: count }, (_, node) => [node, new Set()]));
  from.forEach((p, e) => neighbours.get(p).add(to[e]) && neighbours.get(to[e]).add(p));
  while (neighbours.size > 0) {
    const [node, around] = [...neighbours].find(([, around]) =>
      [...around].every((p) =>
        around.difference(neighbours.get(p)).size === 1
      )
    ) ?? [];
    if (node === undefined) return false;
    for (const other of around) neighbours.get(other).delete(node);
    neighbours.delete(node);
  }
  return true;
}

Deno.test("cliques cover the graph, are chordal, and have the running intersection property", () => {
  assert.equal(isChordal(4, { from: [0, 1, 2, 3], to: [1, 2, 3, 0] }), false);
  const random = new Random(1);
  for (let round = 0; round < 40; round++) {
    const count = 1 + random.below(50), pairs = randomPairs(count, 0.2 * random.uniform(), random);
    const maximal = chordalCliques(count, pairs);
    for (const tree of [maximal, mergedForSpeed(maximal, 2)]) {
      const sets = setsOf(tree);
      pairs.from.forEach((p, e) =>
        assert.ok(sets.some((set) => set.has(p) && set.has(pairs.to[e])))
      );
      assert.ok(isChordal(count, extensionPairs(tree)));
      let seen = new Set();
      sets.forEach((set, k) => {
        const shared = set.intersection(seen);
        assert.equal(shared.size, tree.shared[k]);
        assert.ok(tree.parent[k] < k && shared.isSubsetOf(sets[tree.parent[k]] ?? new Set()));
        assert.ok(sets.every((other) => other === set || !set.isSubsetOf(other)));
        seen = seen.union(set);
      });
      assert.equal(seen.size, count);
    }
  }
});

Deno.test("on a complete graph, selection by κ gives the paper's cliques of κ + 1", () => {
  const places = scatter(40, 2, 1);
  const rows = measure(places, { wanted: (p, q) => q !== "n0" || p === "n1" });
  const { network } = buildNetwork(rangesOf(rows), 2, firstOf(places, 1));
  for (const minDegree of [3, 4, 6]) {
    const sizes = setsOf(planRelaxation(network, "sfsdp", { minDegree }).extension).map((set) =>
      set.size
    );
    assert.equal(Math.max(...sizes), minDegree + 1);
  }
});

Deno.test("a few sensors serve the rest, so the cliques of a 3D network stay small", () => {
  const { ranges, anchors } = generate({ dim: 3, sensors: 1500, layout: "corners", range: 0.25 });
  // With turns by degree, at random or in a sweep, the cheapest extension has a clique of 75.
  assert.ok(forecast(ranges, { anchors }).cliquesAfter.largest <= 65);
});
