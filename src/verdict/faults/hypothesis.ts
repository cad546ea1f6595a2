import type { Fit } from "../../fit/fit.ts";
import type { Model } from "../../model/model.ts";

/** A guess at what is wrong, as the model that would result from putting it right. */
export interface Hypothesis {
  model: Model;
  /** How many like it could have been tried, which the test charges for. */
  among: number;
  /** In nats, where that is known without a refit. */
  mostGain?: number;
  /** Whether it needs a search of its own. Otherwise it goes on from `start`, or from the fit. */
  afresh: boolean;
  start?: Float64Array;
  /** Whether the input itself points to it, so that it needs no spare range and wins a near tie. */
  isExpected?: boolean;
  /** From the corrected fit. */
  finding(fit: Fit): Finding;
}

export interface Finding {
  /** The warning. */
  text: string;
  /** Whether the fault leaves no position right. */
  spoils?: boolean;
  /** Whether it is an offset or a scale such as every cheap radio has. */
  isOrdinary?: boolean;
}
