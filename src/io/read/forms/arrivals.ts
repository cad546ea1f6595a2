/** Makes arrival times the seconds since their event's first, for `localize` or for a log. */

import { type Instant, Instants, secondsSince } from "../cells/instants.ts";
import { quoted } from "../input.ts";
import { EventNodes, SOLE_EVENT, TagEvents } from "../readings/events.ts";
import type { Readings } from "../readings/readings.ts";
import { SOLE_TAG } from "../readings/rounds.ts";

export class Arrivals {
  readonly instants: Instants;
  readonly #events: TagEvents;
  /** Absent in a log, whose nodes are tags. */
  readonly #nodes?: EventNodes;
  /** The node of the last arrival, and its epoch. */
  #node = -1;
  #epoch?: Instant;

  constructor(private readonly readings: Readings) {
    const { input, request, kind } = readings;
    this.instants = new Instants(input, kind.arrivalTicks!);
    this.#events = request.tagEvents ??= new TagEvents(!!input.live);
    if (!request.wantsLog) this.#nodes = request.eventNodes ??= new EventNodes();
  }

  /** The node that a row's arrivals are from. */
  nodeOf(tag: string | undefined, event: string, line: number): number {
    const nodes = this.#nodes;
    const name = nodes ? tag ? nodes.nameOf(tag, event) : event : tag ?? SOLE_TAG;
    return this.readings.node(name, line);
  }

  /** Of the arrival that `instants` took in last. */
  isPlaceholder(from: number): boolean {
    return this.#events.isPlaceholder(this.readings.ids.list[from], this.instants);
  }

  /** For the arrival that `instants` took in last, which must be the next reading to be stored. */
  seconds(from: number, event: string, to: number): number {
    const { instants, readings } = this, { list } = readings.ids;
    if (!this.#nodes) return this.#inLog(list[from], event, list[to]);
    if (from !== this.#node) this.#epoch = this.#nodes.epochs.get(list[this.#node = from]);
    if (!this.#epoch) {
      const { stamp, whole, fraction } = instants;
      this.#nodes.epochs.set(list[from], this.#epoch = { stamp, whole, fraction });
    }
    return secondsSince(this.#epoch, instants);
  }

  /**
   * As `seconds`, in a table that names no events, where a receiver's second arrival could be of
   * any.
   */
  secondsOfSole(from: number, to: number, line: number): number {
    const { input, ids: { list } } = this.readings;
    if (this.#events.has(list[from], SOLE_EVENT, list[to])) {
      throw input.refusal(
        `the receiver ${quoted(list[to])} has a second arrival, so an event column is needed; ` +
          'head it "event", or name it with --columns from=NAME',
        line,
      );
    }
    if (this.#nodes) this.#events.epochOf(list[from], SOLE_EVENT, list[to], this.instants);
    return this.seconds(from, SOLE_EVENT, to);
  }

  #inLog(tag: string, event: string, receiver: string): number {
    const { instants, readings: { input, epochs, store } } = this, { reused, tied } = this.#events;
    const epoch = epochs[store.count] = this.#events.epochOf(tag, event, receiver, instants);
    if (this.#events.reused > reused) {
      const cause = `${quoted(tag)} uses the event number ${quoted(event)} again`;
      input.note("reused", `${cause}, so took it and any like it for a new event`);
    }
    if (this.#events.tied > tied) {
      const cause = `two events of ${quoted(tag)} both begin at ${quoted(epoch.stamp)}`;
      input.note("tied", `${cause}; a path needs times on a clock that runs on between events`);
    }
    return secondsSince(epoch, instants);
  }
}
