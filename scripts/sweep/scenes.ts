/** The simulated sites of the sweep: what is read, where the anchors stand, and what goes wrong. */

import type { TrackOptions } from "../../mod.ts";
import type { Random } from "../../src/network/random.ts";
import { type Recorder, RECORDERS, SPEED } from "./recorders.ts";

export type Place = number[];

export interface Reading {
  /** In metres or decibels. */
  noise: number;
  /** What one unit of a mishap adds to a reading. Default: the noise. */
  mishap?: number;
  options?: TrackOptions;
  records: Recorder;
}

export const KINDS: Record<string, Reading> = {
  distances: { noise: 0.05, records: RECORDERS.distances },
  arrivals: { noise: 0.05, options: { speed: SPEED }, records: RECORDERS.arrivals },
  differences: { noise: 0.05, records: RECORDERS.differences },
  strengths: { noise: 3, mishap: -0.4, records: RECORDERS.strengths },
};

const CORNERS = [[0, 0], [20, 0.3], [20.4, 15], [-0.2, 14.6]];

/** The anchors, and the two corners of the box in which the tags stay. */
export const GEOMETRIES: Record<string, { anchors: Place[]; box: Place[] }> = {
  four: { anchors: CORNERS, box: [[1, 1], [19, 14]] },
  five: { anchors: [...CORNERS, [11, 7]], box: [[1, 1], [19, 14]] },
  eight: { anchors: [...CORNERS, [9, -1], [12, 16], [-2, 7], [23, 8]], box: [[1, 1], [19, 14]] },
  outside: { anchors: [...CORNERS, [9, -1], [12, 16]], box: [[-8, -6], [28, 21]] },
  room: {
    anchors: CORNERS.flatMap(([x, y], k) => [[x, y, 0.2 + k / 10], [x + 0.5, y, 5 - k / 10]]),
    box: [[1, 1, 0.7], [19, 14, 3]],
  },
};

/** In the kind's unit of mishaps: what anchor k reads too much at a share of the log's time. */
export type Mishap = (k: number, share: number, ends: { tag: Place; anchor: Place }) => number;
export type MishapMaker = (anchors: number, random: Random) => Mishap;

/** Each is made for a number of anchors. */
export const MISHAPS: Record<string, MishapMaker> = {
  clean: () => () => 0,
  spikes: (_, random) => () => random.uniform() < 0.04 ? 10 + 40 * random.uniform() : 0,
  block: blocked(0.3, 0.8, 30),
  "slight-block": blocked(0.3, 0.8, 8),
  "early-block": blocked(0, 0.4, 30),
  biases(anchors, random) {
    const own = Array.from({ length: anchors }, () => random.normal());
    return (k) => own[k];
  },
  clocks(anchors, random) {
    const own = Array.from({ length: anchors }, () => 10 * random.normal());
    return (k) => own[k];
  },
  wander(anchors, random) {
    const waves = Array.from(
      { length: 6 * anchors },
      () => [30 * random.normal(), random.uniform()],
    );
    return (k, share) =>
      waves.slice(6 * k, 6 * k + 6).reduce(
        (sum, [pace, phase]) => sum + Math.cos(pace * share + 2 * Math.PI * phase),
        0,
      );
  },
  drift(anchors, random) {
    const rates = Array.from({ length: anchors }, () => 20 * random.normal());
    return (k, share) => rates[k] * share;
  },
};

export function blocked(from: number, until: number, excess: number): MishapMaker {
  return (anchors, random) => {
    const victim = random.below(anchors);
    return (k, share) => k === victim && share >= from && share < until ? excess : 0;
  };
}
