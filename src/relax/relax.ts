/** From a plan to an SDP, and from its solution to positions. */

import { graphFromPairs } from "../linalg/lists.ts";
import { moved } from "../linalg/rigid.ts";
import { dot } from "../linalg/vector.ts";
import { components } from "../graph/walks.ts";
import { holdKnown, type Network } from "../network/network.ts";
import type { SdpSolution } from "../sdp/problem.ts";
import { blockForm } from "./block_form.ts";
import { extensionPairs } from "./cliques.ts";
import { leadingCoordinates } from "./completion.ts";
import { gramForm } from "./gram_form.ts";
import type { Form, Instance } from "./instance.ts";
import type { Plan } from "./plan.ts";
import { spreadLimit } from "./spread.ts";

export interface Goal {
  /** Whether distances must be met exactly, rather than cost their l1 misfit. */
  hard: boolean;
  /** The spreading term's weight, as a share of the most that leaves the problem bounded. */
  spread: number;
}

export interface Built {
  plan: Plan;
  form: Form;
  /** The SDP's unit of length. Its objective is in the network's units all the same. */
  extent: number;
  /** The factor γ on the spreading term, where a misfit costs 1. */
  spreadWeight: number;
}

/** Anchors thinner than this share of their extent say little about heights over their plane. */
const FLAT = 0.1;

export function buildRelaxation(network: Network, plan: Plan, goal: Goal): Built {
  const { method, edges, sensorOf, shape, rank } = plan;
  const extent = Math.max(
    1,
    Math.sqrt(shape.spread[0]),
    0.3 * (rank < network.dim ? reach(network) : 0),
  );
  const squares = (lengths: Float64Array): Float64Array =>
    Float64Array.from(edges, (e) => (lengths[e] / extent) ** 2);
  const anchors = new Float64Array(3 * plan.anchors.length).map((_, at) => {
    const node = plan.anchors[Math.floor(at / 3)];
    const direction = 3 * (at % 3);
    let along = 0;
    for (let axis = 0; axis < 3; axis++) {
      along += (network.known[3 * node + axis] - shape.centre[axis]) * shape.axes[direction + axis];
    }
    return along / extent;
  });
  const none = new Int32Array(0);
  const instance: Instance = {
    rank,
    sensors: plan.sensors.length,
    anchors,
    from: edges.map((e) => Math.max(sensorOf[network.from[e]], sensorOf[network.to[e]])),
    to: edges.map((e) => Math.min(sensorOf[network.from[e]], sensorOf[network.to[e]])),
    low: squares(network.lower ?? network.distance),
    high: squares(network.upper ?? network.distance),
    weight: goal.hard ? null : new Float64Array(edges.length).fill(extent ** 2),
    spread: { from: none, to: none },
    spreadWeight: 0,
  };
  const chordal = method === "sfsdp" || method === "fsdp";
  if (goal.spread > 0) {
    instance.spread = chordal ? extensionPairs(plan.extension) : plan.links;
    instance.spreadWeight = extent ** 2 *
      (goal.hard ? 1 : goal.spread * spreadLimit(instance, instance.spread));
  }
  const form = method === "fsdp" ? gramForm(instance) : blockForm(instance, plan.cover, chordal);
  return { plan, form, extent, spreadWeight: instance.spreadWeight / extent ** 2 };
}

/** The number of hops across the network, roughly; the median range is 1. */
function reach({ graph: { start, items }, graph, count }: Network): number {
  const hops = new Int32Array(count).fill(-1);
  let most = 0;
  for (const node of components(graph).items) {
    most = Math.max(most, hops[node] = Math.max(0, hops[node]));
    for (let at = start[node]; at < start[node + 1]; at++) {
      if (hops[items[at]] < 0) hops[items[at]] = hops[node] + 1;
    }
  }
  return most;
}

/** `trace` is what Y has of each sensor's square beyond its position's: Yᵢᵢ − ‖xᵢ‖². */
export function readPositions(
  network: Network,
  built: Built,
  solution: SdpSolution,
): { points: Float64Array; trace: Float64Array } {
  const { plan: { rank, sensors, shape, links, cover }, form, extent } = built;
  const values = form.source === "y" ? solution.y : solution.dual[0];
  const x = (axis: number, p: number): number => values[form.place(axis, rank + p)];
  const spanned =
    shape.spread.filter((spread, k) => k < rank && spread >= FLAT ** 2 * shape.spread[0]).length;

  const local = new Float64Array(3 * network.count);
  sensors.forEach((node, p) => {
    for (let axis = 0; axis < spanned; axis++) local[3 * node + axis] = x(axis, p);
  });
  if (spanned < network.dim) {
    const gram = (p: number, q: number): number => {
      let rest = values[form.place(rank + p, rank + q)];
      for (let axis = 0; axis < spanned; axis++) rest -= x(axis, p) * x(axis, q);
      return rest;
    };
    const pieces = components(graphFromPairs(sensors.length, links.from, links.to));
    leadingCoordinates(gram, cover, pieces, network.dim - spanned).forEach((coordinates, k) =>
      sensors.forEach((node, p) => local[3 * node + spanned + k] = coordinates[p])
    );
  }
  const points = moved({ rotation: shape.axes, shift: shape.centre, scale: extent }, local);
  holdKnown({ ...network, free: network.free.map((free) => free ? 7 : 0) }, points);
  const trace = new Float64Array(network.count);
  sensors.forEach((node, p) => {
    const own = local.subarray(3 * node, 3 * node + 3);
    trace[node] = extent ** 2 * (values[form.place(rank + p, rank + p)] - dot(own, own));
  });
  return { points, trace };
}
