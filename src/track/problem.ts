/** A log as a model: a node for each station and each round, and an edge for each reading. */

import { InputError } from "../errors.ts";
import { graphFromPairs, indicesWhere, positionsIn, sequence } from "../linalg/lists.ts";
import { gather } from "../linalg/vector.ts";
import { lengthFloors } from "../model/likelihood.ts";
import type { Model } from "../model/model.ts";
import { knownNodes, type Nodes, someNames } from "../network/build.ts";
import { normalize } from "../network/framed.ts";
import { corrected, type Network } from "../network/network.ts";
import type { Log } from "../network/types.ts";
import { dimensionOf } from "../prepare/check_options.ts";
import { beliefOf, checkUnknowns, type Correction, type Problem } from "../prepare/prepare.ts";
import type { Run } from "../run.ts";
import { roundsOf } from "./rounds.ts";
import { fineTimes } from "./ticks.ts";
import type { Lags } from "./lags.ts";

export interface TrackProblem extends Problem {
  /** For each node, the reading that gives its time; −1 for a station. */
  dated: Int32Array;
  lags: Lags;
}

/** Nodes are the stations that have a range, then the rounds, then the other stations. */
export function trackProblem(given: Log, run: Run, correction: Correction): TrackProblem {
  const { options } = run, log = { ...given, time: fineTimes(given) };
  const { anchors, height, offset, scale, side } = options;
  const dim = dimensionOf(options), nodes = knownNodes(log.ids, dim, anchors, height);
  const moves = movers(log, nodes, anchors?.ids ?? []), rounds = roundsOf(log, moves);
  if (rounds.tag.length === 0) {
    throw new InputError("every node stands still, so there is nothing to track; use localize");
  }
  const heard = new Uint8Array(nodes.ids.length);
  for (const ends of [log.from, log.to]) for (const node of ends) heard[node] = 1;
  const stations = indicesWhere(heard.length, (node) => !moves[node] && heard[node]);
  const idle = indicesWhere(heard.length, (node) => !moves[node] && !heard[node]);
  const source = Int32Array.from([...stations, ...rounds.tag, ...idle]);
  const count = source.length - idle.length, ofStation = positionsIn(stations, heard.length);
  const [from, to] = [log.from, log.to].map((ends, k) =>
    ends.map((node, e) => moves[node] ? stations.length + rounds.ofEnd[2 * e + k] : ofStation[node])
  );
  const dated = new Int32Array(source.length).fill(-1);
  dated.set(rounds.dated, stations.length);
  const whole = corrected(
    {
      from,
      to,
      distance: log.distance,
      sigma: log.sigma,
      dim,
      count: source.length,
      graph: graphFromPairs(count, from, to),
      free: Uint8Array.from(source, (node) => nodes.free[node]),
      known: gather(nodes.known, source, 3),
    },
    () => correction.offset,
    correction.scale,
  );

  const inRounds = (time: number): number => (time - log.time[0]) / rounds.period;
  const paths = {
    tag: source.slice(0, count).map((node) => moves[node] ? node : -1),
    time: new Float64Array(count).map((_, node) => inRounds(log.time[dated[node]])),
  };
  const network: Network = {
    ...whole,
    distance: whole.distance.slice(),
    sigma: whole.sigma?.slice(),
    count,
    free: whole.free.slice(0, count),
    known: whole.known.slice(0, 3 * count),
    paths,
  };
  const { origin, unit } = normalize(network), ids = Array.from(source, (node) => nodes.ids[node]);
  const model: Model = {
    offset: typeof offset === "string" ? offset : undefined,
    scale: scale === "auto",
    network: { ...network, floor: lengthFloors(network) },
    anchorSigma: nodes.anchorSigma &&
      gather(nodes.anchorSigma, source.subarray(0, count)).map((sigma) => sigma / unit),
    belief: beliefOf(log, network, correction.scale / unit, options),
    side: side && (side === "below" ? -1 : 1),
    agility: new Float64Array(count).fill(1),
  };
  checkUnknowns(model, run);
  const warnings = [...nodes.warnings, ...unlistedWarning(log, moves)];
  const readings = network.distance.slice();
  const part = { nodes: sequence(count), edges: sequence(from.length) };
  return {
    named: { ids, network: whole, warnings },
    framed: {
      ...part,
      network: { ...network, distance: readings },
      ids: ids.slice(0, count),
      origin,
      unit,
      warnings: [],
    },
    model,
    correction,
    dated,
    lags: { time: log.time.map(inRounds), readings },
  };
}

/** Listed nodes stand still. If none is known in full, so do those of the anchor column. */
function movers({ to }: Log, { ids, free }: Nodes, listed: string[]): Uint8Array {
  const still = new Set(listed), moves = Uint8Array.from(ids, (id) => Number(!still.has(id)));
  if (!free.includes(0)) { for (const node of to) moves[node] = 0; }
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
