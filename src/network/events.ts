/** Networks whose readings share clocks: `from` is an event, and `to` a receiver that heard it. */

import type { Network } from "./network.ts";

/** One more than the largest number in a `emission` column. A part of a network leaves gaps below it. */
export function emissionLimit(emission: Float64Array): number {
  return 1 + emission.reduce((a, b) => Math.max(a, b), 0);
}

export function receiversOf({ count, to }: Pick<Network, "count" | "to">): Uint8Array {
  const isReceiver = new Uint8Array(count);
  for (let e = 0; e < to.length; e++) isReceiver[to[e]] = 1;
  return isReceiver;
}

/** By event: the receivers that heard it, and the differences among them that its clocks leave. */
export function hearingsOf(network: Network): { receivers: Int32Array; differences: Int32Array } {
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
