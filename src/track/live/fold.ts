/** Folds the oldest rounds of one tag's fit into a prior on the rest, by Givens rotations. */

import type { Fit } from "../../fit/fit.ts";
import type { Rows } from "../../fit/rows.ts";
import { gather } from "../../linalg/vector.ts";
import type { Past } from "../../model/past.ts";
import { freeAxes, stationCount } from "../../network/network.ts";

/** Rows over some places of the state, then the disturbances and the pull. */
interface Block {
  unknowns: number[];
  rows: Float64Array[];
}

/** The fit's edges must be in order of their rounds, and its rows those for its errors. Its own past is folded in too. */
export function fold(fit: Fit, rounds: number): Past {
  const { network, terms, state, model } = fit,
    { motion, lasting, ranges: { biases, clocks } } = terms;
  const { from, to, count } = network, edges = from.length, first = stationCount(network);
  const equations = fit.steps.equations as Rows, axes = freeAxes(network.free[first]);
  const loads = new Map<number, number[]>();
  let width = 0;
  for (let k = 0; k < equations.disturbed.length; k += 3) {
    const row = equations.disturbed[k], disturbance = equations.disturbed[k + 1];
    (loads.get(row) ?? loads.set(row, []).get(row)!).push(disturbance, equations.disturbed[k + 2]);
    width = Math.max(width, disturbance + 1);
  }
  const next = new Int32Array(edges).fill(-1), lastRound = new Int32Array(first);
  lasting?.before.forEach((before, e) => before >= 0 && (next[before] = e));
  to.forEach((station, e) => lastRound[station] = from[e]);

  let block: Block = { unknowns: [], rows: [] };
  const ofPast = model.past?.rows.length ?? 0, transitions = edges + motion!.rows;
  let rows = Array.from({ length: ofPast }, (_, k) => equations.count - ofPast + k);
  for (let round = 0, e = 0; round < rounds; round++, rows = []) {
    const node = first + round, leaving = [3 * node, 3 * node + 1, 3 * node + 2];
    // The bend of the next fix is the last row that has this one.
    for (let k = 0; k < axes; k++) rows.push(edges + round * axes + k);
    for (; from[e] === node; e++) {
      rows.push(e);
      if (clocks && !leaving.includes(clocks.first + clocks.of[e])) {
        leaving.push(clocks.first + clocks.of[e]);
      }
      if (!lasting) continue;
      leaving.push(lasting.first + e);
      if (lasting.before[e] < 0) rows.push(transitions + e);
      if (next[e] >= 0) rows.push(transitions + next[e]);
    }
    biases.owners.forEach((owner, j) => lastRound[owner] === node && leaving.push(3 * count + j));
    block = eliminate(block, rows, leaving, 3 * first, 3 * node);
  }
  const unknowns = Int32Array.from(block.unknowns);
  return { unknowns, values: gather(state, unknowns), rows: block.rows };

  /** A reading leans a little on the fix before its own, which is gone: that one counts as known. */
  function eliminate(
    old: Block,
    rows: number[],
    leaving: number[],
    low: number,
    gone: number,
  ): Block {
    const { start, unknown, slope, whitened } = equations,
      columns = new Map(leaving.map((at, j) => [at, j]));
    const isGone = (at: number): boolean => at >= low && at < gone;
    const enter = (at: number): unknown =>
      columns.has(at) || isGone(at) || columns.set(at, columns.size);
    old.unknowns.forEach(enter);
    for (const row of rows) for (let at = start[row]; at < start[row + 1]; at++) enter(unknown[at]);
    const n = columns.size, size = n + width + 1;
    const triangle = new Float64Array(n * size), own = new Float64Array(size);
    for (const row of old.rows) {
      own.fill(0);
      old.unknowns.forEach((at, j) => own[columns.get(at)!] = row[j]);
      own.set(row.subarray(old.unknowns.length), n);
      rotateInto(triangle, own, n);
    }
    for (const row of rows) {
      own.fill(0)[size - 1] = whitened[row];
      for (let at = start[row]; at < start[row + 1]; at++) {
        // What it owed to the fix before, it now owes to its own.
        own[columns.get(unknown[at] + (isGone(unknown[at]) ? 3 : 0))!] += slope[at];
      }
      const load = loads.get(row) ?? [];
      for (let k = 0; k < load.length; k += 2) own[n + load[k]] = load[k + 1];
      rotateInto(triangle, own, n);
    }
    const unknowns = [...columns.keys()].slice(leaving.length), kept = leaving.length;
    return {
      unknowns,
      rows: unknowns.map((_, k) =>
        triangle.subarray((kept + k) * size + kept, (kept + k + 1) * size)
      ),
    };
  }
}

/** Adds a row to an upper triangle of order n, whose rows are as long as it. It spoils the row. */
function rotateInto(triangle: Float64Array, row: Float64Array, n: number): void {
  for (let k = 0, size = row.length; k < n; k++) {
    if (row[k] === 0) continue;
    const at = k * size, radius = Math.sqrt(triangle[at + k] ** 2 + row[k] ** 2);
    if (!(radius > 0)) continue;
    const cos = triangle[at + k] / radius, sin = row[k] / radius;
    for (let j = k; j < size; j++) {
      const upper = triangle[at + j];
      triangle[at + j] = cos * upper + sin * row[j];
      row[j] = cos * row[j] - sin * upper;
    }
  }
}
