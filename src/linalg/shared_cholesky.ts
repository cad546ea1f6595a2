/** A Cholesky factor in chunks that the threads of a team can take. */

import { type Task, waitFor } from "../parallel/task.ts";
import type { Team } from "../parallel/team.ts";
import { type Assembler, Cholesky } from "./cholesky.ts";
import { type Fronts, frontSize, pivotCount, stripEnd } from "./fronts.ts";

/** The chunks are the branches, and then the strips of the trunk. */
export interface Schedule {
  /** Four numbers a strip: its supernode, its columns from and to, and its front's first chunk. */
  strips: Int32Array;
  chunks: number;
}

export function scheduleOf({ tree, width, branches, trunk }: Fronts, team: Team): Schedule {
  const strips: number[] = [], chunks = (): number => branches.length / 2 + strips.length / 4;
  for (const s of trunk) {
    const size = frontSize(tree, width, s), pivots = pivotCount(tree, width, s), first = chunks();
    for (let from = 0; from < size;) {
      strips.push(s, from, from = stripEnd(size, pivots, from), first);
    }
  }
  return team.share({ strips: Int32Array.from(strips), chunks: chunks() });
}

/** For a task's `work`. False if the matrix is not positive definite. */
export function factorChunk(
  cholesky: Cholesky,
  { strips }: Schedule,
  chunk: number,
  assemble: Assembler,
): boolean {
  const { branches } = cholesky.fronts, at = 4 * chunk - 2 * branches.length;
  if (at < 0) return cholesky.factor(assemble, branches[2 * chunk], branches[2 * chunk + 1]);
  const [s, from, to, first] = strips.subarray(at, at + 4);
  // The front before has waited for all that came before it.
  const before = at - 4 * (chunk - first) - 4;
  for (let k = before < 0 ? 0 : strips[before + 3]; k < first; k++) waitFor(k);
  cholesky.openStrip(assemble, s, from, to);
  return cholesky.closeStrip(s, from, to, (k) => waitFor(first + k));
}

const SUBSTITUTE: Task<{ fronts: Fronts; b: Float64Array; forward: boolean }, Cholesky> = {
  name: "substitute",
  equip: ({ fronts }) => new Cholesky(fronts),
  work({ fronts: { branches, width }, b, forward }, chunk, cholesky) {
    const first = branches[2 * chunk], end = branches[2 * chunk + 1];
    if (forward) { for (let s = first; s < end; s++) cholesky.forward(s, b, width); }
    else for (let s = end - 1; s >= first; s--) cholesky.backward(s, b, width);
  },
};

/** Replaces b, which the team must see, by A⁻¹b. */
export function solveTogether(cholesky: Cholesky, b: Float64Array, team: Team): void {
  const { fronts } = cholesky, { branches, trunk, width } = fronts;
  if (team.threads === 1) return cholesky.solve(b);
  team.run(SUBSTITUTE, { fronts, b, forward: true }, branches.length / 2);
  for (const s of trunk) cholesky.forward(s, b, width);
  for (const s of trunk.toReversed()) cholesky.backward(s, b, width);
  team.run(SUBSTITUTE, { fronts, b, forward: false }, branches.length / 2);
}

export const TASKS = [SUBSTITUTE];
