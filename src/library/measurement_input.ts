import { InputError } from "../errors.ts";
import { secondsSince } from "../io/read/cells/instants.ts";
import { type Epoch, EventNodes, TagEvents } from "../io/read/readings/events.ts";
import { Labels } from "../io/read/readings/labels.ts";
import { phaseNote, Picks } from "../io/read/readings/phases.ts";
import { SOLE_TAG } from "../io/read/readings/rounds.ts";
import { numbering } from "../linalg/lists.ts";
import type { Taken } from "../network/readings.ts";
import type { Labelled, Log, Ranges } from "../network/types.ts";
import { KINDS } from "../options.ts";
import {
  among,
  check,
  checkList,
  FINITE,
  ID,
  indexBelow,
  isIterable,
  OBJECT,
  POSITIVE,
  TEXT,
} from "./checks.ts";
import { byTag } from "./event_log.ts";
import { type RangesInput, toRanges } from "./ranges_input.ts";

type Id = string | number;

/**
 * Readings that are not distances, as records of one kind. An arrival is in seconds; where a double
 * cannot hold its digits, read the table with `readRanges`. `track` needs a `time` in each,
 * except in arrivals, whose events are their `tag`'s own. Either all have a `sigma` or none, in the
 * unit of the reading. Of arrivals with a seismic `phase`, only those of P are used.
 *
 * @example
 * ```ts
 * import type { HeardInput } from "sfsdp";
 *
 * const arrivals: HeardInput = [{ event: "shot", receiver: "a", arrival: 12.031 }];
 * const differences: HeardInput = [{ from: "tag", to: "b", reference: "a", difference: -1.2 }];
 * const strengths: HeardInput = [{ from: "tag", to: "a", rssi: -71 }];
 * ```
 */
export type HeardInput =
  | Iterable<{ event: Id; tag?: Id; receiver: Id; arrival: number; sigma?: number; phase?: string }>
  | Iterable<{ from: Id; to: Id; reference: Id; difference: number; sigma?: number; time?: number }>
  | Iterable<{ from: Id; to: Id; rssi: number; sigma?: number; time?: number }>;

type Fields = Record<string, never>;

const FIELDS = new Set<string>([
  ...KINDS,
  ..."from to reference event tag receiver sigma lower upper time phase".split(" "),
]);

/** As `toReadings`, with a time for each. */
export function toLog(input: Log | RangesInput | HeardInput): Log {
  const { time, epochs, ...ranges } = toReadings(input, true), { stamps } = input as Partial<Log>;
  if (epochs?.tags) return byTag({ ...ranges, epochs });
  if (!time) throw new InputError("track needs a time for each reading, as a finite number");
  if (!stamps) return { ...ranges, time };
  checkList("log.stamps", stamps, time.length, TEXT);
  return { ...ranges, time, stamps, ...epochs && { epochs } };
}

/** Readings of any kind, with `warnings` on the records that were left out. */
export function toReadings(
  input: RangesInput | HeardInput,
  wantsLog = false,
): Taken & { warnings?: string[] } {
  check("ranges", input, OBJECT);
  if (!isIterable(input)) {
    const { kind = "distance", labelled, listing, row } = input as Ranges;
    const ranges = kind === "distance" ? toRanges(input) : checked(input as Ranges, wantsLog);
    if (listing) checkList("ranges.row", row!, ranges.from.length, indexBelow(listing.from.length));
    return { ...ranges, ...labelled && { labelled }, ...listing && { listing, row } };
  }
  const rows: Fields[] = [], warnings: string[] = [];
  const picks = new Picks<Fields>(
    (row) => rows.push(row),
    (later) => warnings[0] ??= phaseNote(later),
  );
  for (const row of input as Iterable<Fields>) picks.take(row, row?.phase);
  picks.finish();
  const readings = fromRecords(rows, wantsLog),
    labelled = labelsOf(rows, readings, wantsLog ? readings.time : undefined);
  return { ...readings, ...labelled && { labelled }, ...warnings.length > 0 && { warnings } };
}

/** A caller's own fields are as the spare columns of a table. */
function labelsOf(
  rows: Fields[],
  { ids, from, to, reference, distance }: Ranges,
  time?: Float64Array,
): Labelled | undefined {
  const names = Array.isArray(rows[0]) ? [] : Object.keys(rows[0]);
  const labels = new Labels(names, (column) => FIELDS.has(names[column]));
  for (let k = 0; k < rows.length && labels.isOpen; k++) {
    if (!labels.wants(from[k], to[k]) || Number.isNaN(distance[k])) continue;
    const cells = names.map((name) =>
      typeof rows[k][name] === "object" ? "" : String(rows[k][name])
    );
    const ends = { from: ids[from[k]], to: ids[to[k]], reference: reference && ids[reference[k]] };
    labels.add({ ...ends, value: distance[k], cells }, k);
  }
  return labels.found(time);
}

/** A record that has a distance or a bound is a range, whatever else it has. */
function fromRecords(rows: Fields[], wantsLog: boolean): Taken {
  const [first] = rows;
  const isRange = ["distance", "lower", "upper"].some((name) => first?.[name] !== undefined);
  const kind = isRange ? undefined : KINDS.find((name) => first?.[name] !== undefined);
  if (!kind) return toRanges(rows as RangesInput);
  const { numberOf: nodeOf, keys: ids } = numbering();
  const [from, to, reference] = [0, 1, 2].map(() => new Int32Array(rows.length));
  const [distance, time] = [0, 1].map(() => new Float64Array(rows.length));
  const events = new TagEvents(), eventNodes = new EventNodes();
  rows.forEach((row, k) => {
    check(`ranges[${k}]`, row, OBJECT);
    check(`ranges[${k}].${kind}`, row[kind], FINITE);
    const idOf = (name: string): string => {
      check(`ranges[${k}].${name}`, row[name], ID);
      return String(row[name]);
    };
    [distance[k], time[k]] = [row[kind], row.time];
    if (kind !== "arrival") {
      [from[k], to[k]] = [nodeOf(idOf("from")), nodeOf(idOf("to"))];
      if (kind === "difference") reference[k] = nodeOf(idOf("reference"));
      return;
    }
    const event = idOf("event"), receiver = idOf("receiver");
    const tag = row.tag === undefined || row.tag === null ? undefined : idOf("tag");
    from[k] = nodeOf(wantsLog ? tag ?? SOLE_TAG : tag ? eventNodes.nameOf(tag, event) : event);
    to[k] = nodeOf(receiver);
    if (!wantsLog) return;
    const { epoch, seconds } = timed(events, tag ?? SOLE_TAG, event, receiver, row[kind]);
    [distance[k], time[k]] = [seconds, epoch.time];
  });
  eventNodes.rename(ids);
  // As they were given, so that the check can name a bad one.
  const sigma = rows.map((row) => row.sigma) as unknown as Float64Array;
  return checked({ ids, from, to, reference, distance, sigma, kind, time }, wantsLog);
}

/** An arrival's event, and the seconds since its first arrival. */
export function timed(
  events: TagEvents,
  tag: string,
  event: string,
  receiver: string,
  arrival: number,
): { epoch: Epoch; seconds: number } {
  const instant = { stamp: String(arrival), whole: arrival, fraction: 0 };
  const epoch = events.epochOf(tag, event, receiver, instant);
  return { epoch, seconds: secondsSince(epoch, instant) };
}

function checked(
  { kind, distance, reference, epochs, ...rest }: Ranges & Partial<Log>,
  wantsLog: boolean,
): Ranges & Partial<Log> {
  check("ranges.kind", kind, among(KINDS));
  const { ids, from, to, time, sigma } = toRanges({
    ...rest,
    distance: new Float64Array(rest.from?.length),
  });
  checkList("ranges.distance", distance, from.length, FINITE);
  if (epochs) {
    const isLog = wantsLog && !!time && epochs.stamps?.length === 0;
    if (wantsLog && !isLog && !epochs.tags) {
      throw new InputError(
        "these arrivals are by event, with no times; read them with readLog for track",
      );
    }
    checkList("ranges.epochs.stamps", epochs.stamps, isLog ? 0 : ids.length, TEXT);
    if (wantsLog) check("log.epochs.perSecond", epochs.perSecond, POSITIVE);
  }
  const ranges = {
    ids,
    from,
    to,
    // Only a log tells its events by their times.
    time: kind === "arrival" && !wantsLog ? undefined : time,
    kind,
    epochs,
    distance: Float64Array.from(distance),
    ...sigma && { sigma },
  };
  if (kind !== "difference") return ranges;
  checkList("ranges.reference", reference!, from.length, indexBelow(ids.length));
  const own = from.findIndex((node, k) => reference![k] === node || reference![k] === to[k]);
  if (own >= 0) {
    throw new InputError(`ranges[${own}] has one of its ends as its reference; name a third node`);
  }
  return { ...ranges, reference: Int32Array.from(reference!) };
}
