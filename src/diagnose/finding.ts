import type { Network } from "../network/network.ts";
import type { Fit } from "../refine/fit.ts";

export interface Finding {
  message: string;
  /** Whether the fault has bent the whole solution, so that no node can be trusted. */
  spoilsAll: boolean;
}

/** Solves a changed network from scratch, to test a guess about what is wrong. */
export type Resolve = (network: Network) => Promise<Fit>;

/** The standard deviation of a range of median length. */
export function typicalSigma({ noise, length }: Fit): number {
  return Math.sqrt(noise.variance(length.length >> 1, 1));
}
