/** Extends a layout by multilateration. */

import { Heap } from "../linalg/heap.ts";
import type { Lists } from "../linalg/lists.ts";
import type { Multilaterator } from "./multilaterate.ts";

/** A mean cost above this, for each range, hints at outliers, so this many subsets are tried. */
const TROUBLED = 1.5, DRAWS = 8;

/** Finds places for the node whose ranges the multilaterator has taken up. */
export function search(multilaterator: Multilaterator): void {
  multilaterator.search();
  drawIfTroubled(multilaterator);
}

/** The same for a node that is likely near one of the points `first..end` of `at`. */
export function searchOn(
  multilaterator: Multilaterator,
  at: Float64Array,
  first: number,
  end: number,
): void {
  const untroubled = TROUBLED * multilaterator.count;
  if (end === first + 1 && multilaterator.searchNear(at, first, untroubled)) return;
  multilaterator.search();
  drawIfTroubled(multilaterator, true);
  // Random subsets can miss a place.
  for (let k = first; k < end; k++) multilaterator.searchFrom(at, k);
}

function drawIfTroubled(multilaterator: Multilaterator, untilSure = false): void {
  if (multilaterator.costs[0] > TROUBLED * multilaterator.count) {
    multilaterator.search(DRAWS, untilSure);
  }
}

export function place(multilaterator: Multilaterator): void {
  multilaterator.searchForBest();
  drawIfTroubled(multilaterator);
  multilaterator.accept();
}

/** Places every node with a path to the `placed` ones. */
export function grow(multilaterator: Multilaterator, placed: Uint8Array): void {
  for (const node of growthOrder(multilaterator.likelihood.network.graph, placed)) {
    multilaterator.take(node, placed);
    place(multilaterator);
  }
}

/** Always the node with most placed neighbours, which is then marked as placed. */
export function* growthOrder({ start, items }: Lists, placed: Uint8Array): Generator<number> {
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
    yield node;
    placed[node] = 1;
    for (let at = start[node]; at < start[node + 1]; at++) {
      if (!placed[items[at]]) queue.push(items[at], -++support[items[at]]);
    }
  }
}
