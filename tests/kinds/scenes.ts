import { Random } from "../../src/network/random.ts";
import { gap, squaredMiss, withStatus } from "../localize/networks.ts";

export const SPEED = 343;
export const RING = {
  A: [0, 0],
  B: [20, 0],
  C: [20, 15],
  D: [0, 15],
  E: [9, -1],
  F: [12, 16],
  G: [-2, 7],
  H: [23, 8],
};

/** `late` gives what is added to an arrival, as a length. Event k happens at 10·k seconds. */
export function arrivals(events, receivers, late = (_receiver) => 0) {
  return Object.entries(events).flatMap(([event, place], k) =>
    Object.entries(receivers).map(([receiver, at]) => (
      { event, receiver, arrival: 10 * k + (gap(place, at) + late(receiver)) / SPEED }
    ))
  );
}

/** Against the first receiver, whose error they all share. */
export function differences(from, place, receivers, noise = () => 0) {
  const [[reference, base], ...others] = Object.entries(receivers),
    own = gap(place, base) + noise();
  return others.map(([to, at]) => ({
    from,
    to,
    reference,
    difference: gap(place, at) + noise() - own,
  }));
}

export function strengths(tags, anchors, [level, exponent], noise = () => 0) {
  return Object.entries(tags).flatMap(([from, place]) =>
    Object.entries(anchors).map(([to, at]) => (
      { from, to, rssi: level - 10 * exponent * Math.log10(gap(place, at)) + noise() }
    ))
  );
}

export function noiseOf(sigma, seed = 1) {
  const random = new Random(seed);
  return () => sigma * random.normal();
}

/** The share of the located nodes whose 95% ellipse holds the truth. */
export function covered(solution, places) {
  const located = withStatus(solution, "located").filter((id) => id in places);
  const limit = solution.dim === 2 ? 5.9915 : 7.8147;
  return located.filter((id) => squaredMiss(solution, id, places[id]) < limit).length /
    located.length;
}

export const csv = (rows) =>
  new TextEncoder().encode([Object.keys(rows[0]), ...rows.map(Object.values)].join("\n") + "\n");
