import type { GeoFrame, KindName, Log, Points, Ranges } from "../../../network/types.ts";
import type { Unit } from "../cells/units.ts";
import type { Format } from "../format.ts";
import type { EventNodes, TagEvents } from "./events.ts";
import type { Failures } from "./failed.ts";
import { RoundCounter } from "./rounds.ts";

/** What the caller asks of every file. */
export interface Request {
  format: Format;
  columns?: string;
  pattern?: string;
  unit?: Unit;
  kind?: KindName;
  /** Whether the readings are times. */
  hasSpeed: boolean;
  missing: number[];
  /** Whether every reading needs a time and a stamp. Otherwise times are kept if they are there. */
  wantsLog: boolean;
  /** Whether failed readings are to be listed too. */
  wantsListing?: boolean;
  failures: Failures;
  /** By tag, for logs with no times. */
  rounds: Map<string, RoundCounter>;
  /** Whether the anchors come from a file of their own. */
  hasAnchors?: boolean;
  /** Whether a depth column counts. Default: where the depths differ. */
  depth?: boolean;
  /** Set by the first table that needs them, so that all tables agree. */
  frame?: GeoFrame;
  anchorNames?: Map<string, string>;
  tagEvents?: TagEvents;
  eventNodes?: EventNodes;
}

/** What one file holds, or several together. */
export interface Recording {
  ranges: Ranges & Partial<Log>;
  /** The unit of the ranges, where it is known. */
  unit?: string;
  /** The factors by which numbers in the file were multiplied and then divided. */
  conversions?: [times: number, over: number][];
  /** Where the file says that its anchors are. A device gives them in 3D. */
  anchors?: Points;
  /** Present where the anchors come from a table, and mean what an anchors file would. */
  survey?: { frame?: GeoFrame; depth?: boolean };
  /** Whether the times only number the rounds. */
  isCounted?: boolean;
  /** Where a listing is wanted: the failed readings that were never stored. */
  failed?: FailedReading[];
}

export interface FailedReading {
  /** How many readings were stored before it. */
  before: number;
  line: number;
  from: string;
  to: string;
  reference?: string;
  /** It names the node in place of `from`, where each time is a node. */
  stamp?: string;
}
