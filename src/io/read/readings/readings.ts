/** Where every form and device puts what it reads, whole or live. */

import { countBelow, linkOf, pickReadings } from "../../../network/readings.ts";
import type { KindName, Log, Ranges } from "../../../network/types.ts";
import { copiesWarning, originalsAmong } from "../../../prepare/copies.ts";
import { Ids } from "../cells/ids.ts";
import type { Lengths } from "../cells/lengths.ts";
import { type Input, quoted, Tally } from "../input.ts";
import type { Epoch } from "./events.ts";
import { Labels } from "./labels.ts";
import type { FailedReading, Recording, Request } from "./recording.ts";
import { undoEventResets, undoResets } from "./resets.ts";
import { RoundCounter, SOLE_TAG } from "./rounds.ts";
import { Stamps } from "./stamps.ts";
import { noDistances, type Quantity, RangeStore } from "./store.ts";

/** A stream can bring new ids without end, so beyond this many a live log numbers them afresh. */
const MOST_LIVE_IDS = 50_000;

/** What a line of a log says: with its failed readings, and with no default for what it lacks. */
export interface RawLine {
  tag?: string;
  stamp?: string;
  /** The distance is NaN where there is none. */
  readings: { station: string; distance: number }[];
}

export interface Traits {
  /** Where the readings are not distances. */
  what?: KindName;
  /** Beside the distance and the time. */
  quantities?: Quantity[];
  /** Given where the lines have stamps. */
  perSecond?: number;
  /** Given for arrivals: their ticks a second, where they are plain numbers. */
  arrivalTicks?: number;
  /** Whether each line holds a whole round. */
  isRound?: boolean;
  expected?: number;
  /** The unit of the results, and the factors that have brought numbers to it so far. */
  lengths: Pick<Lengths, "target" | "conversions">;
  /** Where the log says that its anchors are: x, y and z. */
  places?: Map<string, number[]>;
}

export class Readings {
  ids: Ids;
  readonly store: RangeStore;
  readonly stamps?: Stamps;
  /** The readings that follow a repeated header. */
  readonly breaks: number[] = [];
  /** In a log of arrivals, each reading's event. */
  readonly epochs: Epoch[] = [];
  /** Set where a table has spare columns. */
  labels?: Labels;
  readonly #unweighted = new Tally();
  readonly #nodes = new Map<string, number>();
  readonly #rounds: RoundCounter[] = [];
  readonly #failed: FailedReading[] = [];

  constructor(readonly input: Input, readonly request: Request, readonly kind: Traits) {
    const { quantities = [], perSecond, isRound, expected } = kind;
    const isTimed = perSecond || isRound !== undefined;
    this.ids = new Ids(input);
    this.store = new RangeStore(input, [
      "distance",
      ...quantities,
      ...isTimed ? ["time" as const] : [],
    ], expected);
    if (perSecond) this.stamps = new Stamps(input, perSecond);
    for (const rounds of request.rounds.values()) rounds.close();
    input.live?.open(this);
  }

  add({ tag = SOLE_TAG, stamp = "", readings }: RawLine, line: number): void {
    const { store } = this, from = this.node(tag, line);
    const ends = readings.map(({ station }) => this.node(station, line));
    const time = this.timeOf(from, stamp, line);
    readings.forEach(({ distance }, k) => {
      const when = time ?? this.#roundsOf(from).ofReading(ends[k]);
      if (!(distance >= 0 && distance < Infinity)) {
        return this.fail(from, ends[k], line, { stamp });
      }
      const index = store.push(from, ends[k], line);
      store.values.distance![index] = Math.abs(distance);
      store.values.time![index] = when;
    });
  }

  fail(from: number, to: number, line: number, more: Partial<FailedReading>): void {
    const { request, ids: { list }, store: { count: before } } = this;
    request.failures.add(list[to]);
    if (request.wantsListing) {
      this.#failed.push({ before, line, from: list[from], to: list[to], ...more });
    }
  }

  /** Of a table whose `used` columns have roles. */
  watchLabels(header: string[] | undefined, used: unknown[]): void {
    const labels = header && new Labels(header, (column) => used.includes(column));
    if (labels?.isOpen && !this.input.live) this.labels = labels;
  }

  /** For the reading that was stored last. */
  label(cells: () => string[]): void {
    const { store: { from, to, values, count }, ids: { list }, labels } = this, k = count - 1;
    if (!labels?.wants(from[k], to[k])) return;
    const value = values.distance![k], reference = list[values.reference?.[k] ?? -1];
    if (!this.kind.what && !(value > 0)) return;
    labels.add({ from: list[from[k]], to: list[to[k]], reference, value, cells: cells() }, k);
  }

  /** What to store for the time of a line. Undefined where only its station can tell its round. */
  timeOf(tag: number, stamp: string, line: number): number | undefined {
    return this.stamps?.add(stamp, line) ??
      (this.kind.isRound ? this.#roundsOf(tag).ofLine() : undefined);
  }

  /**
   * What to store for a sigma: 0 for none. A spread of 0 comes from one reading or from rounding.
   */
  sigmaOf(value: number, line: number): number {
    if (!value) this.#unweighted.add(line);
    return value || 0;
  }

  /** What has come since the last call, with its times. Failed readings of a list are `FAILED`. */
  take(wantsStamps = this.request.wantsLog): Recording {
    const { stamps, kind: { what, lengths, isRound, arrivalTicks }, request: { wantsLog } } = this;
    let ranges: Recording["ranges"] = this.store.take(this.ids.list);
    let epochs = arrivalTicks && wantsLog ? this.epochs.splice(0) : undefined;
    const { live } = this.input;
    if (what) ranges.kind = what;
    if (arrivalTicks) ranges.epochs = { stamps: [], perSecond: arrivalTicks };
    if (epochs) {
      ranges.time = Float64Array.from(epochs, ({ time }) => time);
      ranges.stamps = epochs.map(({ stamp }) => stamp);
      ranges.events = epochs.map(({ event }) => event);
    }
    stamps?.settle(ranges, wantsStamps, wantsLog);
    if (!live) {
      const originals = wantsLog ? this.#originalsAmong(ranges, !stamps && !epochs) : undefined;
      if (originals) {
        ranges = pickReadings(ranges, originals);
        epochs &&= Array.from(originals, (k) => epochs![k]);
        this.breaks.forEach((at, k) => this.breaks[k] = countBelow(originals, at));
      }
      if (ranges.stamps && wantsLog) this.#undoResets(ranges as Log, epochs);
      if (ranges.sigma?.includes(0)) this.#fillSigmas(ranges);
      const labelled = this.labels?.found(wantsLog ? ranges.time : undefined, originals);
      if (labelled) ranges.labelled = labelled;
    }
    const isCounted = ranges.time ? !stamps && !epochs : wantsLog;
    if (wantsLog && !ranges.time && !isRound) {
      ranges.time = Float64Array.from(
        ranges.from,
        (tag, k) => this.#roundsOf(tag).ofReading(ranges.to[k]),
      );
    }
    // Counted rounds go by the nodes' numbers.
    if (live && this.ids.list.length > MOST_LIVE_IDS && this.#rounds.length === 0) {
      this.ids = new Ids(this.input);
      this.#nodes.clear();
    }
    const { target, conversions } = lengths;
    return { ranges, isCounted, unit: target?.symbol, conversions, failed: this.#failed };
  }

  /** All of a file; nothing of a live log, which has been handed on. */
  async finish(wantsStamps?: boolean): Promise<Recording> {
    const { input, store, request } = this;
    await input.live?.beforeWaiting();
    if (!input.live && store.count === 0) throw noDistances(input, request.failures.total > 0);
    return this.take(wantsStamps);
  }

  /** Copies would pass for a clock that goes back, or for more rounds, so they go before those. */
  #originalsAmong(log: Recording["ranges"], isCounted: boolean): Int32Array | undefined {
    const kept = originalsAmong(isCounted ? { ...log, time: undefined } : log);
    if (!kept) return undefined;
    // With no times, a few rounds of a steady tag are as alike as copies.
    if (isCounted && new Set(Array.from(kept, (k) => linkOf(log, k))).size === kept.length) return;
    this.input.note("copies", copiesWarning(log.from.length - kept.length));
    return kept;
  }

  #fillSigmas(ranges: Ranges): void {
    const sigma = ranges.sigma!;
    const given = sigma.filter((value) => value > 0).sort();
    if (given.length === 0) return void delete ranges.sigma;
    const median = given[given.length >> 1];
    for (let k = 0; k < sigma.length; k++) sigma[k] ||= median;
    this.#unweighted.report(
      this.input,
      `gave the median, ${median}, to`,
      "reading",
      "with no sigma, or one of 0",
    );
  }

  #undoResets(log: Log, epochs?: Epoch[]): void {
    const { name, place, warnings } = this.input;
    const [first, ...others] = epochs
      ? undoEventResets(log, this.breaks, epochs, this.request.tagEvents!)
      : undoResets(log, this.breaks);
    if (first === undefined) return;
    const more = others.length > 0
      ? `, and ${others.length === 1 ? "once" : `${others.length} times`} later`
      : "";
    warnings.push(
      `${name}, ${place} ${log.origins!.line[first]}: the clock goes back to ${
        quoted(log.stamps![first])
      }${more}; ` +
        "the fixes keep the order in which they were taken",
    );
  }

  node(cell: string, line: number): number {
    let node = this.#nodes.get(cell);
    if (node === undefined) this.#nodes.set(cell, node = this.ids.add(cell, line));
    return node;
  }

  /** Counted rounds go on from one file to the next. */
  #roundsOf(tag: number): RoundCounter {
    const { rounds } = this.request, id = this.ids.list[tag];
    return this.#rounds[tag] ??= rounds.get(id) ?? rounds.set(id, new RoundCounter()).get(id)!;
  }
}
