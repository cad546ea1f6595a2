/** Symbolic Cholesky: the elimination tree, and its supernodes, which form a clique tree. */

import { groupByKey, IntBuffer, type Lists, positionsIn, sequence } from "./lists.ts";

/**
 * Supernodes in postorder. Nodes are named by their place in `order`. Supernode s eliminates
 * `firstColumn[s]..firstColumn[s + 1]`; its front is those, then the later nodes that they touch.
 */
export interface EliminationTree {
  order: Int32Array;
  position: Int32Array;
  firstColumn: Int32Array;
  /** Each in rising order. */
  fronts: Lists;
  /** −1 for a root. */
  parent: Int32Array;
  children: Lists;
  /** The supernode that eliminates each place. */
  supernodeOf: Int32Array;
}

/**
 * `padding` is the share of zeros that a supernode may store to become wider, since a few wide
 * fronts factor faster than many thin ones. With 0, the fronts are exact cliques of the fill.
 */
export function eliminationTree(graph: Lists, given: Int32Array, padding: number): EliminationTree {
  const { start, items } = graph;
  const count = given.length;
  const order = postorder(parentsOf(graph, given)).map((place) => given[place]);
  const position = positionsIn(order);

  const rows = new IntBuffer(), frontStart = [0], firstColumn = [0], parent: number[] = [];
  const supernodeOf = new Int32Array(count);
  // Finished supernodes wait in a linked list at the first node of theirs that is still to come.
  const waiting = new Int32Array(count).fill(-1);
  const nextWaiting: number[] = [];
  const inFront = new Int32Array(count).fill(-1);
  const seen = new Int32Array(count).fill(-1);
  const touched = new Int32Array(count);
  let open = 0, zeros = 0;

  function close(column: number): void {
    rows.items.subarray(frontStart[open], rows.length).sort();
    const above = frontStart[open] + column - firstColumn[open];
    parent.push(-1);
    nextWaiting.push(above < rows.length ? waiting[rows.items[above]] : -1);
    if (above < rows.length) waiting[rows.items[above]] = open;
    frontStart.push(rows.length);
    firstColumn.push(column);
    open++;
    zeros = 0;
  }

  /** Collects in `touched` the rows of a column that come from the graph and from its children. */
  function collect(column: number): number {
    let found = 0;
    seen[column] = touched[found++] = column;
    for (let at = start[order[column]]; at < start[order[column] + 1]; at++) {
      const row = position[items[at]];
      if (row > column && seen[row] !== column) seen[touched[found++] = row] = column;
    }
    for (let child = waiting[column]; child >= 0; child = nextWaiting[child]) {
      for (let at = frontStart[child]; at < frontStart[child + 1]; at++) {
        const row = rows.items[at];
        if (row > column && seen[row] !== column) seen[touched[found++] = row] = column;
      }
    }
    return found;
  }

  for (let column = 0; column < count; column++) {
    let found = collect(column), added = 0;
    for (let k = 0; k < found; k++) if (inFront[touched[k]] !== open) added++;
    const width = column - firstColumn[open];
    const height = rows.length - frontStart[open] + added;
    zeros += added * width;
    if (width > 0 && (inFront[column] !== open || zeros > padding * width * height)) {
      close(column);
      for (let k = 0; k < found; k++) seen[touched[k]] = -1;
      found = collect(column);
    }
    for (let k = 0; k < found; k++) {
      if (inFront[touched[k]] !== open) rows.push(touched[k]);
      inFront[touched[k]] = open;
    }
    for (let child = waiting[column]; child >= 0; child = nextWaiting[child]) parent[child] = open;
    supernodeOf[column] = open;
  }
  if (count > 0) close(count);

  const parents = new Int32Array(parent);
  return {
    order,
    position,
    firstColumn: new Int32Array(firstColumn),
    fronts: { start: new Int32Array(frontStart), items: rows.toArray() },
    parent: parents,
    children: groupByKey(parent.length, parents),
    supernodeOf,
  };
}

/** The tree of a dense matrix: one front. */
export function denseTree(count: number, order?: Int32Array): EliminationTree {
  const places = sequence(count), ends = Int32Array.of(0, count);
  return {
    order: order ?? places,
    position: order ? positionsIn(order) : places,
    firstColumn: ends,
    fronts: { start: ends, items: places },
    parent: Int32Array.of(-1),
    children: { start: new Int32Array(2), items: new Int32Array(0) },
    supernodeOf: new Int32Array(count),
  };
}

/** Liu's algorithm, with path compression. Nodes are named by their place in `order`. */
function parentsOf({ start, items }: Lists, order: Int32Array): Int32Array {
  const position = positionsIn(order);
  const parent = new Int32Array(order.length).fill(-1);
  const ancestor = parent.slice();
  for (let column = 0; column < order.length; column++) {
    for (let at = start[order[column]]; at < start[order[column] + 1]; at++) {
      for (let row = position[items[at]]; row >= 0 && row < column;) {
        const next = ancestor[row];
        ancestor[row] = column;
        if (next < 0) parent[row] = column;
        row = next;
      }
    }
  }
  return parent;
}

/** Needs parents to come after their children; keeps siblings in their order. */
function postorder(parent: Int32Array): Int32Array {
  const count = parent.length;
  const size = new Int32Array(count).fill(1);
  for (let node = 0; node < count; node++) if (parent[node] >= 0) size[parent[node]] += size[node];
  const order = new Int32Array(count), free = new Int32Array(count + 1);
  free[count] = count - 1;
  for (let node = count - 1; node >= 0; node--) {
    const above = parent[node] < 0 ? count : parent[node];
    const place = free[above];
    free[above] -= size[node];
    order[place] = node;
    free[node] = place - 1;
  }
  return order;
}
