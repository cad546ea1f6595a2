import type { Network } from "../network/network.ts";
import type { Fit } from "../refine/fit.ts";

/** A guess at what is wrong, as the network that would result from putting it right. */
export interface Suspicion {
  corrected: Network;
  /** Whether the fault could have folded the map, so that refitting is not enough. */
  fromScratch: boolean;
  /** Whether it concerns every range, and whether it leaves no position right. */
  scope: "anchors" | "ranges" | "everything";
  message(fit: Fit): string;
}

/** Fits a changed network: from scratch, or from the present positions. */
export type Refit = (network: Network, fromScratch: boolean) => Promise<Fit>;

/** The standard deviation of a range of median length. */
export function typicalSigma({ noise, length }: Fit): number {
  return Math.sqrt(noise.variance(length.length >> 1, 1));
}
