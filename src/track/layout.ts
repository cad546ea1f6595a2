/** A log as a network: a node for each station and each round, and an edge for each reading. */

import { InputError } from "../errors.ts";
import { graphFromPairs, indicesWhere, positionsIn } from "../linalg/lists.ts";
import { gather } from "../linalg/vector.ts";
import { knownNodes, type NamedNetwork, type Nodes, someNames } from "../network/build.ts";
import { emissionsBy, withReferences } from "../network/clocked.ts";
import type { Lengths, Log } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import { dimensionOf } from "../prepare/check_options.ts";
import { type Rounds, roundsOf } from "./rounds.ts";
import { fineTimes } from "./ticks.ts";

export interface Layout extends NamedNetwork {
  /** For each node, the reading that gives its time; −1 for a station. */
  dated: Int32Array;
  /** The time of a typical round, in the log's unit. */
  period: number;
  /** Of differences: the one that each edge comes from. */
  source?: Int32Array;
}

/** Nodes are the stations that have a range, then the rounds, then the other stations. */
export function layOut(given: Log, options: LocalizeOptions): Layout {
  const timed = { ...given, time: fineTimes(given) }, { anchors, height } = options;
  const dim = dimensionOf(options), nodes = knownNodes(given.ids, dim, anchors, height);
  const moves = movers(timed, nodes, anchors?.ids ?? []), rounds = roundsOf(timed, moves);
  const log: Log & Pick<Lengths, "emission"> & Pick<Layout, "source"> = timed.reference
    ? withClocks(timed, rounds)
    : timed;
  if (rounds.tag.length === 0) {
    throw new InputError("every node stands still, so there is nothing to track; use localize");
  }
  const heard = new Uint8Array(nodes.ids.length);
  for (const ends of [log.from, log.to]) for (const node of ends) heard[node] = 1;
  const stations = indicesWhere(heard.length, (node) => !moves[node] && heard[node]);
  const idle = indicesWhere(heard.length, (node) => !moves[node] && !heard[node]);
  const source = Int32Array.from([...stations, ...rounds.tag, ...idle]), count = source.length;
  const ofStation = positionsIn(stations, heard.length);
  const [from, to] = [log.from, log.to].map((ends, k) =>
    ends.map((node, e) =>
      moves[node] ? stations.length + rounds.ofEnd[2 * (log.source?.[e] ?? e) + k] : ofStation[node]
    )
  );
  const dated = new Int32Array(count).fill(-1);
  dated.set(rounds.dated, stations.length);
  const readAt = log.time.map((time) => (time - log.time[0]) / rounds.period);
  return {
    ids: Array.from(source, (node) => nodes.ids[node]),
    network: {
      from,
      to,
      distance: log.distance,
      sigma: log.sigma,
      emission: log.emission,
      isReference: log.emission?.map((_, e) => Number(e >= given.from.length)),
      dim,
      count,
      graph: graphFromPairs(count, from, to),
      free: Uint8Array.from(source, (node) => nodes.free[node]),
      known: gather(nodes.known, source, 3),
      paths: {
        tag: source.map((node) => moves[node] ? node : -1),
        time: gather(readAt, dated),
        readAt,
      },
    },
    anchorSigma: nodes.anchorSigma && gather(nodes.anchorSigma, source),
    warnings: [...nodes.warnings, ...unlistedWarning(log, moves)],
    dated,
    period: rounds.period,
    source: log.source,
  };
}

/** The differences of a round that have one reference share a clock. The reference is read at their mean time. */
function withClocks(log: Log, { ofEnd }: Rounds): Log & ReturnType<typeof withReferences> {
  const clocks = emissionsBy(log.from.map((_, e) => ofEnd[2 * e] < 0 ? ~e : ofEnd[2 * e]), log);
  const edges = withReferences(log, clocks),
    time = gather(log.time, edges.source),
    counts = new Int32Array(clocks.first.length);
  clocks.of.forEach((k, e) =>
    time[log.time.length + k] += (time[e] - time[log.time.length + k]) / ++counts[k]
  );
  return { ids: log.ids, ...edges, time };
}

/** Listed nodes stand still. If none is known in full, or of differences, so do those of the anchor column. */
function movers({ to, reference }: Log, { ids, free }: Nodes, listed: string[]): Uint8Array {
  const still = new Set(listed), moves = Uint8Array.from(ids, (id) => Number(!still.has(id)));
  if (!free.includes(0) || reference) { for (const node of to) moves[node] = 0; }
  for (const node of reference ?? []) moves[node] = 0;
  return moves;
}

/** A misspelt anchor would otherwise pass for a tag in silence. */
function unlistedWarning({ ids, from, to }: Log, moves: Uint8Array): string[] {
  const anchored = new Uint8Array(ids.length);
  from.forEach((node, e) => {
    anchored[node] = 1;
    if (!moves[node]) anchored[to[e]] = 1;
  });
  const strays = [...new Set(to)].filter((node) => moves[node] && !anchored[node]);
  return strays.length === 0 ? [] : [
    `taken for tags, since the anchors file does not list them: ${someNames(ids, strays)}`,
  ];
}
