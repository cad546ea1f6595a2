/** How a large network's edges are split among threads, the same way for any number of them. */

import { waitFor } from "../parallel/task.ts";
import { SOLO, type Team, teamFor } from "../parallel/team.ts";

interface Ends {
  from: Int32Array;
  to: Int32Array;
  scratch?: Team;
}

/** Chunks of this size take far longer than it takes to hand one out. */
export const EDGES_A_CHUNK = 32_768, NODES_A_CHUNK = 4096;
/** Below this, a run ends before a Worker has warmed up. */
const EDGES_A_WORKER = 400_000;

export function teamForEdges(count: number): Team {
  return teamFor(count / EDGES_A_WORKER);
}

/** For arrays that no other thread needs. */
export function scratchOf({ scratch }: Ends): Team {
  return scratch ?? SOLO;
}

/** The team that can see these edges. */
export function teamOf({ from, scratch }: Ends): Team {
  if (scratch) return scratch;
  const team = teamForEdges(from.length);
  return team === SOLO || from.buffer instanceof SharedArrayBuffer ? team : SOLO;
}

const known = new WeakMap<Int32Array, Int32Array>();

/**
 * The bounds of runs of edges, of which only neighbours share a node. Nodes that are numbered
 * breadth first allow many such stripes; any other order gives one.
 */
export function stripesOf(ends: Ends): Int32Array {
  const { from, to } = ends, whole = scratchOf(ends).ints(2);
  whole[1] = from.length;
  if (from.length < 2 * EDGES_A_CHUNK) return whole;
  if (known.has(from)) return known.get(from)!;
  const bounds = [0];
  for (let e = 0, reached = -1, reachedBefore = -1; e < from.length; e++) {
    if (to[e] < from[e] || (e > 0 && from[e] < from[e - 1])) return whole;
    if (from[e] > reachedBefore && e - bounds[bounds.length - 1] >= EDGES_A_CHUNK) {
      bounds.push(e);
      reachedBefore = reached;
    }
    if (to[e] > reached) reached = to[e];
  }
  known.set(from, Int32Array.from([...bounds, from.length]));
  return known.get(from)!;
}

/** The stripe for a task's chunk, once it may add to its nodes: the even ones go first. */
export function enterStripe(stripes: Int32Array, chunk: number): number {
  const evens = stripes.length >> 1, odd = chunk - evens;
  if (odd < 0) return 2 * chunk;
  waitFor(odd);
  if (odd + 1 < evens) waitFor(odd + 1);
  return 2 * odd + 1;
}
