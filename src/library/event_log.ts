/**
 * `readLog` gives arrivals a node for each event, as `readRanges` does and `localize` takes them.
 * `track` wants a node for each tag.
 */

import { EventNodes } from "../io/read/readings/events.ts";
import { numbering } from "../linalg/lists.ts";
import type { Log, Ranges } from "../network/types.ts";
import { checkList, FINITE, TEXT } from "./checks.ts";

/** Each event is then a tag that has one round, numbered 0. */
export function byEvent({ events, ...log }: Log): Log {
  const count = log.from.length, { eventOf, names } = namedEvents(log, events!);
  const { numberOf, keys: ids } = numbering(), firsts: number[] = [];
  const [from, to] = [new Int32Array(count), new Int32Array(count)];
  for (let k = 0; k < count; k++) {
    from[k] = numberOf(names[eventOf[k]]);
    to[k] = numberOf(log.ids[log.to[k]]);
    firsts[from[k]] ??= k;
  }
  const ofEvents = <T>(value: (k: number) => T, ofReceivers: T): T[] =>
    ids.map((_, node) => node in firsts ? value(firsts[node]) : ofReceivers);
  const epochs = {
    stamps: ofEvents((k) => log.stamps![k], ""),
    perSecond: log.epochs!.perSecond,
    tags: ofEvents((k) => log.ids[log.from[k]], ""),
    seconds: ofEvents((k) => log.time[k], 0),
  };
  const time = new Float64Array(count), stamps = Array<string>(count).fill("0");
  return { ...log, ids, from, to, epochs, time, stamps };
}

/** Each reading's event, and a name for each. They are named apart from the receivers. */
function namedEvents(
  { ids, from, time }: Log,
  events: string[],
): { eventOf: Int32Array; names: string[] } {
  const eventNodes = new EventNodes(), { numberOf, keys: names } = numbering();
  const uses = new Map<string, ReturnType<typeof numbering<number>>>();
  const eventOf = from.map((tag, k) => {
    const name = eventNodes.nameOf(ids[tag], events[k]);
    if (!uses.has(name)) uses.set(name, numbering());
    // A tag's counter may wrap.
    const earlier = uses.get(name)!.numberOf(time[k]);
    return numberOf(earlier ? eventNodes.nameOf(ids[tag], `${events[k]} (${earlier + 1})`) : name);
  });
  eventNodes.rename(names);
  return { eventOf, names };
}

export function byTag({ epochs, ...ranges }: Ranges): Log {
  const { ids } = ranges, { stamps, perSecond, tags = [], seconds = [] } = epochs!;
  checkList("log.epochs.tags", tags, ids.length, TEXT);
  checkList("log.epochs.seconds", seconds, ids.length, FINITE);
  const { numberOf, keys } = numbering(), from = ranges.from.slice(), to = ranges.to.slice();
  for (let k = 0; k < from.length; k++) {
    [from[k], to[k]] = [numberOf(tags[from[k]]), numberOf(ids[to[k]])];
  }
  return {
    ...ranges,
    ids: keys,
    from,
    to,
    epochs: { stamps: [], perSecond },
    time: Float64Array.from(ranges.from, (event) => seconds[event]),
    stamps: Array.from(ranges.from, (event) => stamps[event]),
  };
}
