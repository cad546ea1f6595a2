/** Known points in or near a plane (a line, in 2D) leave two mirror images to choose from. */

import type { Fit } from "../fit/fit.ts";
import type { Flat } from "../fit/off_the_plane.ts";
import { components } from "../graph/walks.ts";
import { indicesWhere, listAt, listCount } from "../linalg/lists.ts";
import { heightOver, reflect, type Shape, shapeOf } from "../linalg/rigid.ts";
import { gather } from "../linalg/vector.ts";
import { anchorsOf, holdKnown, type Network, openAxes } from "../network/network.ts";
import { scratchOf } from "../network/stripes.ts";
import type { Dim } from "../network/types.ts";

/** So many groups are asked for their side, to tell where most are. */
export const SIDE_SAMPLE = 100;

/** Thickness over extent, squared, below which points lie near a plane, and in it. */
const FLAT = 0.2 ** 2, EXACTLY_FLAT = 1e-12;
/** A plane whose normal has a smaller part along an axis than this does not face that way. */
const UPRIGHT = 0.05;

export class Sides {
  /** The groups of nodes that only the plane's own nodes join, and that are free to cross it. */
  readonly groups: Int32Array[];
  readonly isExact: boolean;
  #groupOf: Map<number, Int32Array[]> | undefined;

  /** The normal of `plane` points up, or else north, or else east. */
  constructor(
    readonly network: Network,
    readonly plane: Shape,
    readonly dim: Dim,
    readonly inPlane: Uint8Array,
  ) {
    const { graph, free } = network;
    const normal = plane.axes.subarray(3 * (dim - 1), 3 * dim);
    if (normal.findLast((part) => Math.abs(part) > UPRIGHT)! < 0) normal.set(normal.map((x) => -x));
    const isHeld = (node: number): boolean =>
      normal.some((part, axis) => Math.abs(part) > 0.5 && !(free[node] >> axis & 1));
    const groups = components(graph, undefined, inPlane.map((bit) => 1 - bit));
    this.groups = Array.from({ length: listCount(groups) }, (_, k) => listAt(groups, k))
      .filter((group) => !group.some(isHeld));
    this.isExact = plane.spread[dim - 1] <= EXACTLY_FLAT * plane.spread[0];
  }

  /** The node's group, or none. */
  groupOf(node: number): Int32Array[] {
    this.#groupOf ??= new Map(
      this.groups.flatMap((group) => Array.from(group, (k) => [k, [group]])),
    );
    return this.#groupOf.get(node) ?? [];
  }

  height(points: Float64Array, nodes: Int32Array): number {
    return nodes.reduce((sum, node) => sum + heightOver(this.plane, this.dim, points, node), 0);
  }

  /** Mirrors each group that lies on the other side than `sign`, and says whether any did. */
  take(points: Float64Array, sign: number): boolean {
    const wrong = this.groups.filter((group) => sign * this.height(points, group) < 0);
    for (const group of wrong) {
      for (const node of group) reflect(this.plane, this.dim, points, node);
    }
    holdKnown(this.network, points);
    return wrong.length > 0;
  }
}

/** About the anchors, or else about the level of the known heights. Null if those are not flat. */
export function sidesOf(network: Network, points: Float64Array): Sides | null {
  const { count, free } = network;
  // Where every height is known, what is left is a problem in the plane.
  const dim = openAxes(network) & 4 ? 3 : 2, anchors = anchorsOf(network);
  const byHeights = dim === 3 && anchors.length < dim;
  const nodes = byHeights ? indicesWhere(count, (node) => !(free[node] & 4)) : anchors;
  if (nodes.length < dim) return null;
  const team = scratchOf(network);
  const plane = shapeOf(gather(byHeights ? points : network.known, nodes, 3, team), dim, team);
  if (byHeights) {
    plane.axes.set([0, 0, 1], 6);
    plane.spread[2] = nodes.reduce((sum, node) =>
      sum + heightOver(plane, 3, points, node) ** 2, 0) /
      nodes.length;
  }
  const { spread } = plane;
  if (!(spread[dim - 1] < FLAT * spread[0] && spread[dim - 2] > EXACTLY_FLAT * spread[0])) {
    return null;
  }
  const inPlane = new Uint8Array(count);
  for (const node of nodes) inPlane[node] = 1;
  return new Sides(network, plane, dim, inPlane);
}

/** Null unless the anchors are flat and some node hangs on them alone. */
export function flatOf({ network, points }: Fit): Flat | null {
  const sides = sidesOf(network, points);
  const hanging = sides?.groups.filter((group) => group.length === 1).map(([node]) => node);
  return hanging?.length ? { ...sides!, hanging: Int32Array.from(hanging) } : null;
}
