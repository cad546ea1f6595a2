/** Which arrivals are of one event, and the time from which they count. */

import { type Instant, secondsSince } from "../cells/instants.ts";

/** The name of the event in a table that names none. */
export const SOLE_EVENT = "event";

/** The arrivals of a tag's latest few events may mingle. A live log forgets the earlier ones. */
const RECENT_EVENTS = 8;
/** A damaged stream can invent ids without end. */
const MOST_LIVE_TAGS = 10_000, MOST_RECEIVERS = 1000;

/** An event's first arrival. */
export interface Epoch extends Instant {
  event: string;
  /** In seconds, and unlike that of any other event of its tag. */
  time: number;
  /** How many events the tag had before it, or before its latest copy. */
  rank: number;
  receivers: string[];
  /** Whether any reset of the clock before it has been undone. */
  isSettled: boolean;
}

interface Tag {
  /** The oldest first. */
  epochs: Map<string, Epoch>;
  /** For each time that is taken, the latest that was given out in its place. */
  times: Map<number, number>;
  count: number;
  /** The last event's first arrival. */
  latest: number;
  reusesNumbers: boolean;
}

/** The events of a log, each of which is its tag's own. */
export class TagEvents {
  /** How many events had a number that their tag had used, or began just when its last one did. */
  reused = 0;
  tied = 0;
  readonly #tags = new Map<string, Tag>();

  constructor(private readonly isLive = false) {}

  /**
   * In a live log, which cannot wait for the other arrivals to tell: a whole number up to 0, when
   * the tag's clock is well past it.
   */
  isPlaceholder(tag: string, { whole, fraction }: Omit<Instant, "stamp">): boolean {
    return this.isLive && whole <= 0 && fraction === 0 && this.#tags.get(tag)?.latest! >= whole + 1;
  }

  /** That of the event, which `arrival` opens if it is the first. */
  epochOf(tag: string, event: string, receiver: string, arrival: Instant): Epoch {
    const own = this.#tags.get(tag);
    let epoch = own?.epochs.get(event);
    // The very same first arrival opens a copy of the event.
    if (epoch?.receivers[0] === receiver && secondsSince(epoch, arrival) === 0) {
      epoch.rank = own!.count;
    }
    // A counter wraps, or starts again with its device. A table may also be sorted by receiver.
    if (
      own && epoch && own.count - epoch.rank > RECENT_EVENTS &&
      (own.reusesNumbers ||= epoch.receivers.includes(receiver))
    ) {
      this.reused++;
      epoch = undefined;
    }
    epoch ??= this.#open(tag, event, arrival);
    if (epoch.receivers.length < MOST_RECEIVERS) epoch.receivers.push(receiver);
    return epoch;
  }

  has(tag: string, event: string, receiver: string): boolean {
    return !!this.#tags.get(tag)?.epochs.get(event)?.receivers.includes(receiver);
  }

  /** To the first free time from `wanted` up. */
  move(tag: string, epoch: Epoch, wanted: number): void {
    const { times } = this.#tags.get(tag)!;
    release(times, epoch);
    epoch.time = claim(times, wanted);
  }

  #open(id: string, event: string, { stamp, whole, fraction }: Instant): Epoch {
    const tags = this.#tags, start = whole + fraction;
    const tag = tags.get(id) ??
      { epochs: new Map(), times: new Map(), count: 0, latest: NaN, reusesNumbers: false };
    if (start === tag.latest) this.tied++;
    tag.latest = start;
    const time = claim(tag.times, start), rank = tag.count++;
    const epoch = { event, stamp, whole, fraction, time, rank, receivers: [], isSettled: false };
    tag.epochs.set(event, epoch);
    if (this.isLive) {
      // It goes to the back, so that the tag which is forgotten is the one longest silent.
      tags.delete(id);
      if (tags.size === MOST_LIVE_TAGS) takeOldest(tags);
      if (tag.epochs.size > RECENT_EVENTS) release(tag.times, takeOldest(tag.epochs));
    }
    tags.set(id, tag);
    return epoch;
  }
}

function takeOldest<T>(map: Map<string, T>): T {
  const [[key, value]] = map;
  map.delete(key);
  return value;
}

/** The first free time from `wanted` up. */
function claim(times: Tag["times"], wanted: number): number {
  let time = times.get(wanted) ?? wanted;
  while (times.has(time)) time = nextUp(time);
  times.set(time, time).set(wanted, time);
  return time;
}

function release(times: Tag["times"], { whole, fraction, time }: Epoch): void {
  for (const key of [whole + fraction, time]) if (times.get(key) === time) times.delete(key);
}

function nextUp(value: number): number {
  if (value === 0) return Number.MIN_VALUE;
  const double = Float64Array.of(value);
  new BigInt64Array(double.buffer)[0] += value > 0 ? 1n : -1n;
  return double[0];
}

/** Events as nodes, for `localize`. Those of several tags that have one number stay apart. */
export class EventNodes {
  /** By name. */
  readonly epochs = new Map<string, Instant>();
  readonly #owners = new Map<string, { tag: string; event: string; isShared: boolean }>();

  /** The first tag to use a number has it for a name, until `rename`. */
  nameOf(tag: string, event: string): string {
    let name = event;
    for (let owner; (owner = this.#owners.get(name)); name = `${tag}/${name}`) {
      if (owner.event !== event) continue;
      if (owner.tag === tag) return name;
      owner.isShared ||= name === event;
    }
    this.#owners.set(name, { tag, event, isShared: false });
    return name;
  }

  /** Puts its tag before the first use of a shared number too. Returns one of the new names. */
  rename(ids: string[]): string | undefined {
    if (this.#owners.size === 0) return undefined;
    let taken: Set<string> | undefined, example: string | undefined;
    ids.forEach((id, node) => {
      const owner = this.#owners.get(id);
      if (!owner?.isShared) return;
      taken ??= new Set(ids);
      while (taken.has(id)) id = `${owner.tag}/${id}`;
      taken.add(ids[node] = id);
      example ??= id;
    });
    return example;
  }
}
