/**
 * How often a moved anchor is named, and a sound or a blocked one is not. For each kind, command,
 * geometry and event it prints the runs that name just the right anchor, those that name any other,
 * and the fixes as the sweep does. Odd seeds have one tag, and even ones four.
 *
 *     deno run -A scripts/sweep/moves.ts [NAME...] [FIRST-LAST]
 */

import { choices, figuresOf } from "./choices.ts";
import { blocked, GEOMETRIES, KINDS, type MishapMaker, MISHAPS } from "./scenes.ts";
import { type Fix, gap, trial } from "./trial.ts";

/** Only where the fixes allow for it. The diagnosis of a sample has such warnings too. */
const NAMING = /^anchor A(\d+) .*the fixes allow for it/;
const { noise: NOISE } = KINDS.distances;
/** That of the last event to be made; −1 if no anchor has moved. */
let victim = -1;

/** In a random direction, by so many metres, at that share of the log's time. */
function moved(from: number, by: number, beside: MishapMaker = MISHAPS.clean): MishapMaker {
  return (anchors, random) => {
    const angle = 2 * Math.PI * random.uniform(), other = beside(anchors, random);
    const step = [by * Math.cos(angle), by * Math.sin(angle), 0];
    victim = random.below(anchors);
    return (k, share, ends) => {
      const { tag, anchor } = ends, there = anchor.map((value, axis) => value + step[axis]);
      const change = k === victim && share >= from ? gap(tag, there) - gap(tag, anchor) : 0;
      return change / NOISE + other(k, share, ends);
    };
  };
}

/** One anchor reads too long, by the bearing of the tag and by chance. */
function shaded(excess: (bearing: number, chance: number) => number): MishapMaker {
  return (anchors, random) => {
    const own = random.below(anchors), turn = 7 * random.uniform();
    return (k, share, { tag, anchor }) => {
      const bearing = turn + Math.atan2(tag[1] - anchor[1], tag[0] - anchor[0]);
      return k === own && share > 0.3 ? excess(bearing, random.uniform()) : 0;
    };
  };
}

const { clean: _, ...TROUBLES } = MISHAPS;
const EVENTS: Record<string, MishapMaker> = {
  knock: moved(0.3, 0.6),
  haul: moved(0.3, 4),
  "early-knock": moved(0, 0.6),
  "rough-knock": moved(0.3, 0.6, MISHAPS.spikes),
  "wandering-knock": moved(0.3, 1.5, MISHAPS.wander),
  ...TROUBLES,
  "lasting-block": blocked(0.3, 1, 12),
  "rough-block": shaded((_, chance) => -12 * Math.log(chance)),
  shelves: shaded((bearing) => Math.sin(6 * bearing) > 0 ? 12 : 0),
  wall: shaded((bearing) => 8 / Math.max(0.4, Math.abs(Math.cos(bearing)))),
};

const { strengths: __, ...OF_LENGTHS } = KINDS;
const { seeds, names: [kinds, commands, geometries, events] } = choices(
  [OF_LENGTHS, { track: 0, follow: 0 }, GEOMETRIES, EVENTS],
  "1-4",
);

for (const event of events) {
  const all = { right: 0, wrong: 0, runs: 0, fixes: [] as Fix[] };
  for (const kind of kinds) {
    for (const command of commands) {
      for (const geometry of geometries) {
        const own = { right: 0, wrong: 0, runs: 0, fixes: [] as Fix[] };
        for (const seed of seeds) {
          victim = -1;
          const scene = { kind, command, geometry, mishap: EVENTS[event], seed, rounds: 240 };
          const { fixes, warnings } = await trial({ ...scene, tags: seed % 2 ? 1 : 4 });
          const named = warnings.flatMap((text) => NAMING.exec(text)?.[1] ?? []);
          for (const sum of [own, all]) {
            if (named.join() === `${victim}`) sum.right++;
            else if (named.length > 0) sum.wrong++;
            sum.runs++;
            sum.fixes.push(...fixes);
          }
        }
        print(`${kind} ${command} ${geometry} ${event}`, own);
      }
    }
  }
  print(`all ${event}`, all);
}

function print(label: string, sum: Record<"right" | "wrong" | "runs", number> & { fixes: Fix[] }) {
  const counts = `right ${sum.right}, wrong ${sum.wrong} of ${sum.runs}`;
  console.log(`${label.padEnd(44)} ${counts.padEnd(26)} ${figuresOf(sum.fixes)}`);
}
