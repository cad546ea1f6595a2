/** The frame of a network that has no anchors to give it one. */

import { InputError } from "../errors.ts";
import { bestMotion, type Motion, moved, shapeOf } from "../linalg/rigid.ts";
import { addScaled, dot, norm, scale } from "../linalg/vector.ts";
import { findIds } from "../network/build.ts";
import type { Framed } from "../network/framed.ts";
import { heldNodes } from "../network/network.ts";
import type { LocalizeOptions } from "../options.ts";

/**
 * Moves `points` into the frame that the user asked for, or else, unless initial positions gave
 * one, onto their principal axes.
 */
export function putInFrame(
  points: Float64Array,
  framed: Framed,
  { frame: names, initial }: LocalizeOptions,
): void {
  if (heldNodes(framed.network).length > 0 || (initial && !names)) return;
  if (!names) return points.set(moved(principalFrame(points, framed), points));
  const nodes = findIds(framed.ids, names);
  const { dim } = framed.network;
  const lost = names.find((_, k) => nodes[k] < 0);
  if (lost !== undefined) {
    throw new InputError(
      `--frame names ${lost}, which has no path to ${names[0]}; name nodes of one component`,
    );
  }
  points.set(moved(namedFrame(points, nodes, names, dim), points));
  // What the frame defines is exactly zero.
  nodes.forEach((node, k) => points.fill(0, 3 * node + Math.min(k, 3), 3 * node + 3));
}

/** The start in the frame of the result, so that the two can be compared. */
export function alignedStart(
  start: Float64Array,
  result: Float64Array,
  { network }: Framed,
): Float64Array {
  return heldNodes(network).length > 0
    ? start
    : moved(bestMotion(start, result, network.dim), start);
}

function toAxes(origin: Float64Array, axes: Float64Array[]): Motion {
  const rotation = new Float64Array(9).map((_, at) => axes[at % 3]?.[Math.floor(at / 3)] ?? 0);
  return {
    rotation,
    shift: new Float64Array(3).map((_, k) => axes[k] ? -dot(axes[k], origin) : 0),
    scale: 1,
  };
}

/**
 * Centred, longest along x, and each axis pointing to the longer tail, whatever the nodes' order.
 */
function principalFrame(points: Float64Array, { network: { dim, count } }: Framed): Motion {
  const { centre, axes } = shapeOf(points, dim);
  return toAxes(
    centre,
    Array.from({ length: dim }, (_, k) => {
      const axis = axes.slice(3 * k, 3 * k + 3), level = dot(axis, centre);
      let skew = 0;
      for (let p = 0; p < 3 * count; p += 3) {
        skew += (axis[0] * points[p] + axis[1] * points[p + 1] + axis[2] * points[p + 2] - level) **
          3;
      }
      return skew < 0 ? axis.map((part) => -part) : axis;
    }),
  );
}

function namedFrame(points: Float64Array, nodes: Int32Array, names: string[], dim: number): Motion {
  const at = (node: number): Float64Array => points.slice(3 * node, 3 * node + 3);
  const origin = at(nodes[0]), axes: Float64Array[] = [];
  for (let k = 1; k < nodes.length; k++) {
    const axis = at(nodes[k]);
    addScaled(axis, -1, origin);
    for (const earlier of axes) addScaled(axis, -dot(axis, earlier), earlier);
    if (norm(axis) < 1e-6) {
      const place = ["at", "on the line through", "in the plane of"][k - 1];
      throw new InputError(
        `--frame: ${names[k]} lies ${place} ${
          names.slice(0, k).join(", ")
        }, so it sets no axis; name another node`,
      );
    }
    scale(axis, 1 / norm(axis));
    axes.push(axis);
  }
  if (axes.length < dim) {
    const [x, y] = axes;
    axes.push(x.map((_, i) => x[(i + 1) % 3] * y[(i + 2) % 3] - x[(i + 2) % 3] * y[(i + 1) % 3]));
  }
  return toAxes(origin, axes);
}
