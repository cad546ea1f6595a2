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
  const count = log.from.length,
    { numberOf, keys: ids } = numbering(),
    eventNodes = new EventNodes();
  const [from, to] = [new Int32Array(count), new Int32Array(count)], firsts: number[] = [];
  const uses = new Map<string, Map<number, string>>();
  for (let k = 0; k < count; k++) {
    const tag = log.ids[log.from[k]], name = eventNodes.nameOf(tag, events![k]);
    // A tag's counter may wrap.
    const byTime = uses.get(name) ?? uses.set(name, new Map()).get(name)!;
    if (!byTime.has(log.time[k])) {
      const again = `${events![k]} (${byTime.size + 1})`;
      byTime.set(log.time[k], byTime.size === 0 ? name : eventNodes.nameOf(tag, again));
    }
    firsts[from[k] = numberOf(byTime.get(log.time[k])!)] ??= k;
    to[k] = numberOf(log.ids[log.to[k]]);
  }
  const ofEvents = <T>(value: (k: number) => T, ofReceivers: T): T[] =>
    ids.map((_, node) => node in firsts ? value(firsts[node]) : ofReceivers);
  eventNodes.rename(ids);
  const epochs = {
    stamps: ofEvents((k) => log.stamps![k], ""),
    perSecond: log.epochs!.perSecond,
    tags: ofEvents((k) => log.ids[log.from[k]], ""),
    seconds: ofEvents((k) => log.time[k], 0),
  };
  const time = new Float64Array(count), stamps = Array<string>(count).fill("0");
  return { ...log, ids, from, to, epochs, time, stamps };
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
