/** A log that is still being written, read by the pipeline of whole files. */

import { InputError } from "../../errors.ts";
import type { KindName } from "../../network/types.ts";
import { type Chunks, joined } from "./bytes/chunks.ts";
import { Input } from "./input.ts";
import { checkDistancesWanted, readParts, type ReadRangesOptions, requestOf } from "./ranges.ts";
import { Readings } from "./readings/readings.ts";
import type { Recording } from "./readings/recording.ts";
import { noDistances } from "./readings/store.ts";
import { PastScreen } from "./readings/suspects.ts";

export interface Reading {
  station: string;
  /** With it, `distance` is a difference. */
  reference?: string;
  /** Or what the line's kind says: dBm, or the seconds from the line's time to an arrival. */
  distance: number;
  sigma?: number;
  /** The station's x, y and z, where the log gives them. */
  place?: number[];
}

export interface LogLine {
  kind: KindName;
  /** For arrivals: their ticks a second, where `stamp` is a plain number. */
  perSecond?: number;
  /** Of lengths, where the log settles it. */
  unit?: string;
  tag: string;
  /** For arrivals, the first that was read of their event. No other event of the tag has it. */
  time: number;
  /** The time as it was written. */
  stamp: string;
  /** Without those that failed. */
  readings: Reading[];
  /** The placeholder that a caller's arrival has in place of a time. */
  failed?: number;
  /** Whether they are a whole round. */
  isRound: boolean;
}

export interface Listener {
  /** Gets all that has come, before each wait for more. */
  take(lines: LogLine[]): void | Promise<void>;
  warn(text: string): void;
  note(text: string): void;
}

const MOST_WARNINGS = 5;
/** More than a device's banner and help: a stream with no reading by then has none. */
const PATIENCE = { lines: 200, bytes: 2 ** 20 };

/** A broken line is skipped with a warning, and failed readings are counted in one at the end. */
export async function readLive(
  chunks: AsyncIterable<Uint8Array>,
  options: ReadRangesOptions,
  listener: Listener,
  name = "-",
): Promise<void> {
  const request = requestOf(options, true),
    screen = new PastScreen(request.failures, options.missing);
  let readings: Readings | undefined,
    firstError: InputError | undefined,
    skipped = 0,
    hasAny = false;
  const input: Input = new Input(name, {
    note: listener.note,
    open: (opened) => readings = opened as Readings,
    skip(error) {
      firstError ??= error;
      if (++skipped > PATIENCE.lines && !hasAny && !readings?.store.count) throw firstError;
      if (skipped > MOST_WARNINGS) return;
      const cause = error.message.replace(`${input.name}, `, "").replace(/; [^"]*$/, "");
      listener.warn(
        `skipped ${cause}${skipped === MOST_WARNINGS ? "; any more are only counted" : ""}`,
      );
    },
    async beforeWaiting() {
      if (!readings?.store.count) return;
      hasAny = true;
      const taken = readings.take();
      if (!taken.ranges.kind) checkDistancesWanted(input, request);
      await listener.take(linesOf(taken.ranges.kind ? taken : screen.sift(taken), readings));
    },
  });
  try {
    await readParts(onceReadable(chunks, options), input, request);
    if (!hasAny) throw firstError ?? noDistances(input, request.failures.total > 0);
  } finally {
    if (skipped > MOST_WARNINGS) listener.warn(`skipped ${skipped} lines in all`);
    request.failures.warnings.forEach((warning) => listener.warn(warning));
  }
}

/**
 * Holds the first bytes back until their form shows: until, read as a file, they give a reading.
 */
async function* onceReadable(
  chunks: AsyncIterable<Uint8Array>,
  options: ReadRangesOptions,
): Chunks {
  let held: Uint8Array | undefined = new Uint8Array(0), lines = 0;
  for await (const chunk of chunks) {
    if (!held) {
      yield chunk;
      continue;
    }
    held = joined([held, chunk]);
    const endings = chunk.filter((byte) => byte === 10 || byte === 13).length;
    lines += endings;
    const isOverdue = lines > 2 * PATIENCE.lines || held.length > PATIENCE.bytes;
    if (!isOverdue && !(endings > 0 && await givesReading(held, options))) continue;
    yield held;
    held = undefined;
  }
  if (held) yield held;
}

async function givesReading(bytes: Uint8Array, options: ReadRangesOptions): Promise<boolean> {
  const end = bytes.findLastIndex((byte) => byte === 10 || byte === 13) + 1,
    ignore = (): void => {};
  let readings: Readings | undefined, isGiven = false;
  const open = (opened: unknown) => readings = opened as Readings;
  const beforeWaiting = (): void => void (isGiven ||= !!readings?.store.count);
  const input = new Input("-", { isEarly: true, note: ignore, skip: ignore, open, beforeWaiting });
  try {
    // In UTF-16 a line may end in a zero.
    await readParts(
      bytes.subarray(0, end + Number(bytes[end] === 0)),
      input,
      requestOf(options, true),
    );
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return isGiven;
}

function linesOf({ ranges, unit }: Recording, { kind }: Readings): LogLine[] {
  const { ids, from, to, reference, distance, sigma, time, stamps } = ranges, lines: LogLine[] = [];
  const isRound = !!kind.isRound;
  const traits = {
    kind: ranges.kind ?? "distance",
    ...unit && { unit },
    ...ranges.epochs && { perSecond: ranges.epochs.perSecond },
  };
  for (let k = 0; k < from.length; k++) {
    const tag = ids[from[k]], station = ids[to[k]], last = lines.at(-1);
    if (Number.isNaN(time![k])) continue;
    const reading = {
      station,
      ...reference && { reference: ids[reference[k]] },
      distance: distance[k],
      sigma: sigma?.[k] || undefined,
      place: kind.places?.get(station),
    };
    const goesOn = isRound && last?.tag === tag && last.time === time![k] &&
      !last.readings.some((other) => other.station === station);
    if (goesOn) last.readings.push(reading);
    else {lines.push({
        ...traits,
        tag,
        time: time![k],
        stamp: stamps?.[k] ?? `${time![k]}`,
        readings: [reading],
        isRound,
      });}
  }
  return lines;
}
