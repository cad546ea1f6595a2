/** The frame of a network that has too few anchors to give it one. */

import { InputError } from "../errors.ts";
import { centroid, heightOver, type Motion, moved, reflect, shapeOf } from "../linalg/rigid.ts";
import { addScaled, dot, gather, norm, scale } from "../linalg/vector.ts";
import { findIds } from "../network/build.ts";
import type { Framed } from "../network/framed.ts";
import { hasHeightsAlone, heldNodes, holdKnown, isDatum } from "../network/network.ts";
import type { Dim } from "../network/types.ts";
import type { Run } from "../run.ts";
import type { Found } from "../search/search.ts";
import { Sides } from "../search/sides.ts";

/**
 * Moves the points and their alternatives into the frame that the user asked for, or else, unless
 * initial positions gave one, onto their principal axes. Known heights leave only the horizontal.
 */
export function putInFrame(
  { fit: { points, network }, alternativePlace }: Pick<Found, "fit" | "alternativePlace">,
  framed: Framed,
  run: Run,
): void {
  const { frame: names, initial } = run.options;
  const isLevel = hasHeightsAlone(network), dim = isLevel ? 2 : network.dim;
  if (initial && !names) return;
  if (isDatum(network)) return putOnDatum(points, alternativePlace, framed, run);
  if (heldNodes(network).length > 0 && !isLevel) return;
  const nodes = findIds(framed.ids, names ?? []), lost = names?.find((_, k) => nodes[k] < 0);
  if (lost !== undefined) {
    throw new InputError(
      `--frame names ${lost}, which has no path to ${names![0]}; name nodes of one component`,
    );
  }
  const plan = points.map((value, at) => at % 3 < dim ? value : 0);
  const motion = names ? namedFrame(plan, nodes, names, dim) : principalFrame(plan, dim);
  for (const places of [points, alternativePlace]) {
    moved(motion, places).forEach((value, at) => at % 3 < dim && (places[at] = value));
  }
  // What the frame defines is exactly zero.
  nodes.forEach((node, k) => points.fill(0, 3 * node + Math.min(k, dim), 3 * node + dim));
}

/** A point and one coordinate of another leave four images, of which this takes one by rule. */
function putOnDatum(
  points: Float64Array,
  others: Float64Array,
  { network, ids }: Framed,
  run: Run,
): void {
  const { side = "above" } = run.options;
  const [point, other] = heldNodes(network).sort((p, q) => network.free[p] - network.free[q]);
  const axis = network.free[other] >> 1, origin = points[3 * point + axis];
  const sign = points[3 * other + axis] < origin ? -1 : 1;
  for (let at = axis; at < points.length; at += 3) {
    for (const places of [points, others]) places[at] = origin + sign * (places[at] - origin);
  }
  const line = shapeOf(gather(points, [point, other], 3), 2);
  const { plane } = new Sides(network, line, 2, new Uint8Array(network.count));
  if (heightOver(plane, 2, centroid(points), 0) < 0 === (side === "above")) {
    for (const places of [points, others]) {
      network.free.forEach((_, node) => reflect(plane, 2, places, node));
    }
  }
  holdKnown(network, points);
  run.warnings.push(
    `${ids[point]} and one coordinate of ${ids[other]} only name a frame: ${ids[other]} is put ` +
      `towards +${"xy"[axis]}, and the network ${side} the line through them; --side chooses that`,
  );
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
function principalFrame(points: Float64Array, dim: Dim): Motion {
  const { centre, axes } = shapeOf(points, dim);
  return toAxes(
    centre,
    Array.from({ length: dim }, (_, k) => {
      const axis = axes.slice(3 * k, 3 * k + 3), level = dot(axis, centre);
      let skew = 0;
      for (let p = 0; p < points.length; p += 3) {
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
  for (let k = 1; k < Math.min(nodes.length, dim + 1); k++) {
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
