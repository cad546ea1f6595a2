/**
 * Times folded chains of atoms with their exact distances under 6 Å, and ids in no order.
 *
 *     deno run -A scripts/bench/chains.ts [ATOMS...]
 */
import { Random } from "../../src/network/random.ts";
import type { Points } from "../../src/network/types.ts";
import { evaluate } from "../../src/study/evaluate.ts";
import { localizeWithReport, printHeader, printRow, save, SCRATCH } from "./measure.ts";

/** In Å. The clearance keeps the angles between bonds above 106°. */
const BOND = 1.5, CLEARANCE = 2.4, CUT_OFF = 6;
/**
 * The radius of a chain of one atom; a chain fills a ball as densely as a protein's backbone does.
 */
const RADIUS = 2.3;
/** A chain that finds no room in so many tries takes back this many steps. */
const PATIENCE = 100, RETREAT = 5;

function foldedChain(count: number): Points {
  const random = new Random(1), atoms = [[0, 0, 0]], radius = RADIUS * Math.cbrt(count);
  for (let tries = 0, longest = 0, setbacks = 0; atoms.length < count; tries++) {
    const step = [random.normal(), random.normal(), random.normal()];
    const [x, y, z] = atoms.at(-1)!.map((at, axis) => at + BOND * step[axis] / Math.hypot(...step));
    const isClear = Math.hypot(x, y, z) < radius &&
      atoms.every(([u, v, w], k) =>
        k === atoms.length - 1 || (x - u) ** 2 + (y - v) ** 2 + (z - w) ** 2 > CLEARANCE ** 2
      );
    if (isClear) atoms.push([x, y, z]);
    else if (tries < PATIENCE) continue;
    else atoms.length = Math.max(1, atoms.length - RETREAT * ++setbacks);
    if (atoms.length > longest) [longest, setbacks] = [atoms.length, 0];
    tries = 0;
  }
  const shuffled = Array.from(random.permutation(count), (k) => atoms[k]);
  return {
    ids: shuffled.map((_, k) => `a${k}`),
    dim: 3,
    coordinates: Float64Array.from(shuffled.flat()),
  };
}

printHeader("Atoms", "Distances", "Located", "RMSD of those, Å", "Routes", "Seconds", "MB");
for (const count of Deno.args.length > 0 ? Deno.args.map(Number) : [500, 5000]) {
  const saved = await save({ points: foldedChain(count), range: CUT_OFF });
  const { seconds, megabytes, report } = await localizeWithReport(saved, []);
  const rows = Deno.readTextFileSync(`${SCRATCH}/out.csv`).split("\n").map((row) => row.split(","))
    .filter((cells) => cells[4] === "located");
  const located: Points = {
    ids: rows.map(([id]) => id),
    dim: 3,
    coordinates: Float64Array.from(rows.flatMap((cells) => cells.slice(1, 4)), Number),
  };
  const { rmsd } = evaluate(located, saved.truth, new Set());
  const counts = [count, saved.ranges, rows.length].map((value) => value.toLocaleString("en"));
  printRow(...counts, rmsd, `${report.attempts.length}`, seconds, megabytes);
}
