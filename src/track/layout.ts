/** A log as a network: a node for each station and each round, and an edge for each reading. */

import { InputError } from "../errors.ts";
import type { LogEdges } from "../kinds/kind.ts";
import { kindOf } from "../kinds/mod.ts";
import { graphFromPairs, indicesWhere, positionsIn } from "../linalg/lists.ts";
import { gather } from "../linalg/vector.ts";
import { knownNodes, type NamedNetwork, type Nodes, someNames } from "../network/build.ts";
import { COLUMNS, type Edges } from "../network/network.ts";
import type { Lengths, Log, Ranges } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import { dimensionOf } from "../prepare/check_options.ts";
import { reordered, roundsOf, spanOfRound } from "./rounds.ts";
import { fineTimes } from "./ticks.ts";

export interface Layout extends NamedNetwork {
  /** For each node, the reading that gives its time; −1 for a station. */
  dated: Int32Array;
  /** The time of a typical round, in the log's unit. */
  period: number;
  /** As the kind has made them of the readings. */
  edges: LogEdges;
}

/** In rounds: events can be stamped alike, and a step in no time would be infinitely stiff. */
export const LEAST_STEP = 1e-6;

/** Nodes are the stations that have a range, then the rounds, then the other stations. */
export function layOut(given: Log & Lengths, options: LocalizeOptions): Layout {
  const kind = kindOf(given), { anchors, height } = options;
  const timed = kind.hasEvents ? given : { ...given, time: fineTimes(given) };
  const dim = dimensionOf(options), nodes = knownNodes(given.ids, dim, anchors, height);
  const moves = movers(timed, nodes, anchors?.ids ?? []);
  const asRead = roundsOf(timed, moves, spanOfRound(kind));
  const roundOf = new Int32Array(given.from.length);
  for (let e = 0; e < roundOf.length; e++) {
    roundOf[e] = asRead.ofEnd[2 * e] < 0 ? ~e : asRead.ofEnd[2 * e];
  }
  const log = kind.inRounds(timed, roundOf);
  const rounds = kind.hasEvents ? reordered(asRead, log.time) : asRead;
  if (rounds.tag.length === 0) {
    throw new InputError("every node stands still, so there is nothing to track; use localize");
  }
  const isRead = marked(nodes.ids.length, log.from, log.to);
  const stations = indicesWhere(isRead.length, (node) => !moves[node] && isRead[node]);
  const idle = indicesWhere(isRead.length, (node) => !moves[node] && !isRead[node]);
  const source = Int32Array.from([...stations, ...rounds.tag, ...idle]), count = source.length;
  const ofStation = positionsIn(stations, isRead.length);
  const [from, to] = [log.from, log.to].map((ends, k) => {
    const renamed = new Int32Array(ends.length);
    for (let e = 0; e < ends.length; e++) {
      const end = 2 * (log.source ? log.source[e] : e) + k;
      renamed[e] = moves[ends[e]] ? stations.length + rounds.ofEnd[end] : ofStation[ends[e]];
    }
    return renamed;
  });
  const dated = new Int32Array(count).fill(-1);
  dated.set(rounds.dated, stations.length);
  const readAt = new Float64Array(log.time.length);
  for (let e = 0; e < readAt.length; e++) readAt[e] = (log.time[e] - log.time[0]) / rounds.period;
  const tag = source.map((node) => moves[node] ? node : -1), time = gather(readAt, dated);
  for (let node = 1; node < count; node++) {
    if (tag[node] === tag[node - 1]) time[node] = Math.max(time[node], time[node - 1] + LEAST_STEP);
  }
  return {
    ids: Array.from(source, (node) => nodes.ids[node]),
    network: {
      ...Object.fromEntries(COLUMNS.map((name) => [name, (log as Edges)[name]])),
      from,
      to,
      distance: log.distance,
      kind: given.kind,
      dim,
      count,
      graph: graphFromPairs(count, from, to),
      free: Uint8Array.from(source, (node) => nodes.free[node]),
      known: gather(nodes.known, source, 3),
      paths: { tag, time, readAt, period: rounds.period },
    },
    anchorSigma: nodes.anchorSigma && gather(nodes.anchorSigma, source),
    warnings: [...nodes.warnings, ...unlistedWarning(log, moves)],
    dated,
    period: rounds.period,
    edges: log,
    origins: given.origins,
    edgeOf: given.edgeOf,
  };
}

/** By node: whether any of the lists has it. */
function marked(count: number, ...lists: Int32Array[]): Uint8Array {
  const marks = new Uint8Array(count);
  for (const list of lists) for (let k = 0; k < list.length; k++) marks[list[k]] = 1;
  return marks;
}

/**
 * Listed nodes stand still. So do those of the anchor column, if none is known in full, or if the
 * kind has receivers.
 */
function movers(log: Log, { ids, free }: Nodes, listed: string[]): Uint8Array {
  const { to, reference } = log;
  const still = new Set(listed), moves = Uint8Array.from(ids, (id) => Number(!still.has(id)));
  if (!free.includes(0) || kindOf(log).receivers) { for (const node of to) moves[node] = 0; }
  for (const node of reference ?? []) moves[node] = 0;
  return moves;
}

/** A misspelt anchor would otherwise pass for a tag in silence. */
function unlistedWarning({ ids, from, to }: Ranges, moves: Uint8Array): string[] {
  const anchored = marked(ids.length, from), isPartner = marked(ids.length, to);
  for (let e = 0; e < from.length; e++) if (!moves[from[e]]) anchored[to[e]] = 1;
  const strays = indicesWhere(
    ids.length,
    (node) => isPartner[node] && moves[node] && !anchored[node],
  );
  return strays.length === 0 ? [] : [
    `taken for tags, since the anchors file does not list them: ${someNames(ids, strays)}`,
  ];
}
