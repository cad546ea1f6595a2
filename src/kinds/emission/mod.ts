/**
 * What arrivals and differences have in common: groups of lengths that are all off by one emission
 * time.
 */

import { indicesWhere } from "../../linalg/lists.ts";
import { stationsWithOffsets } from "../../model/bias/offsets.ts";
import type { Network } from "../../network/network.ts";
import { DISTANCE } from "../distance.ts";
import type { Kind } from "../kind.ts";
import { Emissions } from "./bias.ts";
import { gapsBetweenReceivers, possibleSpeeds } from "./bounds.ts";
import { offsetsIfCentred } from "./centred.ts";
import { countsOf, eventEdges, receiversOf, screenEvents } from "./events.ts";
import { Hyperbolic } from "./hyperbolic.ts";

export const WITH_EMISSIONS: Kind = {
  ...DISTANCE,
  unsuited: [
    "path-loss",
    "initial",
    "solver",
    "export-sdp",
    "noise relative",
    "offset auto",
    "no-refine",
  ],
  edges: eventEdges,
  screen: screenEvents,
  inOneRound: (edges) => ({ ...edges, emission: Float64Array.from(edges.from) }),

  laws: ["absolute"],
  biases: (network, names) => [new Emissions(network, names)],
  ownUnknowns: 1,
  leastLength: -Infinity,
  countsOf,
  // The emission times absorb an offset that all receivers share, and so a tag's own.
  offsets: { owners: receiversWithOffsets, areRelative: true, tagSpread: 0 },
  unasked: { offset: false, scale: true },

  locator: (likelihood, points) => new Hyperbolic(likelihood, points),
  guesses: { offset: false, scale: false, areNeeded: true },
  receivers: receiversOf,
  stationGaps: gapsBetweenReceivers,
  scaleGuesses: possibleSpeeds,
  offsetGuess: offsetsIfCentred,
  descents: { rough: { iterations: 40, tolerance: 1e-2 }, last: 60 },

  shape: "events",
  widenings: ["blocked"],
  faults: ["speed", "stationBiases", "drift", "tapes", "stationPlaces", "moves", "sharedId"],
  words: {
    ...DISTANCE.words,
    remedy: "more receivers, all round, would settle it",
    stationBiases:
      "each receiver looks to have a clock or a delay of its own; --offset each estimates and removes them",
  },
};

function receiversWithOffsets(network: Network): Int32Array {
  if (network.paths) return stationsWithOffsets(network);
  const isReceiver = receiversOf(network);
  return indicesWhere(network.count, (node) => isReceiver[node]);
}
