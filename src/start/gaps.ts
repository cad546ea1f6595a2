/** The largest gap between two receivers' arrivals is nearly their distance, where events lie all round. */

import { graphFromPairs, groupByKey, listAt, listCount, sequence } from "../linalg/lists.ts";
import { quantile } from "../linalg/vector.ts";
import { lengthFloors } from "../model/likelihood.ts";
import type { Model } from "../model/model.ts";
import { emissionLimit, receiversOf } from "../network/events.ts";
import type { Framed } from "../network/framed.ts";
import type { Network } from "../network/network.ts";

/** This share of the gaps at each end may be those of wrong arrivals. */
const WILD = 0.04;

/** The receivers, which are the last nodes, as a network of ranges. */
export function gapsBetweenReceivers(
  framed: Framed,
  model: Model,
): { framed: Framed; model: Model } {
  const { network: whole, offset, side } = model, { emission, to, distance, dim } = whole;
  const first = receiversOf(whole).indexOf(1), count = whole.count - first;
  const labels = Int32Array.from(emission!), gaps = new Map<number, number[]>();
  const groups = groupByKey(emissionLimit(emission!), labels);
  for (let k = 0; k < listCount(groups); k++) {
    const own = listAt(groups, k);
    for (const e of own) {
      for (const f of own.filter((f) => to[f] > to[e])) {
        const pair = (to[e] - first) * count + to[f] - first;
        (gaps.get(pair) ?? gaps.set(pair, []).get(pair)!).push(distance[e] - distance[f]);
      }
    }
  }
  const edges = {
    from: Int32Array.from(gaps.keys(), (pair) => pair / count),
    to: Int32Array.from(gaps.keys(), (pair) => pair % count),
    distance: Float64Array.from(gaps.values(), (list) => {
      const low = quantile(list, WILD), high = quantile(list, 1 - WILD);
      // Clocks of their own shift both ends alike.
      return offset ? (high - low) / 2 : Math.max(-low, high);
    }),
  };
  const network: Network = {
    ...edges,
    dim,
    count,
    graph: graphFromPairs(count, edges.from, edges.to),
    free: whole.free.slice(first),
    known: whole.known.slice(3 * first),
  };
  network.floor = lengthFloors(network);
  const part = {
    network,
    nodes: sequence(count),
    edges: sequence(gaps.size),
    ids: framed.ids.slice(first),
  };
  return {
    framed: { ...framed, ...part },
    model: {
      network,
      side,
      noiseOptions: { laws: ["absolute"], losses: ["squared"], rounding: 0 },
    },
  };
}
