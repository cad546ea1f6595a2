/** Rounds stand in for times where a log has none, and for tags where `localize` gets none. */

import { numbering } from "../../../linalg/lists.ts";
import type { Log, Ranges } from "../../../network/types.ts";
import { type Input, quoted } from "../input.ts";

/** The name of the tag in a log that names none. */
export const SOLE_TAG = "tag";

/** The fewest ranges that place a point in a plane. */
const SOLVABLE = 3;
/** Keeps memory bounded on a stream in which no anchor ever repeats. */
const LONGEST_ROUND = 10_000;

/** Numbers one tag's rounds from 0. */
export class RoundCounter {
  #round = 0;
  readonly #anchors = new Set<number>();

  /** The round of a single reading: a new one starts when an anchor repeats. */
  ofReading(anchor: number): number {
    if (this.#anchors.has(anchor) || this.#anchors.size === LONGEST_ROUND) this.close();
    this.#anchors.add(anchor);
    return this.#round;
  }

  close(): void {
    if (this.#anchors.size > 0) this.#round++;
    this.#anchors.clear();
  }

  /** The round of a line that holds a whole one. */
  ofLine(): number {
    return this.#round++;
  }
}

/** Whether most rounds, given by their numbers of anchors, can be solved alone. */
export function areSolvable(sizes: number[]): boolean {
  return 2 * sizes.filter((size) => size >= SOLVABLE).length > sizes.length;
}

export function noteTrack(input: Input): void {
  input.note(
    "rounds",
    "took each time for a node; if they are one tag that moves, use sfsdp track",
  );
}

/**
 * Makes each stamp of a one-tag log a node, if the rounds can be solved alone or the stamps are no
 * times. Ids keep the order of the file, in which the anchor may stand before the time.
 */
export function splitByTime(
  ranges: Ranges & Partial<Log>,
  input: Input,
  isAnchorFirst = false,
): void {
  const { ids, from, to, stamps } = ranges;
  delete ranges.stamps;
  if (!stamps) return;
  const anchorsAt = new Map<string, number[]>();
  stamps.forEach((stamp, k) => {
    const anchors = anchorsAt.get(stamp) ?? anchorsAt.set(stamp, []).get(stamp)!;
    if (anchors.length < SOLVABLE && !anchors.includes(to[k])) anchors.push(to[k]);
  });
  if (ranges.time && !areSolvable([...anchorsAt.values()].map(({ length }) => length))) {
    const reading = `took all rows for one node, ${quoted(SOLE_TAG)}`;
    return input.note("rounds", `${reading}; if it moves, use sfsdp track`);
  }
  if (ranges.time) noteTrack(input);
  delete ranges.time;
  const prefix = ids.some((id) => anchorsAt.has(id)) ? `${SOLE_TAG}@` : "";
  const { numberOf: nodeOf, keys } = numbering();
  stamps.forEach((stamp, k) => {
    if (isAnchorFirst) nodeOf(ids[to[k]]);
    from[k] = nodeOf(prefix + stamp);
    to[k] = nodeOf(ids[to[k]]);
  });
  if (isAnchorFirst) [ranges.from, ranges.to] = [to, from];
  ranges.ids = keys;
}
