/**
 * Networks whose readings share emission times: `from` is an event, and `to` a receiver that heard
 * it.
 */

import { InputError, NothingToLocate } from "../../errors.ts";
import { graphFromPairs, indicesWhere, listAt } from "../../linalg/lists.ts";
import { median } from "../../linalg/vector.ts";
import { someNames } from "../../network/build.ts";
import type { Screened } from "../../network/framed.ts";
import type { Merged } from "../../network/merge.ts";
import { degree, freeAxes, type Network, withEdges } from "../../network/network.ts";
import type { Lengths } from "../../network/types.ts";

/**
 * One more than the largest number in an `emission` column. A part of a network leaves gaps below
 * it.
 */
export function emissionLimit(emission: Float64Array): number {
  return 1 + emission.reduce((a, b) => Math.max(a, b), 0);
}

export function receiversOf({ count, to }: Pick<Network, "count" | "to">): Uint8Array {
  const isReceiver = new Uint8Array(count);
  for (let e = 0; e < to.length; e++) isReceiver[to[e]] = 1;
  return isReceiver;
}

/**
 * By event: the receivers that heard it, and the differences among them that its emission times
 * leave.
 */
function hearingsOf(network: Network): { receivers: Int32Array; differences: Int32Array } {
  const { count, from, emission, graph: { start, items, edge } } = network;
  const receivers = new Int32Array(count), differences = new Int32Array(count);
  const heardBy = new Int32Array(count).fill(-1);
  const isCounted = new Uint8Array(emissionLimit(emission!));
  for (let node = 0; node < count; node++) {
    for (let at = start[node]; at < start[node + 1] && from[edge[at]] === node; at++) {
      receivers[node] += Number(heardBy[items[at]] !== node);
      heardBy[items[at]] = node;
      differences[node] += isCounted[emission![edge[at]]];
      isCounted[emission![edge[at]]] = 1;
    }
  }
  return { receivers, differences };
}

export function countsOf(network: Network): { partners: Int32Array; independent: Int32Array } {
  const { receivers: partners, differences: independent } = hearingsOf(network);
  receiversOf(network).forEach((isReceiver, node) => {
    if (!isReceiver) return;
    partners[node] = new Set(listAt(network.graph, node)).size;
    independent[node] = degree(network, node);
  });
  return { partners, independent };
}

/** An event may reach a receiver twice, and the fit chooses. */
export function eventEdges(
  count: number,
  { ids, from, to, distance, sigma, emission, when, repeats, scatter }: Lengths,
): Merged {
  const isReceiver = receiversOf({ count, to }), both = from.find((node) => isReceiver[node] === 1);
  if (both !== undefined) {
    throw new InputError(`${ids[both]} is both heard and a receiver; give the two different ids`);
  }
  const graph = graphFromPairs(count, from, to);
  return { from, to, distance, sigma, emission, when, repeats, scatter, graph };
}

/** Without the edges of the events that too few have heard, which are marked and warned of. */
export function screenEvents(
  network: Network,
  ids: string[],
): Screened {
  const { count, from, free } = network, { receivers, differences } = hearingsOf(network);
  const isLost = free.map((axes, node) =>
    Number(receivers[node] > 0 && Math.min(receivers[node] - 1, differences[node]) < freeAxes(axes))
  );
  const lone = indicesWhere(count, (node) => isLost[node] && receivers[node] === 1);
  const few = indicesWhere(count, (node) => isLost[node] && receivers[node] > 1);
  const warnings = [
    lone.length > 0 &&
    `heard by one receiver and no other, so unlocated: ${
      someNames(ids, lone)
    }; check that each event has one id at all receivers`,
    few.length > 0 &&
    `heard by too few receivers, so unlocated: ${someNames(ids, few)}; it takes ${
      freeAxes(free[few[0]]) + 1
    }, and one more to be sure`,
  ].filter((text) => text !== false);
  const kept = indicesWhere(from.length, (e) => !isLost[from[e]]);
  if (kept.length === 0) throw new NothingToLocate(`all were ${warnings.at(-1)}`);
  return { ties: withEdges(network, kept), isLost, isStation: receiversOf(network), warnings };
}

/**
 * The nearest receiver is taken to be this many typical gaps away, so that the median range is
 * about right.
 */
const NEAREST = 1.5, SAMPLE = 10_000;

/** Any emission time serves, so each is set to make its readings look like distances. */
export function levelled(values: Float64Array, emission: Float64Array): Float64Array {
  const least = new Float64Array(emissionLimit(emission)).fill(Infinity);
  for (let e = 0; e < values.length; e++) {
    least[emission[e]] = Math.min(least[emission[e]], values[e]);
  }
  const gaps = new Float64Array(values.length),
    stride = Math.ceil(values.length / SAMPLE),
    some: number[] = [];
  for (let e = 0; e < values.length; e++) gaps[e] = values[e] - least[emission[e]];
  for (let e = 0, seen = 0; e < values.length; e++) {
    if (gaps[e] > 0 && seen++ % stride === 0) some.push(gaps[e]);
  }
  const nearest = NEAREST * median(some) || 1;
  for (let e = 0; e < values.length; e++) gaps[e] += nearest;
  return gaps;
}
