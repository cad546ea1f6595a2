/** From named readings and anchors to a `Network`. */

import { InputError } from "../errors.ts";
import { lookalikes, slipWarnings, somePairs } from "./lookalikes.ts";
import { type Merged, mergeRepeats } from "./merge.ts";
import { allFree, type Edges, type Network } from "./network.ts";
import type { Provenance } from "./origins.ts";
import type { Dim, Lengths, Points, Ranges } from "./types.ts";

export interface NamedNetwork extends Provenance {
  /** The ranges' ids, then the anchors that have no range. */
  ids: string[];
  network: Network;
  /** Each node's standard deviation in its known coordinates, where any is uncertain. */
  anchorSigma?: Float64Array;
  warnings: string[];
}

/** A few ids for a message. */
export function someNames(ids: string[], nodes: ArrayLike<number>, most = 6): string {
  const shown = Array.from({ length: Math.min(most, nodes.length) }, (_, k) => ids[nodes[k]]);
  return shown.join(", ") + (nodes.length > most ? ` and ${nodes.length - most} more` : "");
}

/** Where each of `wanted` stands in `ids`, or −1. */
export function findIds(ids: string[], wanted: string[]): Int32Array {
  const place = new Map(wanted.map((id) => [id, -1]));
  // Looking an id up flattens and hashes it, and most differ from all that are wanted at a glance.
  const glances = new Set(wanted.map(glanceAt));
  for (let k = 0; k < ids.length; k++) {
    if (glances.has(glanceAt(ids[k])) && place.has(ids[k])) place.set(ids[k], k);
  }
  return Int32Array.from(wanted, (id) => place.get(id)!);
}

function glanceAt(id: string): number {
  return id.length << 16 | id.charCodeAt(0);
}

/** The nodes, and what is known of them. */
export interface Nodes extends Omit<NamedNetwork, "network">, Pick<Network, "free" | "known"> {}

/** `height` is the z of every node that has none of its own. */
export function knownNodes(measured: string[], dim: Dim, anchors?: Points, height?: number): Nodes {
  const warnings = slipWarnings(measured, anchors);
  const { ids, nodes } = nameAnchors(measured, anchors, warnings);
  const count = ids.length;
  const free = new Uint8Array(count).fill(allFree(dim));
  const known = new Float64Array(3 * count);
  const anchorSigma = anchors?.sigma?.some((sigma) => sigma > 0)
    ? new Float64Array(count)
    : undefined;
  for (let node = 0; height !== undefined && node < count; node++) {
    known[3 * node + 2] = height;
    free[node] &= ~4;
  }
  nodes.forEach((node, k) => {
    if (anchorSigma) anchorSigma[node] = anchors!.sigma![k] || 0;
    for (let axis = 0; node >= 0 && axis < dim; axis++) {
      const value = axis < anchors!.dim ? anchors!.coordinates[k * anchors!.dim + axis] : NaN;
      if (Number.isNaN(value)) continue;
      known[3 * node + axis] = value;
      free[node] &= ~(1 << axis);
    }
  });
  return { ids, warnings, anchorSigma, free, known };
}

/** `edgesOf` is how a kind other than distances makes its edges. */
export function buildNetwork(
  ranges: Lengths,
  dim: Dim,
  anchors?: Points,
  height?: number,
  edgesOf: (count: number, lengths: Lengths) => Merged = mergedRanges,
): NamedNetwork {
  const { ids, warnings, anchorSigma, free, known } = knownNodes(ranges.ids, dim, anchors, height);
  const count = ids.length;
  const { edgeOf, rejected, ...edges } = edgesOf(count, ranges);
  if (edges.from.length === 0) {
    throw new InputError("there is no range between two different nodes");
  }
  const loops: number[] = [];
  for (let e = 0; e < ranges.from.length; e++) {
    if (ranges.from[e] === ranges.to[e] && ranges.distance[e] !== 0) loops.push(ranges.from[e]);
  }
  if (loops.length > 0) {
    warnings.push(
      `ranges from a node to itself were left out: ${someNames(ids, [...new Set(loops)])}`,
    );
  }
  const network = { ...edges, kind: ranges.kind, dim, count, free, known };
  return {
    ids,
    warnings,
    anchorSigma,
    network,
    origins: ranges.origins,
    edgeOf: edgeOf ?? ranges.edgeOf,
    rejected,
  };
}

/** Each anchor's node; −1 for a partly known one that has no range. */
function nameAnchors(
  measured: string[],
  anchors: Points | undefined,
  warnings: string[],
): { ids: string[]; nodes: Int32Array } {
  if (!anchors?.ids.length) return { ids: measured, nodes: new Int32Array(0) };
  const nodes = findIds(measured, anchors.ids);
  const ids = measured.slice();
  const first = [0, 1, 2];
  const missing = Array.from(nodes.keys()).filter((k) => nodes[k] < 0);
  if (missing.length === nodes.length) {
    const alike = lookalikes(measured, anchors.ids);
    throw new InputError(
      `no anchor (${someNames(anchors.ids, missing, 3)}) matches an id of the ranges ` +
        `(${
          someNames(measured, first.slice(0, measured.length))
        }, …); spell the ids alike in both` +
        (alike.length > 0 ? `, such as ${somePairs(alike)}` : ""),
    );
  }
  if (missing.length > 0) {
    warnings.push(`anchors with no range were not used: ${someNames(anchors.ids, missing)}`);
  }
  for (const k of missing) nodes[k] = ids.push(anchors.ids[k]) - 1;
  return { ids, nodes };
}

export function mergedRanges(count: number, ranges: Lengths): Merged {
  return mergeRepeats(count, withPlausibleLengths(ranges), ranges.wrong);
}

function withPlausibleLengths({ from, to, distance, sigma, lower, upper }: Ranges): Edges {
  if (!lower || !upper) return { from, to, sigma, distance };
  // Under an upper bound alone, most of a ball's volume lies near its surface.
  const plausible = lower.map((low, e) =>
    upper[e] === Infinity ? low : low === 0 ? 0.75 * upper[e] : (low + upper[e]) / 2
  );
  const plain = lower.every((low, e) => low === upper[e]);
  return { from, to, sigma, distance: plausible, ...plain ? {} : { lower, upper } };
}
