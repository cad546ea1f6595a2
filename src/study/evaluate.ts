import { InputError } from "../errors.ts";
import { align } from "../linalg/procrustes.ts";
import { rootMeanSquare } from "../linalg/vector.ts";
import type { Points } from "../network/types.ts";
import type { Evaluation } from "../result/studies.ts";

export const WORST_LISTED = 10;

export function isKnown({ dim, coordinates }: Points, k: number): boolean {
  for (let axis = 0; axis < dim; axis++) {
    if (Number.isNaN(coordinates[k * dim + axis])) return false;
  }
  return true;
}

/** `points` in the order of `ids`, with NaN for an id that it lacks. */
export function reordered(points: Points, ids: string[]): Points {
  const { dim } = points;
  const index = new Map<string, number>();
  points.ids.forEach((id, k) => index.set(id, k));
  const coordinates = new Float64Array(ids.length * dim).fill(NaN);
  ids.forEach((id, k) => {
    const source = index.get(id);
    if (source === undefined) return;
    for (let axis = 0; axis < dim; axis++) {
      coordinates[k * dim + axis] = points.coordinates[source * dim + axis];
    }
  });
  return { ids, dim, coordinates };
}

/** Up to dim anchors leave a rotation or a mirror image open, so only the shape can be judged. */
export function leavesFrameOpen(anchors: number, dim: number): boolean {
  return anchors <= dim;
}

function errorsAt(nodes: number[], positions: Points, truth: Points): Float64Array {
  const { dim } = truth;
  return Float64Array.from(nodes, (k) => {
    let squared = 0;
    for (let at = k * dim; at < (k + 1) * dim; at++) {
      squared += (positions.coordinates[at] - truth.coordinates[at]) ** 2;
    }
    return Math.sqrt(squared);
  });
}

export function exactMedian(values: Float64Array): number {
  const sorted = values.toSorted();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function evaluate(
  positions: Points,
  truth: Points,
  anchors: ReadonlySet<string>,
  aligned: boolean = leavesFrameOpen(anchors.size, positions.dim),
): Evaluation {
  if (positions.dim !== truth.dim) {
    throw new InputError(
      `the positions are ${positions.dim}D but the truth is ${truth.dim}D; give both the same axes`,
    );
  }
  const placed = reordered(positions, truth.ids);
  const sensors = [...truth.ids.keys()].filter((k) =>
    isKnown(truth, k) && !anchors.has(truth.ids[k])
  );
  const nodes = sensors.filter((k) => isKnown(placed, k));
  if (nodes.length === 0) {
    throw new InputError(
      "no node but the anchors has both a position and a truth; check that the ids are the same",
    );
  }
  const errors = errorsAt(nodes, aligned ? align(placed, truth, false) : placed, truth);
  const cutoff = errors.toSorted().at(-WORST_LISTED) ?? 0;
  const worst = [...errors.keys()].filter((k) => errors[k] >= cutoff)
    .sort((a, b) => errors[b] - errors[a]).slice(0, WORST_LISTED);
  return {
    scored: nodes.length,
    missing: sensors.length - nodes.length,
    aligned,
    rmsd: rootMeanSquare(errors),
    ...aligned && { scaled: rootMeanSquare(errorsAt(nodes, align(placed, truth, true), truth)) },
    median: exactMedian(errors),
    worst: worst.map((k) => ({ id: truth.ids[nodes[k]], error: errors[k] })),
  };
}
