/** Chordal extensions: their maximal cliques, and what an SDP over those costs. */

import { eliminationTree } from "../linalg/elimination.ts";
import {
  graphFromPairs,
  IntBuffer,
  listAt,
  listCount,
  listLength,
  type Lists,
  listsFrom,
} from "../linalg/lists.ts";
import { minimumDegree, pairsAsCliques } from "../linalg/minimum_degree.ts";
import type { Pairs } from "./instance.ts";

/**
 * Each clique comes after its parent, and lists first the `shared` members that the parent has too.
 */
export interface CliqueTree {
  cliques: Lists;
  /** −1 for a root. */
  parent: Int32Array;
  shared: Int32Array;
}

export interface Cost {
  seconds: number;
  bytes: number;
}

/** Typical of the interior-point method on these relaxations. */
export const ITERATIONS = 20;
export const FLOPS_A_SECOND = 3e10;

export function chordalCliques(count: number, { from, to }: Pairs): CliqueTree {
  const order = minimumDegree(count, pairsAsCliques(from, to));
  const tree = eliminationTree(graphFromPairs(count, from, to), order, 0);
  const last = tree.parent.length - 1;
  // Reversed, the fronts come root first, and each starts with the members that it passes up.
  const { start, items } = tree.fronts;
  const fronts: CliqueTree = {
    cliques: {
      start: start.toReversed().map((at) => items.length - at),
      items: items.toReversed().map((place) => tree.order[place]),
    },
    parent: tree.parent.toReversed().map((s) => s < 0 ? -1 : last - s),
    shared: tree.parent.map((_, k) =>
      listLength(tree.fronts, last - k) - tree.firstColumn[last - k + 1] +
      tree.firstColumn[last - k]
    ),
  };
  return mergeCliques(fronts, (_size, shared, parentSize) => shared === parentSize);
}

/** Merges cliques into their parents where one larger block is cheaper than two that overlap. */
export function mergedForSpeed(tree: CliqueTree, rank: number): CliqueTree {
  const seconds = (size: number, shared: number): number => blockSeconds(rank, size, shared);
  return mergeCliques(
    tree,
    (size, shared, parentSize, parentShared) =>
      seconds(parentSize + size - shared, parentShared) <
        seconds(size, shared) + seconds(parentSize, parentShared),
  );
}

type MergeRule = (
  size: number,
  shared: number,
  parentSize: number,
  parentShared: number,
) => boolean;

function mergeCliques({ cliques, parent, shared }: CliqueTree, shouldMerge: MergeRule): CliqueTree {
  const size = parent.map((_, k) => listLength(cliques, k));
  const merged = new Uint8Array(parent.length);
  for (let k = parent.length - 1; k >= 0; k--) {
    const above = parent[k];
    if (above < 0 || !shouldMerge(size[k], shared[k], size[above], shared[above])) continue;
    merged[k] = 1;
    size[above] += size[k] - shared[k];
  }
  const members: number[][] = [], parents: number[] = [], overlaps: number[] = [];
  const becomes = new Int32Array(parent.length);
  parent.forEach((above, k) => {
    becomes[k] = merged[k] ? becomes[above] : members.push([]) - 1;
    const first = cliques.start[k] + (merged[k] ? shared[k] : 0);
    for (let at = first; at < cliques.start[k + 1]; at++) {
      members[becomes[k]].push(cliques.items[at]);
    }
    if (merged[k]) return;
    parents.push(above < 0 ? -1 : becomes[above]);
    overlaps.push(shared[k]);
  });
  return {
    cliques: listsFrom(members),
    parent: new Int32Array(parents),
    shared: new Int32Array(overlaps),
  };
}

/** The edges of the chordal extension, each once. */
export function extensionPairs({ cliques, shared }: CliqueTree): Pairs {
  const from = new IntBuffer(), to = new IntBuffer();
  for (let k = 0; k < listCount(cliques); k++) {
    const members = listAt(cliques, k);
    for (let j = shared[k]; j < members.length; j++) {
      for (let i = 0; i < j; i++) {
        from.push(members[i]);
        to.push(members[j]);
      }
    }
  }
  return { from: from.toArray(), to: to.toArray() };
}

function variablesOf(rank: number, sensors: number): number {
  return sensors * (sensors + 1) / 2 + rank * sensors;
}

/**
 * For one iteration: the block's own arithmetic, forming and passing on its front, and factoring.
 */
function blockSeconds(rank: number, size: number, shared: number): number {
  const all = variablesOf(rank, size), passed = variablesOf(rank, shared);
  return 3e-6 + 4e-8 * (rank + size) ** 2 + 1.5e-9 * all ** 2 + 0.7e-9 * passed ** 2 +
    (all ** 3 - passed ** 3) / 3 / FLOPS_A_SECOND;
}

export function cliqueCost({ cliques, shared }: CliqueTree, rank: number): Cost {
  let seconds = 0, bytes = 0, front = 0;
  for (let k = 0; k < shared.length; k++) {
    const size = listLength(cliques, k), all = variablesOf(rank, size);
    seconds += ITERATIONS * blockSeconds(rank, size, shared[k]);
    bytes += 8 * all * (all - variablesOf(rank, shared[k])) + 200 * (rank + size) ** 2;
    front = Math.max(front, all);
  }
  return { seconds, bytes: bytes + 16 * front ** 2 };
}
