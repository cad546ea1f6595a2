/** The orders in which unknowns are eliminated, where the equations are kept row by row. */

import { indicesWhere, IntBuffer } from "../linalg/lists.ts";
import type { Terms } from "../model/model.ts";
import { onOnePath } from "../network/network.ts";

/**
 * Fixes in order of time, each after the lasting errors whose readings touch it, leave a narrow band.
 * The stations and the parameters come last, and are its border.
 */
export function orderInTime({ ranges, lasting, size }: Terms, free: Uint8Array): Int32Array {
  const { count, from, to, graph: { start, items, edge }, paths } = ranges.network;
  const { tag, time } = paths!, order = new IntBuffer(size);
  const take = (node: number): void => {
    for (let axis = 0; axis < 3; axis++) if (free[node] >> axis & 1) order.push(3 * node + axis);
  };
  const takeClocks = clockTaker(ranges, order);
  const fixes = indicesWhere(count, (node) => tag[node] >= 0);
  if (from.some((node, e) => tag[node] >= 0 && tag[to[e]] >= 0)) {
    fixes.sort((p, q) => time[p] - time[q] || p - q);
  }
  for (const node of fixes) {
    takeClocks(node);
    for (let at = start[node]; lasting && at < start[node + 1]; at++) {
      if (tag[items[at]] < 0 || items[at] < node) order.push(lasting.first + edge[at]);
    }
    if (onOnePath(paths!, node, node - 1)) take(node - 1);
    if (!onOnePath(paths!, node, node + 1)) take(node);
  }
  for (let node = 0; node < count; node++) if (tag[node] < 0) takeClocks(node);
  for (let node = 0; node < count; node++) if (tag[node] < 0) take(node);
  for (let j = 0; j < ranges.biases.count; j++) order.push(3 * count + j);
  return order.toArray();
}

/** Each tag is taken out first, which leaves a small dense problem: the stations and the parameters. */
export function tagsFirst(
  { ranges, size }: Terms,
  free: Uint8Array,
  isStation: Uint8Array,
): Int32Array {
  const order = new IntBuffer(size), takeClocks = clockTaker(ranges, order);
  for (const kind of [0, 1]) {
    for (let node = 0; node < free.length; node++) {
      if (isStation[node] !== kind) continue;
      takeClocks(node);
      for (let axis = 0; axis < 3; axis++) if (free[node] >> axis & 1) order.push(3 * node + axis);
    }
  }
  for (let j = 0; j < ranges.biases.count; j++) order.push(3 * free.length + j);
  return order.toArray();
}

/** Adds to `order` those clocks of a node's edges that it does not have yet. */
function clockTaker(
  { clocks, network: { graph: { start, edge } } }: Terms["ranges"],
  order: IntBuffer,
): (node: number) => void {
  const isTaken = new Uint8Array(clocks?.count ?? 0);
  return (node) => {
    for (let at = start[node]; clocks && at < start[node + 1]; at++) {
      const k = clocks.of[edge[at]];
      if (!isTaken[k]) order.push(clocks.first + k);
      isTaken[k] = 1;
    }
  };
}
