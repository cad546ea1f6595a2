/** Anchors in or near a plane (a line, in 2D) leave two mirror images to choose from. */

import { listAt, listCount } from "../linalg/lists.ts";
import { heightOver, reflect, type Shape, shapeOf } from "../linalg/rigid.ts";
import { gather } from "../linalg/vector.ts";
import { components } from "../network/graph.ts";
import { anchorsOf, holdKnown, type Network } from "../network/network.ts";
import type { Fit } from "../refine/fit.ts";
import { tryDragging } from "./anchors.ts";
import { hingeOf, mirrored } from "./proposals.ts";
import { Trials } from "./trial.ts";

/** Thickness over extent, below which anchors count as lying near a plane. */
const FLAT = 0.2;

function flatShape({ known, dim }: Network, anchors: ArrayLike<number>): Shape | null {
  if (anchors.length < dim) return null;
  const shape = shapeOf(gather(known, anchors, 3), dim);
  return shape.spread[dim - 1] < FLAT ** 2 * shape.spread[0] ? shape : null;
}

/**
 * The anchors' plane, with its normal pointing up, or else north, or else east; null if they have
 * none.
 */
export function anchorPlane(network: Network): Shape | null {
  const { dim } = network;
  const shape = flatShape(network, anchorsOf(network));
  if (!shape || !(shape.spread[dim - 2] > 1e-12 * shape.spread[0])) return null;
  const normal = shape.axes.subarray(3 * (dim - 1), 3 * dim);
  if (normal.findLast((part) => Math.abs(part) > 0.05)! < 0) {
    normal.forEach((part, axis) => normal[axis] = -part);
  }
  return shape;
}

/** The groups of sensors that only anchors join to each other. */
function sensorGroups(network: Network): Int32Array[] {
  const groups = components(network.graph, undefined, network.free.map(Math.sign));
  return Array.from({ length: listCount(groups) }, (_, k) => listAt(groups, k));
}

/**
 * Mirrors each group that lies on the wrong side, unless a known coordinate has settled its side.
 */
export function takeSide(fit: Fit, plane: Shape, sign: number): void {
  const { network, points } = fit;
  const { dim, free } = network;
  const normal = plane.axes.subarray(3 * (dim - 1));
  const settled = (node: number): boolean =>
    [0, 1, 2].some((axis) => !(free[node] >> axis & 1) && Math.abs(normal[axis]) > 0.5);
  for (const group of sensorGroups(network)) {
    const height = group.reduce((sum, node) => sum + heightOver(plane, dim, points, node), 0);
    if (sign * height >= 0 || group.some(settled)) continue;
    for (const node of group) reflect(plane, dim, points, node);
  }
  holdKnown(network, points);
  fit.measure();
}

/**
 * Tries each group on the other side of its anchors, where they are flat. Returns how many
 * improved.
 */
export function repairSides(fit: Fit): number {
  const { network } = fit;
  const { start, items } = network.graph;
  const trials = new Trials(fit);
  const groups = sensorGroups(network).filter((group) => group.length > 1);
  const plane = anchorPlane(network);
  // A thin network bends to meet its anchors from the wrong side, and must bend back when mirrored.
  let improved = plane && groups.length > 0
    ? tryDragging(
      fit,
      () => network.free.forEach((_, node) => reflect(plane, network.dim, fit.points, node)),
    )
    : 0;
  for (const group of plane && groups.length === 1 ? [] : groups) {
    const anchors = new Set<number>();
    for (const node of group) {
      for (let at = start[node]; at < start[node + 1]; at++) {
        if (!network.free[items[at]]) anchors.add(items[at]);
      }
    }
    if (!flatShape(network, [...anchors])) continue;
    const trial = trials.around(group);
    if (trial.attempt(mirrored(trial, hingeOf(trial)!))) improved++;
  }
  if (improved > 0) fit.measure();
  return improved;
}
