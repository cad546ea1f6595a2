/** Groups of nearby nodes that the coarse preconditioner moves as rigid bodies. */

import { components } from "../graph/walks.ts";
import { indicesWhere, IntBuffer, listCount, type Lists, owners } from "../linalg/lists.ts";
import { longestAxis } from "../linalg/nested_dissection.ts";
import { selectRank } from "../linalg/vector.ts";
import type { Network } from "../network/network.ts";

export interface Cells {
  members: Lists;
  /** −1 at anchors. */
  cellOf: Int32Array;
  /** For each cell, the earlier ones to which it has an edge. An entry is one pair of cells. */
  pairs: Lists;
  /** Only every so many of the edges count, each for that many. */
  stride: number;
}

/** In a network with more ranges a node than this, a sample of them gives the cells' stiffness. */
const ENOUGH_RANGES = 40;

export function cellsOf(network: Network, points: Float64Array): Cells {
  const { count, graph } = network;
  const members = splitIntoCells(network, points), cellOf = new Int32Array(count).fill(-1);
  owners(members).forEach((cell, k) => cellOf[members.items[k]] = cell);
  const stride = Math.max(1, Math.min(6, Math.floor(graph.items.length / count / ENOUGH_RANGES)));
  const start = members.start.slice(), earlier = new IntBuffer();
  const seenFrom = new Int32Array(listCount(members));
  for (let cell = 0; cell < seenFrom.length; cell++) {
    listEarlier(cell, members, graph, cellOf, seenFrom, earlier);
    start[cell + 1] = earlier.length;
  }
  return { members, cellOf, pairs: { start, items: earlier.toArray() }, stride };
}

function listEarlier(
  cell: number,
  members: Lists,
  { start, items }: Lists,
  cellOf: Int32Array,
  seenFrom: Int32Array,
  earlier: IntBuffer,
): void {
  for (let k = members.start[cell]; k < members.start[cell + 1]; k++) {
    for (let at = start[members.items[k]], end = start[members.items[k] + 1]; at < end; at++) {
      const other = cellOf[items[at]];
      if (other < 0 || seenFrom[other] === cell || other >= cell) continue;
      seenFrom[other] = cell;
      earlier.push(other);
    }
  }
}

/**
 * Halves the nodes that can move, again and again, into boxes. A cell is a connected piece of one
 * box, since a box may reach across a gap in the network.
 */
function splitIntoCells({ count, dim, free, from, graph }: Network, points: Float64Array): Lists {
  // Larger cells in dense or huge networks keep the coarse factor cheap beside one product with N.
  const size = Math.max(
    dim === 2 ? 24 : 48,
    Math.min(48, 3 * from.length / count),
    from.length / count,
    count / (dim === 2 ? 24000 : 1500),
  );
  const nodes = indicesWhere(count, (node) => free[node]);
  const key = new Float64Array(count);
  const box = new Int32Array(count);
  function split(low: number, high: number, boxes: number): void {
    if (boxes <= 1) {
      for (let k = low; k < high; k++) box[nodes[k]] = high;
      return;
    }
    const axis = longestAxis(points, nodes, low, high);
    const first = boxes >> 1;
    const middle = low + Math.floor((high - low) * first / boxes);
    for (let k = low; k < high; k++) key[nodes[k]] = points[3 * nodes[k] + axis];
    selectRank(nodes, key, low, high, middle);
    split(low, middle, first);
    split(middle, high, boxes - first);
  }
  split(0, nodes.length, Math.ceil(nodes.length / size));
  return components(graph, nodes, box);
}
