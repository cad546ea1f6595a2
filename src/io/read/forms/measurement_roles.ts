/** The part that each column plays in a table of measurements. */

import type { KindName } from "../../../network/types.ts";
import type { Name } from "../cells/names.ts";
import type { Layout } from "../rows/layout.ts";
import type { Chosen } from "./list_columns.ts";
import { isTag } from "./log_names.ts";
import { EVENT } from "./measurement_names.ts";

export interface MeasurementColumns {
  kind: KindName;
  layout: Layout;
  names: Name[];
  /**
   * The tag, or the event of an arrival. Without it a long table is of one, and each row of a wide
   * table may be its own.
   */
  from?: number;
  /** Of arrivals. */
  tag?: number;
  time?: number;
  reference?: number;
  /** Of seismic picks. */
  phase?: number;
  /** The columns of readings. A long table has one, and its receiver in `to`. */
  values: number[];
  to?: number;
  /** What --columns settled. */
  chosen: Chosen;
}

export function isEvent(name?: Name): boolean {
  return !!name && EVENT.test(name.key);
}

/** With no other id, a tag stands for its event in `localize`, but stays a tag in a log. */
export function withTag(columns: MeasurementColumns, wantsLog: boolean): MeasurementColumns {
  const { names, from, tag } = columns, name = names[from ?? -1];
  return wantsLog && tag === undefined && name && isTag(name)
    ? { ...columns, from: undefined, tag: from }
    : columns;
}
