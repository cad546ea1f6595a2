import assert from "node:assert/strict";
import { generate } from "../../mod.ts";
import { listAt, listCount } from "../../src/linalg/lists.ts";
import { buildNetwork } from "../../src/network/build.ts";
import { framedPart } from "../../src/network/framed.ts";
import { partOf } from "../../src/network/network.ts";
import { Random } from "../../src/network/random.ts";
import { coverWithPatches } from "../../src/patches/cover.ts";
import { exactAxes, iteratedAxes, project } from "../../src/patches/project.ts";
import { solvePatch } from "../../src/patches/solve_patch.ts";

/** Σ sign·v·vᵀ over columns of `count` numbers. */
function gramOf(columns, count, signs = []) {
  return new Float64Array(count * count).map((_, at) => {
    let sum = 0;
    for (let k = 0; k < columns.length; k += count) {
      sum += (signs[k / count] ?? 1) * columns[k + at % count] *
        columns[k + Math.floor(at / count)];
    }
    return sum;
  });
}

const columnsOf = (count, sizes, random) =>
  Float64Array.from(
    sizes.flatMap((size) => Array.from({ length: count }, () => size * random.normal())),
  );

Deno.test("the iterated axes span what LAPACK's do, even where the first two tie", () => {
  const random = new Random(1);
  for (let trial = 0; trial < 40; trial++) {
    const count = 30 + random.below(40), dim = 2 + trial % 2;
    const sizes = [...[1, 1, 0.7].slice(0, dim), 0.2, 0.2, 0.1];
    const gram = gramOf(columnsOf(count, sizes, random), count, [1, 1, 1, -1]);
    const ours = gramOf(iteratedAxes(gram, count, dim), count);
    const exact = gramOf(exactAxes(gram.slice(), count, dim), count);
    const miss = Math.hypot(...ours.map((value, at) => value - exact[at])) / Math.hypot(...exact);
    assert(miss < 0.01, `trial ${trial}: ${miss}`);
  }
});

Deno.test("a large negative eigenvalue is not taken for an axis", () => {
  const count = 40,
    gram = gramOf(columnsOf(count, [1, 0.2, 0.6], new Random(1)), count, [1, 1, -1]);
  assert.equal(iteratedAxes(gram, count, 2), null);
  assert(project(gram, count, 2, 1).every(Number.isFinite));
});

function sketchesOf(options, least) {
  const { network } = framedPart(buildNetwork(generate(options).ranges, options.dim));
  const patches = coverWithPatches(network, { least, most: 2.6 * least, bracing: 1.9 });
  return Array.from(
    { length: listCount(patches) },
    (_, p) => solvePatch(partOf(network, listAt(patches, p)).network, "sketch"),
  );
}

const shareOf = (list, test) => list.filter(test).length / list.length;

Deno.test("exact ranges are met, and noisy ones show their noise", () => {
  const exact = sketchesOf({ dim: 2, sensors: 600, range: 0.1 }, 30);
  assert(shareOf(exact, ({ misfit }) => misfit < 1e-7) > 0.9);
  const noisy = sketchesOf({ dim: 2, sensors: 600, range: 0.1, sigma: 0.05 }, 30);
  assert(shareOf(noisy, ({ sigma }) => sigma > 0.03 && sigma < 0.06) > 0.9);
});

Deno.test("damping keeps the weak nodes of sparse patches from flying off", () => {
  const sketches = sketchesOf({ dim: 3, sensors: 4000, range: 0.088, sigma: 0.03 }, 46);
  const poor = shareOf(sketches, ({ misfit }) => misfit > 0.15);
  assert(poor < 0.12, `${poor} fit badly`);
});
