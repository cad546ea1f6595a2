/** Anything that adds to readings, and has unknowns of its own. */

import type { Network } from "../../network/network.ts";
import type { Units } from "../../network/types.ts";
import type { Estimates } from "../../result.ts";
import type { Likelihood } from "../likelihood.ts";
import type { Term } from "../term.ts";
import type { Loading, Names, Variables } from "../variables.ts";

export interface Bias extends Loading {
  /**
   * A prior that `block.spread` cannot express. The `inherited` places have a marginal prior
   * already.
   */
  prior?(variables: Variables, inherited: number[]): Term;
  /**
   * For a block to profile: sets `values` to the best ones, and takes them off the likelihood's
   * readings. Returns the least sum of squares under `weight` that any values give.
   */
  profile?(
    likelihood: Likelihood,
    length: Float64Array,
    weight: Float64Array,
    values: Float64Array,
  ): number;
  /** What the report says of it. */
  describe?(readout: Readout): Partial<Estimates>;
}

/** Makes a bias for a whole network, for a sample of it, or for a live window. */
export type BiasSource = (network: Network, names: Names) => Bias;

/** Both are null where the data cannot tell the value, and the error where they tell no noise. */
export interface Told {
  value: number | null;
  error: number | null;
}

/** The shared unknowns of a finished fit, on their way back to the user's units. */
export interface Readout extends Units {
  /** One unit of a bias, in the unit of `--offset`. */
  perBias: number;
  /** As the state has it, with its variance. Undefined if the model has no such block. */
  raw(block: string): { value: number; variance: number } | undefined;
  /**
   * `convert` gives the user's value and its slope. `label` is for the list of what is
   * undetermined.
   */
  tell(block: string, k: number, label: string, convert: (value: number) => [number, number]): Told;
}
