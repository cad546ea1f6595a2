import { type Lists, sequence } from "./lists.ts";
import { selectRank } from "./vector.ts";

const LEAF = 12;

/**
 * An elimination order for a graph drawn in space (three coordinates a node): halve it across its
 * longest extent, and put the nodes that separate the halves last. Returns null as soon as the
 * separators alone would take more than `workLimit`, counted as the sum of their sizes cubed.
 */
export function nestedDissection(
  graph: Lists,
  points: Float64Array,
  workLimit = Infinity,
): Int32Array | null {
  const { start, items } = graph;
  const count = start.length - 1;
  const order = sequence(count), key = new Float64Array(count), half = new Int32Array(count);
  const separator = new Int32Array(count), pending = [0, count];
  for (let cut = 1, work = 0; pending.length > 0; cut++) {
    const high = pending.pop()!, low = pending.pop()!, middle = (low + high) >> 1;
    if (high - low <= LEAF) continue;
    const axis = longestAxis(points, order, low, high);
    for (let k = low; k < high; k++) key[order[k]] = points[3 * order[k] + axis];
    selectRank(order, key, low, high, middle);
    for (let k = low; k < middle; k++) half[order[k]] = cut;

    let kept = middle, separating = 0;
    for (let k = middle; k < high; k++) {
      const node = order[k], end = start[node + 1];
      let at = start[node];
      while (at < end && half[items[at]] !== cut) at++;
      if (at < end) separator[separating++] = node;
      else order[kept++] = node;
    }
    for (let k = 0; k < separating; k++) order[kept + k] = separator[k];
    work += separating ** 3;
    if (work > workLimit) return null;
    pending.push(low, middle, middle, kept);
  }
  return order;
}

/** The axis along which the points `nodes[low..high)` reach farthest, by a sample of them. */
export function longestAxis(
  points: Float64Array,
  nodes: Int32Array,
  low: number,
  high: number,
): number {
  const stride = 1 + (high - low >> 5);
  let best = 0, longest = -1;
  for (let axis = 0; axis < 3; axis++) {
    let least = Infinity, most = -Infinity;
    for (let k = low; k < high; k += stride) {
      const value = points[3 * nodes[k] + axis];
      if (value < least) least = value;
      if (value > most) most = value;
    }
    if (most - least > longest) {
      longest = most - least;
      best = axis;
    }
  }
  return best;
}
