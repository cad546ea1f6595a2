import {
  indicesWhere,
  IntBuffer,
  listAt,
  listCount,
  listLength,
  type Lists,
  transpose,
} from "./lists.ts";

/** Each pair as a list of two. */
export function pairsAsCliques(from: Int32Array, to: Int32Array): Lists {
  const start = new Int32Array(from.length + 1);
  const items = new Int32Array(2 * from.length);
  for (let e = 0; e < from.length; e++) {
    items[2 * e] = from[e];
    items[2 * e + 1] = to[e];
    start[e + 1] = 2 * e + 2;
  }
  return { start, items };
}

/** Variables in doubly linked lists, one list a degree. */
class DegreeQueue {
  readonly #head: Int32Array;
  readonly #next: Int32Array;
  readonly #previous: Int32Array;
  readonly #degree: Int32Array;
  #least = 0;

  constructor(count: number) {
    this.#head = new Int32Array(count + 1).fill(-1);
    this.#next = new Int32Array(count);
    this.#previous = new Int32Array(count);
    this.#degree = new Int32Array(count);
  }

  insert(variable: number, degree: number): void {
    const first = this.#head[degree];
    this.#next[variable] = first;
    this.#previous[variable] = -1;
    if (first >= 0) this.#previous[first] = variable;
    this.#head[degree] = variable;
    this.#degree[variable] = degree;
    if (degree < this.#least) this.#least = degree;
  }

  remove(variable: number): void {
    const before = this.#previous[variable], after = this.#next[variable];
    if (after >= 0) this.#previous[after] = before;
    if (before >= 0) this.#next[before] = after;
    else this.#head[this.#degree[variable]] = after;
  }

  least(): number {
    while (this.#head[this.#least] < 0) this.#least++;
    return this.#head[this.#least];
  }
}

/** A hub lies in more cliques than this, and than this many times the root of the count. */
const LEAST_HUB = 500, HUB_BY_ROOT = 10;

/**
 * An elimination order with little fill, for the graph that is the union of `cliques`. Hubs go last
 * unexamined, since each neighbour that went would walk through all their cliques.
 */
export function minimumDegree(count: number, cliques: Lists): Int32Array {
  const holders = transpose(cliques, count);
  const most = Math.max(LEAST_HUB, HUB_BY_ROOT * Math.sqrt(count));
  const isHub = (v: number): boolean => listLength(holders, v) > most;
  const hubs = indicesWhere(count, isHub);
  if (hubs.length === 0) return byDegree(count, cliques, holders);
  const start = cliques.start.slice(), kept = new IntBuffer();
  for (let c = 0; c < listCount(cliques); c++) {
    for (const v of listAt(cliques, c)) if (!isHub(v)) kept.push(v);
    start[c + 1] = kept.length;
  }
  const rest = { start, items: kept.toArray() },
    order = byDegree(count, rest, transpose(rest, count));
  order.set(order.filter((v) => !isHub(v)));
  order.set(hubs, count - hubs.length);
  return order;
}

/** Approximate minimum degree. Eliminating a variable replaces the cliques that hold it by their union. */
function byDegree(count: number, cliques: Lists, { start, items: holders }: Lists): Int32Array {
  const given = listCount(cliques), pool = new IntBuffer();
  for (const item of cliques.items) pool.push(item);
  // Clique c is pool[first[c]..first[c] + size[c]); size 0 marks one that was absorbed.
  const first = new Int32Array(given + count);
  const size = new Int32Array(given + count);
  for (let c = 0; c < given; c++) {
    first[c] = cliques.start[c];
    size[c] = cliques.start[c + 1] - first[c];
  }
  const end = start.slice(1);
  const outside = new Int32Array(given + count);
  const counted = new Int32Array(given + count).fill(-1);
  const joined = new Int32Array(count).fill(-1);
  const order = new Int32Array(count);

  const queue = new DegreeQueue(count);
  for (let v = count - 1; v >= 0; v--) {
    let degree = 0;
    for (let at = start[v]; at < end[v]; at++) degree += size[holders[at]] - 1;
    queue.insert(v, Math.min(degree, count));
  }

  for (let done = 0; done < count;) {
    const pivot = queue.least(), union = given + pivot, from = pool.length;
    queue.remove(pivot);
    order[done++] = joined[pivot] = pivot;
    for (let at = start[pivot]; at < end[pivot]; at++) {
      const c = holders[at];
      for (let k = first[c]; k < first[c] + size[c]; k++) {
        const v = pool.items[k];
        if (joined[v] !== pivot) pool.push(v);
        joined[v] = pivot;
      }
      size[c] = 0;
    }

    // How many members of each neighbouring clique lie outside the union.
    const members = pool.items, unionSize = pool.length - from;
    for (let k = from; k < pool.length; k++) {
      for (let at = start[members[k]]; at < end[members[k]]; at++) {
        const c = holders[at];
        outside[c] = (counted[c] === pivot ? outside[c] : size[c]) - 1;
        counted[c] = pivot;
      }
    }

    let kept = from;
    for (let k = from; k < from + unionSize; k++) {
      const v = members[k];
      let last = start[v], beyond = 0;
      for (let at = start[v]; at < end[v]; at++) {
        const c = holders[at];
        if (outside[c] <= 0) size[c] = 0;
        else {
          holders[last++] = c;
          beyond += outside[c];
        }
      }
      holders[last] = union;
      end[v] = last + 1;
      queue.remove(v);
      if (beyond === 0) order[done++] = v; // It lies in the union alone, so it adds no fill.
      else {
        queue.insert(v, Math.min(unionSize - 1 + beyond, count - done));
        members[kept++] = v;
      }
    }
    pool.length = kept;
    first[union] = from;
    size[union] = kept - from;
  }
  return order;
}
