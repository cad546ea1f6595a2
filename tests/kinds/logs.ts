// One simulated hall, read in each of the four kinds.
import { follow, localize, track } from "../../mod.ts";
import { LAW, RECORDERS } from "../../scripts/sweep/recorders.ts";
import { Random } from "../../src/network/random.ts";
import { gap } from "../localize/networks.ts";
import { RING, SPEED } from "./scenes.ts";

export { LAW };
export const walk = (time) => [10 + 8 * Math.sin(time / 9), 7.5 + 6 * Math.sin(time / 7 + 1)];

/**
 * For each kind: its noise, the options that it needs, the records of one round from each anchor's
 * `length`, `miss` and `sigma`, and a bound on the RMS miss of a round alone.
 */
export const KINDS = {
  distances: { noise: 0.05, most: 0.06, records: RECORDERS.distances },
  arrivals: { noise: 0.05, most: 0.06, options: { speed: SPEED }, records: RECORDERS.arrivals },
  differences: { noise: 0.05, most: 0.06, records: RECORDERS.differences },
  strengths: { noise: 1, most: 0.9, records: RECORDERS.strengths },
};

/**
 * Two rounds a second. `bias(anchor, tag)` and `spread(anchor, random)` are in the kind's noise.
 * With `isStill`, each round is a tag of its own, named for its time.
 */
export function logOf(
  { noise, records },
  { tags = { T: walk }, rounds = 120, start = {}, anchors = RING, seed = 1, ...more } = {},
) {
  const { bias = () => 0, spread, isStill } = more, random = new Random(seed), log = [];
  for (let time = 0; time < rounds / 2; time += 0.5) {
    for (const [tag, path] of Object.entries(tags).filter(([tag]) => !(time < start[tag]))) {
      const each = Object.entries(anchors).map(([to, at]) => {
        const sigma = noise * (spread?.(to, random) ?? 1);
        return {
          to,
          length: gap(path(time), at),
          miss: noise * bias(to, tag) + sigma * random.normal(),
          sigma,
        };
      });
      log.push(...records(time, isStill ? `${tag}-${time}` : tag, each));
    }
  }
  return log.map(({ sigma, ...record }) => {
    if (isStill && record.event) record.event = record.tag;
    if (isStill) { for (const name of ["time", "tag"]) delete record[name]; }
    return spread ? { ...record, sigma } : record;
  });
}

const outcome = (rows, tags, warnings, report) => ({
  warnings: warnings.join("\n"),
  report,
  fixes: rows.filter(({ status }) => status !== "anchor").map((row) => {
    const [tag, time = row.time] = row.id.split("-");
    return { ...row, tag, miss: gap([row.x, row.y], tags[tag](Number(time))) };
  }),
});

const ofSolution = ({ ids, time, coordinates, status, error, report }, tags) => {
  const rows = ids.map((id, k) => ({
    id,
    time: time?.[k],
    x: coordinates[2 * k],
    y: coordinates[2 * k + 1],
    status: status[k],
    error: error[k],
  }));
  return outcome(rows, tags, report.warnings, report);
};

/** Each runs a simulated log through the library, and gives its fixes with their misses. */
export const COMMANDS = {
  localize: async (kind, scene = {}, options) =>
    ofSolution(
      await localize(logOf(kind, { ...scene, isStill: true }), {
        anchors: RING,
        ...kind.options,
        ...options,
      }),
      scene.tags ?? { T: walk },
    ),
  track: async (kind, scene = {}, options) =>
    ofSolution(
      await track(logOf(kind, scene), { anchors: RING, ...kind.options, ...options }),
      scene.tags ?? { T: walk },
    ),
  async follow(kind, scene = {}, options) {
    const warnings = [], onWarning = (text) => warnings.push(text);
    const rows = await Array.fromAsync(
      follow(logOf(kind, scene), { anchors: RING, onWarning, ...kind.options, ...options }),
    );
    return outcome(rows, scene.tags ?? { T: walk }, warnings);
  },
};

const rms = (values) =>
  Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);

/** `boldness` is the RMS of the miss over the stated error, which is 1 for honest errors. */
export function figures(fixes) {
  const located = fixes.filter(({ status, error }) => status === "located" && error > 0);
  return {
    located: located.length / fixes.length,
    miss: rms(located.map(({ miss }) => miss)),
    boldness: rms(located.map(({ miss, error }) => miss / error)),
  };
}
