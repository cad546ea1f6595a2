import { InputError } from "../errors.ts";
import type { LogLine } from "../io/read/live.ts";
import { TagEvents } from "../io/read/readings/events.ts";
import { phaseNote, Picks } from "../io/read/readings/phases.ts";
import { SOLE_TAG } from "../io/read/readings/rounds.ts";
import type { KindName } from "../network/types.ts";
import { checkOptions as checkModel } from "../prepare/check_options.ts";
import { withSite } from "../prepare/site.ts";
import type { Move, NodeStatus } from "../result.ts";
import type { LiveRow } from "../result/live.ts";
import { deferred, streamOf } from "../runtime/builtins.ts";
import { followLog, unlessAborted, withPauses } from "../track/live/follow.ts";
import { Follower } from "../track/live/follower.ts";
import { check, checkOptions, FUNCTION, OBJECT, type Rule } from "./checks.ts";
import { timed } from "./measurement_input.ts";
import { checkedSite, toOptionalPoints } from "./points_input.ts";
import { READING_RULES } from "./read.ts";
import { TRACK_RULES, type TrackOptions } from "./track.ts";

/**
 * A station, or a tag at one time.
 *
 * @example
 * ```ts
 * import type { Fix } from "sfsdp";
 *
 * const isSure = ({ status, error }: Fix) => status === "located" && error! < 0.1;
 * ```
 */
export interface Fix {
  id: string;
  /** As a number, and as the log wrote it. A station has neither. */
  time?: number;
  stamp?: string;
  x: number;
  y: number;
  z?: number;
  status: NodeStatus;
  /** The predicted RMS error, and the covariance row by row; absent unless it is `located`. */
  error?: number;
  covariance?: number[];
}

/**
 * The options of `track` and of `readLog`, but for those that need a whole log.
 *
 * @example
 * ```ts
 * import type { FollowOptions } from "sfsdp";
 *
 * const options: FollowOptions = { unit: "mm", onWarning: console.warn, signal: AbortSignal.timeout(9e3) };
 * ```
 */
export interface FollowOptions extends Omit<TrackOptions, typeof NOT_LIVE[number]> {
  format?: string;
  columns?: string;
  pattern?: string;
  unit?: string;
  missing?: number[];
  kind?: KindName;
  /** Gets each warning, and each note on how the log was read. */
  onWarning?: (text: string) => void;
  /** Gets each anchor that has moved, as soon as that is known. */
  onMove?: (move: Move) => void;
}

/** With no `from`, it is of the one tag. */
interface TimedReading {
  time: number;
  from?: string | number;
  to: string | number;
  distance?: number;
  sigma?: number;
  /** In place of a distance. */
  reference?: string | number;
  difference?: number;
  rssi?: number;
}

/** In seconds. With no `tag`, it is of the one tag. */
interface LiveArrival {
  event: string | number;
  tag?: string | number;
  receiver: string | number;
  arrival: number;
  /** Of a seismic pick. Only those of P are used. */
  phase?: string;
  sigma?: number;
}

type LiveReading = TimedReading | LiveArrival;

type Item = Uint8Array | LiveReading;

const NOT_LIVE = ["frame", "tape", "saveSite", "maxMemory", "threads", "onProgress"] as const;
const RULES = { ...TRACK_RULES, ...READING_RULES, onWarning: FUNCTION, onMove: FUNCTION };
for (const name of NOT_LIVE) delete RULES[name];
const STREAM: Rule = [
  "a stream of bytes or of readings",
  (value) =>
    typeof value === "object" && !!value && !(value instanceof Uint8Array) &&
    (Symbol.asyncIterator in value || Symbol.iterator in value),
];

/**
 * Follows moving tags as their readings come, as `track --follow` does. The source gives the bytes of
 * a log, or readings. The stations come first, then each fix as soon as its round is whole. The source
 * is read no faster than the fixes are taken. Leaving the loop, or aborting `signal`, cancels it; the
 * latter rejects with the signal's reason.
 *
 * @example
 * ```ts
 * import { createReadStream } from "node:fs";
 * import { follow, readPoints } from "sfsdp";
 *
 * const { points: anchors } = await readPoints("examples/walk/anchors.csv");
 * const log = createReadStream("examples/walk/log.csv");
 * for await (const { id, time, x, y, error } of follow(log, { anchors })) {
 *   console.log(id, time, x, y, error);
 *   if (time! > 1) break;
 * }
 * ```
 */
export async function* follow(
  source:
    | AsyncIterable<Uint8Array>
    | AsyncIterable<LiveReading>
    | Iterable<Uint8Array>
    | Iterable<LiveReading>,
  options: FollowOptions = {},
): AsyncGenerator<Fix, void> {
  check("source", source, STREAM);
  checkOptions(options, RULES);
  const { signal, onWarning = () => {} } = options, stop = new AbortController(), fixes: Fix[] = [];
  signal?.throwIfAborted();
  const anchors = toOptionalPoints("anchors", options.anchors);
  const model = withSite({ ...options, anchors, site: checkedSite(options.site) });
  if (model.anchors) checkModel(model, { ids: [] });
  const follower = new Follower(model, {
    row: (row) => fixes.push(fixOf(row)),
    warn: onWarning,
    note: onWarning,
    moved: options.onMove,
  });
  // The reading waits in `idle` until the caller has taken what there is.
  let offered = deferred(), taken = deferred(), isOver = false;
  const idle = (): Promise<void> | void => {
    if (fixes.length > 0 && !stop.signal.aborted) return (offered.resolve(), taken.promise);
  };
  const work = feed(itemsOf(source, stop.signal), model, follower, idle).finally(
    () => (isOver = true, offered.resolve()),
  );
  work.catch(() => {});
  try {
    while (!isOver || fixes.length > 0) {
      await unlessAborted(offered.promise, signal ?? stop.signal);
      signal?.throwIfAborted();
      for (const fix of fixes.splice(0)) yield (signal?.throwIfAborted(), fix);
      const waiting = taken;
      [offered, taken] = [deferred(), deferred()];
      waiting.resolve();
    }
    await work;
  } finally {
    stop.abort();
    taken.resolve();
    await work.catch(() => {});
  }
}

/** Ends at once when `signal` is aborted, and cancels the source. */
async function* itemsOf(
  source: AsyncIterable<Item> | Iterable<Item>,
  signal: AbortSignal,
): AsyncGenerator<Item> {
  const reader = (source instanceof ReadableStream ? source : streamOf(source))
    .getReader();
  try {
    for (
      let next;
      (next = await unlessAborted(reader.read(), signal)) && !next.done && !signal.aborted;
    ) yield next.value;
  } finally {
    const cancelled = reader.cancel().catch(() => {});
    // A generator that is waiting answers only when it next yields.
    if (source instanceof ReadableStream) await cancelled;
  }
}

async function feed(
  items: AsyncGenerator<Item>,
  options: FollowOptions,
  follower: Follower,
  idle: () => void | Promise<void>,
): Promise<void> {
  const first = await items.next();
  async function* all(): AsyncGenerator<Item> {
    if (!first.done) yield first.value;
    yield* items;
  }
  try {
    if (typeof first.value === "string") {
      throw new InputError(
        "the source gives text; give the log's bytes, as a stream with no encoding does",
      );
    }
    if (first.value instanceof Uint8Array) {
      return await followLog(all() as AsyncIterable<Uint8Array>, options, follower, { idle });
    }
    const pause = async (
      isOver = false,
    ): Promise<void> => (await follower.flush(isOver), await idle());
    const events = new TagEvents(true), lines: LogLine[] = [];
    let isNoted = false;
    const picks = new Picks<LiveReading>(
      (reading) => lines.push(lineOf(reading, events)),
      (later) => {
        if (!isNoted) follower.hearer.note(phaseNote(later));
        isNoted = true;
      },
      true,
    );
    for await (const reading of withPauses(all(), pause)) {
      picks.take(reading as LiveReading, (reading as LiveArrival)?.phase);
      for (const line of lines.splice(0)) await follower.take(line);
      await idle();
    }
    await pause(true);
  } finally {
    await items.return(undefined);
  }
}

/**
 * A reading that is no number has failed, as has a negative distance.
 */
export function lineOf(reading: LiveReading, events: TagEvents): LogLine {
  check("reading", reading, OBJECT);
  const sigma = reading.sigma! > 0 ? reading.sigma : undefined;
  const { time, from = SOLE_TAG, to, reference, ...values } = reading as TimedReading & LiveArrival;
  const kind = values.distance !== undefined
    ? "distance"
    : values.arrival !== undefined || (to === undefined && values.receiver !== undefined)
    ? "arrival"
    : reference === undefined && values.rssi !== undefined
    ? "rssi"
    : "difference";
  if (kind === "arrival") return arrivalLine(values, sigma, events);
  const distance = kind === "difference" && reference === undefined ? undefined : values[kind];
  if (!Number.isFinite(time) || to === undefined || typeof distance !== "number") {
    const value = kind === "rssi" ? "an rssi" : "a distance";
    throw new InputError(`each reading needs a finite time, a \`to\` and ${value}`);
  }
  const isSound = kind === "difference" || kind === "rssi" || distance >= 0;
  const readings = Number.isFinite(distance) && isSound
    ? [{
      station: String(to),
      ...kind === "difference" && { reference: String(reference) },
      distance,
      sigma,
    }]
    : [];
  return { kind, tag: String(from), time, stamp: String(time), readings, isRound: false };
}

function arrivalLine(
  { event, tag, receiver, arrival }: LiveArrival,
  sigma: number | undefined,
  events: TagEvents,
): LogLine {
  if (event === undefined || receiver === undefined || typeof arrival !== "number") {
    throw new InputError("each arrival needs an `event`, a `receiver` and a number for `arrival`");
  }
  const line = {
    kind: "arrival",
    perSecond: 1,
    tag: String(tag ?? SOLE_TAG),
    isRound: false,
  } as const;
  if (!Number.isFinite(arrival)) return { ...line, time: NaN, stamp: "", readings: [] };
  if (events.isPlaceholder(line.tag, { whole: Math.trunc(arrival), fraction: arrival % 1 })) {
    return { ...line, time: NaN, stamp: "", readings: [], failed: arrival };
  }
  const station = String(receiver);
  const { epoch: { time, stamp }, seconds } = timed(
    events,
    line.tag,
    String(event),
    station,
    arrival,
  );
  return { ...line, time, stamp, readings: [{ station, distance: seconds, sigma }] };
}

function fixOf({ id, time, stamp, place: [x, y, z], status, error, covariance }: LiveRow): Fix {
  return {
    id,
    ...status !== "anchor" && { time, stamp },
    x,
    y,
    ...z !== undefined && { z },
    status,
    ...error >= 0 && { error, covariance },
  };
}
