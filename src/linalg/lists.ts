import { SOLO, type Team } from "../parallel/team.ts";

/** Many integer lists in two arrays (CSR): list k is `items[start[k]..start[k + 1])`. */
export interface Lists {
  start: Int32Array;
  items: Int32Array;
}

/** Lists of neighbours, where `edge` tells which pair each entry came from. */
export interface Graph extends Lists {
  edge: Int32Array;
}

export function listAt({ start, items }: Lists, k: number): Int32Array {
  return items.subarray(start[k], start[k + 1]);
}

export function listLength({ start }: Lists, k: number): number {
  return start[k + 1] - start[k];
}

export function listCount({ start }: Lists): number {
  return start.length - 1;
}

export function listsFrom(lists: ArrayLike<number>[]): Lists {
  const start = new Int32Array(lists.length + 1);
  lists.forEach((list, k) => start[k + 1] = start[k] + list.length);
  const items = new Int32Array(start[lists.length]);
  lists.forEach((list, k) => items.set(list, start[k]));
  return { start, items };
}

/** 0, 1, …, count − 1. */
export function sequence(count: number, team: Team = SOLO): Int32Array {
  const numbers = team.ints(count);
  for (let k = 0; k < count; k++) numbers[k] = k;
  return numbers;
}

/** Numbers keys from 0, in the order in which they come. `keys` grows with them. */
export function numbering<Key = string>(): { numberOf(key: Key): number; keys: Key[] } {
  const numbers = new Map<Key, number>(), keys: Key[] = [];
  return {
    keys,
    numberOf: (key) => numbers.get(key) ?? numbers.set(key, keys.push(key) - 1).size - 1,
  };
}

/** The indices below `count` that pass a test. */
export function indicesWhere(
  count: number,
  test: (index: number) => unknown,
  team: Team = SOLO,
): Int32Array {
  const passed = team.ints(count);
  let found = 0;
  for (let k = 0; k < count; k++) if (test(k)) passed[found++] = k;
  return found === count ? passed : team.head(passed, found);
}

/** Where each number below `count` stands in `order`, or −1. */
export function positionsIn(
  order: ArrayLike<number>,
  count: number = order.length,
  team: Team = SOLO,
): Int32Array {
  const position = team.ints(count).fill(-1);
  for (let k = 0; k < order.length; k++) position[order[k]] = k;
  return position;
}

/**
 * For each key below `count`, the indices that hold it, as they come in `order`. Skips keys < 0.
 */
export function groupByKey(
  count: number,
  keys: Int32Array,
  order?: Int32Array,
  team: Team = SOLO,
): Lists {
  const start = team.ints(count + 1), length = (order ?? keys).length;
  for (let k = 0; k < length; k++) {
    const key = keys[order ? order[k] : k];
    if (key >= 0) start[key + 1]++;
  }
  for (let key = 0; key < count; key++) start[key + 1] += start[key];
  const items = team.ints(start[count]), next = team.copy(start);
  for (let k = 0; k < length; k++) {
    const index = order ? order[k] : k;
    if (keys[index] >= 0) items[next[keys[index]]++] = index;
  }
  return { start, items };
}

/** For each entry of `items`, the list that holds it. */
export function owners(lists: Lists): Int32Array {
  const owner = new Int32Array(lists.items.length);
  const { start } = lists;
  for (let k = 0; k + 1 < start.length; k++) {
    for (let at = start[k]; at < start[k + 1]; at++) owner[at] = k;
  }
  return owner;
}

/** For each item below `count`, the lists that hold it. */
export function transpose(lists: Lists, count: number): Lists {
  const { start, items } = groupByKey(count, lists.items);
  const owner = owners(lists);
  for (let at = 0; at < items.length; at++) items[at] = owner[items[at]];
  return { start, items };
}

export function graphFromPairs(
  count: number,
  from: Int32Array,
  to: Int32Array,
  team: Team = SOLO,
): Graph {
  const start = team.ints(count + 1);
  for (let e = 0; e < from.length; e++) {
    start[from[e] + 1]++;
    start[to[e] + 1]++;
  }
  for (let node = 0; node < count; node++) start[node + 1] += start[node];
  const items = team.ints(2 * from.length);
  const edge = team.ints(2 * from.length);
  const next = (team.size > 1 ? SOLO : team).copy(start);
  for (let e = 0; e < from.length; e++) {
    const p = next[from[e]]++, q = next[to[e]]++;
    items[p] = to[e];
    items[q] = from[e];
    edge[p] = edge[q] = e;
  }
  return { start, items, edge };
}

/** An integer array that grows at its end. */
export class IntBuffer {
  items: Int32Array;
  length = 0;

  constructor(capacity = 16) {
    this.items = new Int32Array(Math.max(1, capacity));
  }

  push(item: number): void {
    if (this.length === this.items.length) {
      const larger = new Int32Array(2 * this.length);
      larger.set(this.items);
      this.items = larger;
    }
    this.items[this.length++] = item;
  }

  /** A view, valid until the buffer is next written. */
  toArray(): Int32Array {
    return this.items.subarray(0, this.length);
  }
}

/** In the order of the node's neighbours. */
export function edgesAt({ start, edge }: Graph, node: number): Int32Array {
  return edge.subarray(start[node], start[node + 1]);
}
