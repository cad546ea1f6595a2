/**
 * Arrival times: speed × arrival = distance + speed × the event's emission time + offsets + noise.
 */

import { InputError } from "../errors.ts";
import { groupByKey, listAt, listCount, sequence } from "../linalg/lists.ts";
import { gather, median } from "../linalg/vector.ts";
import type { Lengths, Log, Ranges } from "../network/types.ts";
import { DISTANCE } from "./distance.ts";
import { emissionLimit, levelled } from "./emission/events.ts";
import { WITH_EMISSIONS } from "./emission/mod.ts";
import type { Kind } from "./kind.ts";
import { speedOf, spreadOfAnchors } from "./speed.ts";

/**
 * In the anchors' spreads: no geometry explains a receiver that is typically this late, nor one
 * that is this much later still in a single event.
 */
const UNEXPLAINED = 1.5, BY_ONE_EVENT = 2.5;
const SWEEPS = 5;

export const ARRIVAL: Kind = {
  ...WITH_EMISSIONS,
  conversionOf(readings, options) {
    const speed = speedOf(readings, options, () => levelled(readings.distance, eventsOf(readings)));
    if (speed === undefined) {
      throw new InputError(
        "these are arrival times, which need the wave's speed; give --speed 343 for sound in air, --speed light, or --speed auto",
      );
    }
    if (options.offset !== "each") return { speed };
    return { speed, delays: roughClocks(readings, speed, spreadOfAnchors(readings, options)) };
  },
  toLengths(readings, conversion) {
    const lengths = DISTANCE.toLengths(readings, conversion), { delays } = conversion;
    if (delays) {
      readings.to.forEach((node, e) => lengths.distance[e] -= delays.get(readings.ids[node]) ?? 0);
    }
    return lengths;
  },
  whenStill: withEmissions,
  inRounds(log) {
    // Whichever arrival was read first is the epoch; the earliest is nearer to the emission.
    const edges = withEmissions(log), least = edges.distance.reduce((a, b) => Math.min(a, b));
    const lead = least / log.conversion!.speed!;
    return { ...edges, time: log.time.map((epoch, e) => epoch + edges.zeroAt![e] + lead) };
  },
  hasEvents: true,
  words: { ...WITH_EMISSIONS.words, name: "arrival times", readings: "arrivals" },
};

/** Numbers each reading's event: its `from`, or in a log its tag and its time. */
function eventsOf({ from, time }: Ranges & Partial<Log>): Float64Array {
  if (!time) return Float64Array.from(from);
  const events = new Float64Array(from.length);
  const order = sequence(from.length).sort((a, b) => from[a] - from[b] || time[a] - time[b]);
  for (let k = 1; k < order.length; k++) {
    const e = order[k], last = order[k - 1];
    events[e] = events[last] + Number(from[e] !== from[last] || time[e] !== time[last]);
  }
  return events;
}

function withEmissions<L extends Lengths>(lengths: L): L {
  const emission = eventsOf(lengths), distance = levelled(lengths.distance, emission);
  const speed = lengths.conversion!.speed!;
  const zeroAt = lengths.distance.map((length, e) => (length - distance[e]) / speed);
  return { ...lengths, emission, distance, zeroAt };
}

/** As lengths, by Tukey's median polish. Undefined where a fit can find them from nothing. */
function roughClocks(
  readings: Ranges,
  speed: number,
  spread: number,
): Map<string, number> | undefined {
  const { ids, to } = readings, events = eventsOf(readings);
  const left = readings.distance.map((time) => speed * time), clocks = new Float64Array(ids.length);
  const sides = [
    groupByKey(emissionLimit(events), Int32Array.from(events)),
    groupByKey(ids.length, to),
  ];
  for (let sweep = 0; sweep < 2 * SWEEPS; sweep++) {
    for (let k = 0; k < listCount(sides[sweep % 2]); k++) {
      const own = listAt(sides[sweep % 2], k),
        middle = own.length > 0 ? median(gather(left, own)) : 0;
      for (const e of own) left[e] -= middle;
      if (sweep % 2) clocks[k] += middle;
    }
  }
  const limit = spread * (UNEXPLAINED + BY_ONE_EVENT / listCount(sides[0]));
  if (!(spread > 0) || clocks.every((clock) => Math.abs(clock) < limit)) return undefined;
  return new Map(Array.from(new Set(to), (node) => [ids[node], clocks[node] - clocks[to[0]]]));
}
