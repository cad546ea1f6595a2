import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readPoints } from "../../src/io/read/mod.ts";
import { formatPositions } from "../../src/io/write/mod.ts";
import { bytesOf } from "./saving.ts";

const ids = ["=1+1", "'=x", "-1", "#2", 'a, "b" 5%', "Zoë"];

function solutionIn(dim) {
  const coordinates = Float64Array.from({ length: dim * ids.length }, (_, k) => 100 * Math.sin(k));
  const error = new Float64Array(ids.length);
  const covariance = new Float64Array(dim * coordinates.length);
  const status = ids.map(() => "located");
  return { ids, dim, coordinates, status, error, covariance, report: { warnings: ["none"] } };
}

async function readBack(solution, format, frame?) {
  const parts = [...await formatPositions(solution, format, { frame })].map(bytesOf);
  const { points, notes } = await readPoints(Buffer.concat(parts), { frame });
  assert.deepEqual([points.ids, points.dim, notes], [ids, solution.dim, []], format);
  return points.coordinates;
}

for (const dim of [2, 3]) {
  Deno.test(`our own ${dim}D output is read back`, async () => {
    const solution = solutionIn(dim);
    for (const format of ["csv", "json", "xyz"]) {
      assert.deepEqual(await readBack(solution, format), solution.coordinates);
    }
    const { frame } = await readPoints(bytesOf(`id,lat,lon,alt\nA,46,11,${dim === 3 ? 9 : ""}\n`));
    for (const format of ["csv", "json", "geojson"]) {
      const found = await readBack(solution, format, frame);
      assert(found.every((value, k) => Math.abs(value - solution.coordinates[k]) < 1e-6), format);
    }
  });
}
