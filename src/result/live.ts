/** What a live run gives as it goes. */

import type { AmbiguityReason, NodeStatus, ReadingModel } from "../result.ts";

/** Of a live run: a station, or a tag at one time. */
export interface LiveRow {
  id: string;
  /** NaN, and no stamp, for a station. */
  time: number;
  stamp: string;
  place: number[];
  status: NodeStatus;
  /** NaN where there is none, and so is the covariance, which has dim × dim numbers. */
  error: number;
  covariance: number[];
  /** Why it is ambiguous, if it is. */
  reason: AmbiguityReason | null;
  /** Of a fix, where it is asked for. */
  account?: FixAccount;
}

export function stationRow(id: string, place: number[]): LiveRow {
  const covariance = Array(place.length ** 2).fill(NaN);
  return {
    id,
    time: NaN,
    stamp: "",
    place,
    status: "anchor",
    error: NaN,
    covariance,
    reason: null,
  };
}

/** What a live fix rests on. */
export interface FixAccount {
  /** How many rounds its tag had before. */
  round: number;
  /** Of lengths, where the log settles it. */
  unit?: string;
  model: ReadingModel;
  readings: AccountedReading[];
}

/** With the fields of `Residuals`. */
export interface AccountedReading {
  station: string;
  reference?: string;
  reading: number;
  distance: number;
  fitted: number;
  isOutlier: boolean;
  /** Its miss as a share of its length or of the site, over what its kind usually has. */
  strain: number;
  /** The size of its miss over that of the noise. */
  sigmas: number;
}
