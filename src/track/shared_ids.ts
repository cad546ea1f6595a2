/** Two tags under one id: most of its links jump back and forth between two series of readings. */

import { kindOf } from "../kinds/mod.ts";
import { median } from "../linalg/vector.ts";
import { fixOf, linksOf } from "../model/links.ts";
import type { Model } from "../model/model.ts";
import { LEAST_SIGMA } from "../model/noise.ts";
import { groupBy } from "../runtime/builtins.ts";

/** A series is taken up again within this many readings. */
const MEMORY = 4;
/** In the usual steps within a series: a jump, and how near to an earlier reading it must land. */
const JUMP = 16, LANDING = 5;
/**
 * The share of a link's readings that jump up to an earlier one, and as many down. Spikes only come
 * down to where they left.
 */
const OFTEN = 0.08;
/** Fewer readings of a link, or fewer links, may do so by chance. */
const LEAST = { readings: 20, links: 2 };

/** The numbers of such tags. */
export function sharedIds({ network, noiseOptions }: Model): Set<number> {
  if (!kindOf(network).faults.includes("sharedId")) return new Set();
  const least = Math.max(noiseOptions?.rounding ?? 0, LEAST_SIGMA);
  const byTag = groupBy(
    linksOf(network).filter((link) => link.length >= LEAST.readings),
    ([first]) => network.paths!.tag[fixOf(network, first)],
  );
  return new Set(
    [...byTag.keys()].filter((tag) => {
      const links = byTag.get(tag)!;
      let spare = links.length - Math.max(LEAST.links, links.length / 2);
      return links.every((link) =>
        (spare -= Number(!alternates(link.map((e) => network.distance[e]), least))) >= 0
      );
    }),
  );
}

function alternates(readings: number[], leastStep: number): boolean {
  const nearest = new Float64Array(readings.length).fill(Infinity);
  for (let k = 1; k < readings.length; k++) {
    for (let other = Math.max(0, k - MEMORY); other < k; other++) {
      nearest[k] = Math.min(nearest[k], Math.abs(readings[k] - readings[other]));
    }
  }
  const step = Math.max(leastStep, median(nearest));
  let up = 0, down = 0;
  for (let k = 1; k < readings.length; k++) {
    if (nearest[k] > LANDING * step) continue;
    up += Number(readings[k] - readings[k - 1] > JUMP * step);
    down += Number(readings[k - 1] - readings[k] > JUMP * step);
  }
  return Math.min(up, down) > OFTEN * readings.length;
}
