/** Extends a layout by multilateration. */

import { Heap } from "../linalg/heap.ts";
import type { Multilaterator } from "./multilaterate.ts";

/** A mean cost above this, for each range, hints at outliers among them. */
const TROUBLED = 1.5;

/** Places the node whose ranges the multilaterator has taken up. */
export function place(multilaterator: Multilaterator): void {
  multilaterator.search();
  if (multilaterator.costs[0] > TROUBLED * multilaterator.count) multilaterator.search(8);
  multilaterator.accept();
}

/**
 * Places every node with a path to the `placed` ones, always the one with most placed neighbours.
 */
export function grow(multilaterator: Multilaterator, placed: Uint8Array): void {
  const { start, items } = multilaterator.noise.network.graph;
  const support = new Int32Array(placed.length);
  const queue = new Heap();
  for (let node = 0; node < placed.length; node++) {
    if (placed[node]) continue;
    for (let at = start[node]; at < start[node + 1]; at++) support[node] += placed[items[at]];
    if (support[node] > 0) queue.push(node, -support[node]);
  }
  while (queue.size > 0) {
    const node = queue.pop();
    if (placed[node]) continue;
    multilaterator.take(node, placed);
    place(multilaterator);
    placed[node] = 1;
    for (let at = start[node]; at < start[node + 1]; at++) {
      if (!placed[items[at]]) queue.push(items[at], -++support[items[at]]);
    }
  }
}
