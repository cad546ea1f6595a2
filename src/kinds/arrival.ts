/**
 * Arrival times: speed × arrival = distance + speed × the event's emission time + offsets + noise.
 */

import { InputError } from "../errors.ts";
import { sequence } from "../linalg/lists.ts";
import { columnEffects } from "../linalg/median_polish.ts";
import { median } from "../linalg/vector.ts";
import type { Conversion, Lengths, Log, Ranges } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import { knownDelays } from "./delays.ts";
import { levelled } from "./emission/events.ts";
import { WITH_EMISSIONS } from "./emission/mod.ts";
import type { Kind } from "./kind.ts";
import { amongArrivals } from "./placeholders.ts";
import { speedOf, spreadOfAnchors } from "./speed.ts";

/** In the anchors' spreads: no geometry explains a receiver that is typically this late. */
const UNEXPLAINED = 1.5;

export const ARRIVAL: Kind = {
  ...WITH_EMISSIONS,
  placeholder: (readings, options) => amongArrivals(readings, options, eventsOf),
  conversionOf(readings, options) {
    const speed = speedOf(readings, options, () => levelled(readings.distance, eventsOf(readings)));
    if (speed === undefined) {
      throw new InputError(
        "these are arrival times, which need the wave's speed; give --speed 343 for sound in air, --speed light, or --speed auto",
      );
    }
    if (options.offset !== "each") return { speed, ...knownDelays(options) };
    return { speed, delays: roughClocks(readings, speed, spreadOfAnchors(readings, options)) };
  },
  extend: addLateComers,
  whenStill(lengths) {
    const edges = withEmissions(lengths);
    return { ...edges, when: timesOfEvents(edges) };
  },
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

/** By reading, in seconds. Where the stamps are no numbers, the events' order stands in. */
function timesOfEvents(
  { from, time, epochs, zeroAt, emission }: Lengths & Partial<Log>,
): Float64Array {
  const seconds = time ??
    zeroAt!.map((own, e) => own + (epochs ? Number(epochs.stamps[from[e]]) / epochs.perSecond : 0));
  return seconds.every(Number.isFinite) ? seconds : emission!;
}

/** As lengths. All are 0 where a fit can find them from nothing. */
function roughClocks(
  readings: Ranges,
  speed: number,
  spread: number,
): Map<string, number> {
  const { ids, to } = readings, events = eventsOf(readings);
  const clocks = columnEffects(
    readings.distance.map((time) => speed * time),
    events,
    to,
    ids.length,
  );
  const receivers = [...new Set(to)], limit = spread * UNEXPLAINED;
  const middle = median(receivers.map((node) => clocks[node]));
  if (!(spread > 0) || receivers.every((node) => Math.abs(clocks[node] - middle) < limit)) {
    clocks.fill(0);
  }
  return new Map(receivers.map((node) => [ids[node], clocks[node] - clocks[to[0]]]));
}

/** Gives a rough clock to each receiver that has none yet, against those of one event that have. */
function addLateComers(
  { speed, delays }: Conversion,
  event: Ranges,
  options: LocalizeOptions,
): void {
  const { ids, to, distance } = event;
  if (!delays || to.every((node) => delays.has(ids[node]))) return;
  const emitted = distance.map((time, e) => speed! * time - (delays.get(ids[to[e]]) ?? NaN))
    .filter(Number.isFinite);
  const base = emitted.length > 0 ? median(emitted) : speed! * distance[0];
  const limit = spreadOfAnchors(event, options) * UNEXPLAINED;
  to.forEach((node, e) => {
    const clock = speed! * distance[e] - base;
    if (!delays.has(ids[node])) delays.set(ids[node], Math.abs(clock) > limit ? clock : 0);
  });
}
