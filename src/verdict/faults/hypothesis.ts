import type { Fit } from "../../fit/fit.ts";
import type { Model } from "../../model/model.ts";
import type { Framed } from "../../network/framed.ts";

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
  /** Marks the stations, if the other nodes are tags that can be placed again one by one. */
  isStation?: Uint8Array;
  /**
   * Whether the input itself points to it, so that it needs no redundant range and wins a near tie.
   */
  isExpected?: boolean;
  /**
   * It must bring this many times the evidence of any simpler cause that was tried before it.
   * Default: 1.
   */
  lead?: number;
  /** Whether a corrected fit that scores better is of any use. */
  helps?(corrected: Fit): boolean;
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

/** What a source of hypotheses is told. */
export interface Suspicion {
  fit: Fit;
  framed: Framed;
  /** Whether a fault may have folded the map, so that refitting is not enough. */
  troubled: boolean;
  /** The share of the readings that count as independent evidence. */
  share: number;
  /** Whether an earlier hypothesis has gained something, and yet not explained the misfit. */
  isHinted(): boolean;
  /** Whether the caller has removed an ordinary offset and scale, so that they are no fault. */
  isCorrected: boolean;
}
