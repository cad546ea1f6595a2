/** A few stretches of a long log, which tell its noise and its biases as well as the whole. */

import { Fit } from "../fit/fit.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { gather } from "../linalg/vector.ts";
import { partOf, stationCount } from "../network/network.ts";

const READINGS = 4500, STRETCHES = 3;
/** A log with less than this many times the readings is not worth cutting. */
const LONG = 1.5;

/** As they stand, with the stations and the biases held. Null for a short log. */
export function stretchesOf({ model, network, points, noise, terms }: Fit): Fit | null {
  const { tag, time, readAt } = network.paths!, stations = stationCount(network);
  const share = READINGS / network.from.length, stride = (network.count - stations) / STRETCHES;
  if (LONG * share > 1) return null;
  const stretchOf = (node: number): number => (node - stations) / stride;
  const isTaken = (node: number): boolean => node < stations || stretchOf(node) % 1 < share;
  const { network: part, nodes, edges } = partOf(network, indicesWhere(network.count, isTaken));
  // Tags that range only to each other leave the stretches with next to nothing.
  if (edges.length < READINGS / 4) return null;
  const paths = {
    tag: nodes.map((node) => node < stations ? -1 : STRETCHES * tag[node] + stretchOf(node)),
    time: gather(time, nodes),
    readAt: gather(readAt, edges),
  };
  const places = gather(points, nodes, 3), { noiseOptions, side, unasked, names } = model;
  const { processNoise, climbing } = terms.motion!;
  part.free.fill(0, 0, stations);
  part.known.set(places.subarray(0, 3 * stations));
  const sample = {
    network: { ...part, paths },
    noiseOptions,
    side,
    unasked,
    // Only the stations keep their numbers, and only their unknowns are carried back.
    names,
    motion: { processNoise: gather(processNoise, nodes), climbing },
  };
  return new Fit(sample, noise, places);
}
