/**
 * No gap between two arrivals exceeds the distance between their receivers. That bounds either one.
 */

import { groupByKey, indicesWhere, listAt, listCount } from "../../linalg/lists.ts";
import { separation } from "../../linalg/small.ts";
import { median, quantile } from "../../linalg/vector.ts";
import type { Edges, Network } from "../../network/network.ts";
import { emissionLimit, receiversOf } from "./events.ts";

/** This share of the gaps at each end may be those of wrong arrivals. */
const WILD = 0.04;
/** The speeds that are tried, as powers of two of the fastest that a typical event allows. */
const SLOWER = [0.2, 0, -0.15, -0.3, -0.5, -0.75, -1.1];
/** This share of an event's gaps may be those of wrong arrivals. */
const IMPOSSIBLE = 0.15;

/**
 * The largest gap between two receivers' arrivals is nearly their distance, where events lie all
 * round.
 */
export function gapsBetweenReceivers(network: Network, hasOffsets: boolean): Edges {
  const { emission, to, distance } = network;
  const first = receiversOf(network).indexOf(1), count = network.count - first;
  const groups = groupByKey(emissionLimit(emission!), Int32Array.from(emission!));
  const gaps = new Map<number, number[]>();
  for (let k = 0; k < listCount(groups); k++) {
    const own = listAt(groups, k);
    for (const e of own) {
      for (const f of own.filter((f) => to[f] > to[e])) {
        const pair = (to[e] - first) * count + to[f] - first;
        (gaps.get(pair) ?? gaps.set(pair, []).get(pair)!).push(distance[e] - distance[f]);
      }
    }
  }
  return {
    from: Int32Array.from(gaps.keys(), (pair) => pair / count),
    to: Int32Array.from(gaps.keys(), (pair) => pair % count),
    distance: Float64Array.from(gaps.values(), (list) => {
      const low = quantile(list, WILD), high = quantile(list, 1 - WILD);
      // Clocks of their own shift both ends alike.
      return hasOffsets ? (high - low) / 2 : Math.max(-low, high);
    }),
  };
}

/** As logs of the scale. */
export function possibleSpeeds(network: Network, points: Float64Array): number[] {
  const { graph, distance, emission, to } = network, isReceiver = receiversOf(network);
  const bounds = Array.from(indicesWhere(network.count, (node) => !isReceiver[node]), (node) => {
    const own = [...listAt({ start: graph.start, items: graph.edge }, node)];
    const ratios = own.flatMap((e) =>
      own.filter((f) => emission![f] === emission![e] && distance[f] > distance[e])
        .map((f) => separation(points, to[e], points, to[f]) / (distance[f] - distance[e]))
    );
    return quantile(ratios, IMPOSSIBLE);
  });
  const fastest = Math.log(median(bounds.filter((bound) => bound > 0)) || 1);
  return SLOWER.map((power) => fastest + power * Math.LN2);
}
