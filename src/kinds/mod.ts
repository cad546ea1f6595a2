/** The kinds of reading, by name. */

import type { Multilaterator } from "../locate/multilaterate.ts";
import type { Likelihood } from "../model/likelihood.ts";
import type { Noise } from "../model/noise.ts";
import type { Network } from "../network/network.ts";
import { scratchOf } from "../network/stripes.ts";
import type { KindName } from "../network/types.ts";
import { ARRIVAL } from "./arrival.ts";
import { DIFFERENCE } from "./difference.ts";
import { DISTANCE } from "./distance.ts";
import type { Kind } from "./kind.ts";
import { STRENGTH } from "./strength.ts";

const BY_NAME: Record<KindName, Kind> = {
  distance: DISTANCE,
  arrival: ARRIVAL,
  difference: DIFFERENCE,
  rssi: STRENGTH,
};

/**
 * Of readings, lengths or a network. They carry only the name, since they are posted to Workers.
 */
export function kindOf({ kind = "distance" }: { kind?: KindName }): Kind {
  return BY_NAME[kind];
}

export function likelihoodOf(network: Network, noise: Noise): Likelihood {
  return kindOf(network).likelihood(network, noise);
}

export function multilateratorOf(likelihood: Likelihood, points: Float64Array): Multilaterator {
  return kindOf(likelihood.network).locator(likelihood, points);
}

/** Marks the stations of paths or of events; undefined for a mesh, which has none. */
export function stationsOf(network: Network): Uint8Array | undefined {
  const { paths, count } = network;
  if (!paths) return kindOf(network).receivers?.(network);
  const isStation = scratchOf(network).bytes(count);
  for (let node = 0; node < count; node++) isStation[node] = Number(paths.tag[node] < 0);
  return isStation;
}
