/** Simulates one case of the sweep, runs it through the library, and compares with the truth. */

import { follow, localize, track, type TrackOptions } from "../../mod.ts";
import { Random } from "../../src/network/random.ts";
import { GEOMETRIES, KINDS, type MishapMaker, MISHAPS, type Place } from "./scenes.ts";

export interface Case {
  kind: string;
  command: string;
  geometry: string;
  mishap: string | MishapMaker;
  seed: number;
  /** Default: 1, and 150. */
  tags?: number;
  rounds?: number;
}

export interface Fix {
  isLocated: boolean;
  miss: number;
  error: number;
}

interface Row {
  id: string;
  time?: number;
  status: string;
  error?: number;
  place: Place;
}

type Records = Parameters<typeof track>[0] & Parameters<typeof follow>[0];
type Command = (
  log: Records,
  options: TrackOptions,
  warn: (text: string) => void,
) => Promise<Row[]>;

export const ROUNDS_A_SECOND = 4;
/** Beyond four anchors, this share of the readings is lost. */
const LOST = 0.05;

const solvedBy = (solve: typeof localize | typeof track): Command => async (log, options, warn) => {
  const found = await solve(log, options), { ids, dim, coordinates, status, error } = found;
  found.report.warnings.forEach(warn);
  return ids.map((id, k) => ({
    id,
    time: "time" in found ? (found.time as Float64Array)[k] : undefined,
    status: status[k],
    error: error[k],
    place: [...coordinates.subarray(dim * k, dim * k + dim)],
  }));
};

export const COMMANDS: Record<string, Command> = {
  localize: solvedBy(localize),
  track: solvedBy(track),
  follow: async (log, options, onWarning) =>
    (await Array.fromAsync(follow(log, { ...options, onWarning }))).map((
      { id, time, status, error, x, y, z },
    ) => ({
      id,
      time: time ?? undefined,
      status,
      error,
      place: z === undefined ? [x, y] : [x, y, z],
    })),
};

/** For `localize`, each round is a tag of its own, named for its time. */
export async function trial(
  { kind, command, geometry, mishap, seed, tags = 1, rounds = 150 }: Case,
  more: TrackOptions = {},
): Promise<{ fixes: Fix[]; warnings: string[] }> {
  const random = new Random(seed), { noise, mishap: unit = noise, options, records } = KINDS[kind];
  const { anchors, box } = GEOMETRIES[geometry], isStill = command === "localize";
  const paths = Array.from({ length: tags }, () => pathIn(box, random));
  const extra = (typeof mishap === "string" ? MISHAPS[mishap] : mishap)(anchors.length, random);
  const log = Array.from({ length: rounds * tags }, (_, turn) => {
    const round = Math.floor(turn / tags), time = round / ROUNDS_A_SECOND;
    const place = paths[turn % tags](time), name = `T${turn % tags}`;
    const heard = anchors.map((anchor, k) => ({
      to: `A${k}`,
      length: gap(place, anchor),
      miss: unit * extra(k, round / rounds, { tag: place, anchor }) + noise * random.normal(),
    })).filter(() => anchors.length <= 4 || random.uniform() > LOST);
    return records(time, isStill ? `${name}-${time}` : name, heard).map((
      { time, tag, ...record },
    ) => !isStill ? { time, tag, ...record } : tag ? { ...record, event: tag } : record);
  }).flat();
  const warnings: string[] = [];
  const rows = await COMMANDS[command](log as unknown as Records, {
    anchors: Object.fromEntries(anchors.map((at, k) => [`A${k}`, at])) as never,
    ...options,
    ...more,
  }, (text) => warnings.push(text));
  const fixes = rows.filter(({ id }) => id.startsWith("T")).map((row) => {
    const [tag, time = row.time!] = row.id.slice(1).split("-").map(Number);
    const isLocated = row.status === "located" && row.error! > 0;
    return { isLocated, miss: gap(row.place, paths[tag](time)), error: row.error! };
  });
  return { fixes, warnings };
}

/** A walk at about a metre a second, along two slow waves on each axis. */
function pathIn([low, high]: Place[], random: Random): (time: number) => Place {
  const waves = low.map(() =>
    [0.1, 0.2].map((pace) => [pace * (0.6 + random.uniform()), 7 * random.uniform()])
  );
  return (time) =>
    waves.map(([[a, p], [b, q]], axis) =>
      low[axis] + (high[axis] - low[axis]) *
        (0.5 + 0.35 * Math.sin(a * time + p) + 0.15 * Math.sin(b * time + q))
    );
}

export function gap(p: Place, q: Place): number {
  return Math.hypot(...p.map((value, axis) => value - q[axis]));
}

/** A located fix misleads if it is more than this many errors off. */
const MISLEADING = 5;

/** `misleading` is a share of the located fixes, and `boldness` their RMS miss in errors. */
export function tally(
  fixes: Fix[],
): Record<"located" | "misleading" | "boldness" | "miss", number> {
  const located = fixes.filter(({ isLocated }) => isLocated);
  const mean = (value: (fix: Fix) => number): number =>
    located.reduce((sum, fix) => sum + value(fix), 0) / located.length || 0;
  return {
    located: located.length / fixes.length,
    misleading: mean(({ miss, error }) => Number(miss > MISLEADING * error)),
    boldness: Math.sqrt(mean(({ miss, error }) => (miss / error) ** 2)),
    miss: Math.sqrt(mean(({ miss }) => miss ** 2)),
  };
}
