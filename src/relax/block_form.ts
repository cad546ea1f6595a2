/**
 * The relaxation with the entries of X and Y as the SDP's variables, and one matrix inequality for
 * each block of a cover of the sensors. It serves SFSDP, ESDP and NSDP.
 */

import { listAt, listCount, type Lists } from "../linalg/lists.ts";
import { SdpBuilder } from "../sdp/builder.ts";
import type { Form, Instance } from "./instance.ts";

/**
 * An equation becomes two inequalities this far apart, so that the linear block has an interior.
 */
const BAND = 1e-9;

/** A chordal cover must list each clique after its parent. */
export function blockForm(instance: Instance, cover: Lists, chordal: boolean): Form {
  const { rank, from, weight, spread } = instance;
  // Each edge's misfit is a variable; they come first, since eliminating them makes no fill.
  const { count, place } = numberVariables(instance, cover, weight ? from.length : 0);
  const sdp = new SdpBuilder(2 * (rank + 3) * from.length + 6 * count),
    cost = new Float64Array(count),
    blockSizes: number[] = [];

  for (let block = 0; block < listCount(cover); block++) {
    const members = listAt(cover, block);
    blockSizes.push(rank + members.length);
    for (let i = 0; i < rank; i++) sdp.add(0, block, i, i, -1);
    members.forEach((q, j) => {
      for (let i = 0; i <= rank + j; i++) {
        sdp.add(
          1 + place(i < rank ? i : rank + members[i - rank], rank + q),
          block,
          i,
          rank + j,
          1,
        );
      }
    });
  }
  const rows = addMisfits(sdp, blockSizes.length, instance, place);
  if (rows > 0) blockSizes.push(-rows);

  if (weight) cost.set(weight);
  for (let k = 0; k < spread.from.length; k++) {
    const p = rank + spread.from[k], q = rank + spread.to[k];
    cost[place(p, p)] -= instance.spreadWeight;
    cost[place(q, q)] -= instance.spreadWeight;
    cost[place(p, q)] += 2 * instance.spreadWeight;
  }
  const start = { slack: 4, dual: weight?.[0] ?? 1 };
  return { problem: sdp.finish(cost, blockSizes), ordered: chordal, start, source: "y", place };
}

/**
 * Numbers the entries of Z downwards as the cover first meets them. An entry then comes before
 * those of the cliques above its own, and the clique tree is an elimination tree with no fill.
 */
function numberVariables(
  { rank, sensors }: Instance,
  cover: Lists,
  reserved: number,
): { count: number; place: Form["place"] } {
  const met = new Map<number, number>(), size = rank + sensors;
  const key = (i: number, j: number): number => Math.min(i, j) * size + Math.max(i, j);
  for (let block = 0; block < listCount(cover); block++) {
    const members = listAt(cover, block);
    members.forEach((q, j) => {
      for (let i = 0; i <= rank + j; i++) {
        const entry = key(i < rank ? i : rank + members[i - rank], rank + q);
        if (!met.has(entry)) met.set(entry, met.size);
      }
    });
  }
  const count = reserved + met.size;
  return { count, place: (i, j) => count - 1 - met.get(key(i, j))! };
}

/** Adds misfit ≥ low − length², misfit ≥ length² − high and misfit ≥ 0. Returns the row count. */
function addMisfits(
  sdp: SdpBuilder,
  block: number,
  instance: Instance,
  place: Form["place"],
): number {
  const { rank, from, to, anchors, low, high, weight } = instance;
  let row = 0;

  /** misfit + sign·(length² − bound) ≥ 0. */
  function addRow(e: number, sign: number, bound: number): void {
    const p = rank + from[e], q = to[e];
    const add = (variable: number, value: number): void =>
      sdp.add(1 + variable, block, row, row, value);
    if (weight) add(e, 1);
    add(place(p, p), sign);
    if (q >= 0) {
      add(place(rank + q, rank + q), sign);
      add(place(p, rank + q), -2 * sign);
    }
    for (let axis = 0; q < 0 && axis < rank; axis++) {
      add(place(axis, p), -2 * sign * anchors[3 * ~q + axis]);
      bound -= anchors[3 * ~q + axis] ** 2;
    }
    sdp.add(0, block, row, row++, sign * bound - (weight ? 0 : BAND));
  }
  for (let e = 0; e < from.length; e++) {
    if (low[e] > 0 || high[e] === 0) addRow(e, 1, low[e]);
    if (high[e] < Infinity) addRow(e, -1, high[e]);
    if (weight && low[e] < high[e]) addRow(e, 0, 0);
  }
  return row;
}
