/** The places that the anchors of a saved log have had. */

import type { Fit } from "../../fit/fit.ts";
import { stationCount } from "../../network/network.ts";
import type { Framed } from "../../network/framed.ts";
import { inOrderOfTime } from "../ticks.ts";
import { type Shift, StationWatch } from "./watch.ts";

/** A place that an anchor has had after its first. */
export interface Stand {
  id: string;
  /** The id of the station that stands for the anchor there. */
  twin: string;
  /** In the input's frame, with the length of the move. */
  place: number[];
  by: number;
  /** The reading that gives the time of its first round. */
  since: number;
  /** Whether the anchor was never where it was said to be, and no saved site has seen it there. */
  isMistyped: boolean;
}

/**
 * All moves of the anchor that is found first, since the fit may have bent the others' sightings.
 * `dated` has each fix's reading.
 */
export function standsIn(
  fit: Fit,
  { ids, origin, unit }: Framed,
  dated: Int32Array,
  { known, ofSite }: { known: Stand[]; ofSite: Set<string> },
): Stand[] {
  if (!StationWatch.suits(fit)) return [];
  const { paths, count, dim } = fit.network, first = stationCount(fit.network);
  const settled = new Set(known.flatMap(({ id, twin }) => [id, twin]));
  const watch = new StationWatch((id) => !settled.has(id)), shifts: Shift[] = [];
  for (const k of inOrderOfTime(paths!.time.subarray(first, count))) {
    const shift = watch.take(fit, first + k, paths!.time[first + k], "");
    if (!shift || shift.id !== (shifts[0] ?? shift).id) continue;
    if (shift.isRefinement) shifts.at(-1)!.place = shift.place;
    else shifts.push(shift);
  }
  const taken = new Set(shifts.length > 0 ? ids : []);
  return shifts.map(({ id, place, by, since, wasWrong }) => {
    let twin = `${id} (moved)`;
    while (taken.has(twin)) twin += "'";
    taken.add(twin);
    const given = place.slice(0, dim).map((value, axis) => origin[axis] + unit * value);
    const isMistyped = wasWrong && !ofSite.has(id);
    return { id, twin, place: given, by: unit * by, since: dated[since.node], isMistyped };
  });
}
