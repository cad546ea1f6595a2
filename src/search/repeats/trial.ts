/** Tries another value for one edge. */

import { inFrameOf } from "../../fit/anchoring.ts";
import { Fit } from "../../fit/fit.ts";
import { withNeighbours } from "../../graph/walks.ts";
import { Multilaterator } from "../../locate/multilaterate.ts";
import { scoreChange } from "../../model/score.ts";
import { degree, type Edges, freeAxes } from "../../network/network.ts";
import { refitProposal, surroundingsOf } from "../trial.ts";
import type { Dispute, Value } from "./disputes.ts";

/** In nats, for each doubling of the readings that agree on a value. */
const VOTE = 3;
/** Around the edge, about this many nodes may move, but none with more ranges than a hub has. */
const MOST_NODES = 30, HUB = 100;
/** Past this many disputes, nodes with this many ranges for each axis are taken to stand still. */
const MANY_DISPUTES = 50, FIRM = 4;
/** Subsets of a node's ranges from which it is placed afresh. */
const DRAWS = 8;
/** In χ²: a fresh place must gain this much, or it is just a mirror image. */
const LEAST_GAIN = 0.5;
/** No one reading accounts for more than this share of the misfit, as far as a trial can tell. */
const MOST_EXPLAINED = 0.999;

export interface Outcome {
  /** In nats, beside the value in use. */
  change: number;
  /** The nodes that have moved, and their places. */
  nodes: Int32Array;
  places: Float64Array;
}

export function setValue(edges: Edges, e: number, { distance, sigma }: Value): void {
  edges.distance[e] = distance;
  if (edges.lower) edges.lower[e] = edges.upper![e] = distance;
  if (edges.sigma) edges.sigma[e] = sigma!;
}

/** The outcome of each rival but the first. `among` is the number of disputes in all. */
export function tryRivals(
  fit: Fit,
  { edge, rivals }: Dispute,
  values: Value[],
  among: number,
  scratch: Int32Array,
): Outcome[] {
  const { network } = fit, ends = Int32Array.of(network.from[edge], network.to[edge]);
  const moves = (node: number): boolean => network.free[node] !== 0 && degree(network, node) < HUB;
  const isFirm = (node: number): boolean => degree(network, node) >= FIRM * network.dim;
  let region: Int32Array = ends.filter((node) =>
    moves(node) && !(among > MANY_DISPUTES && isFirm(node))
  );
  const loose = region.length;
  for (let size = 0; among <= MANY_DISPUTES && size < region.length;) {
    size = region.length;
    const wider = withNeighbours(network.graph, region, moves);
    if (wider.length <= MOST_NODES) region = wider;
  }
  const tryValue = loose > 0 ? refitting(fit, edge, region, loose, scratch) : standing(fit, edge);
  const [own, ...others] = values.map((value) => {
    const outcome = tryValue(value);
    const ownSigma = fit.noise.law === "weighted" ? 2 * Math.log(value.sigma!) : 0;
    return { ...outcome, cost: outcome.cost + ownSigma };
  });
  return others.map(({ cost, nodes, places }, k) => ({
    change: inNats(fit, cost - own.cost) +
      VOTE * Math.log2(rivals[0].length / rivals[k + 1].length),
    nodes,
    places,
  }));
}

type Trial = (value: Value) => Omit<Outcome, "change"> & { cost: number };

function standing({ network, likelihood, length }: Fit, e: number): Trial {
  const before = { distance: network.distance[e], sigma: network.sigma?.[e] };
  return (value) => {
    setValue(network, e, value);
    const cost = likelihood.cost(e, length[e]);
    setValue(network, e, before);
    return { cost, nodes: new Int32Array(0), places: new Float64Array(0) };
  };
}

/** The first `loose` nodes of the region are the edge's ends, which may belong far away. */
function refitting(
  fit: Fit,
  edge: number,
  region: Int32Array,
  loose: number,
  scratch: Int32Array,
): Trial {
  const { network, nodes, edges, moving, points } = surroundingsOf(fit, region, scratch);
  const trial = new Fit({ network }, fit.noise, points), start = trial.snapshot();
  const multilaterator = new Multilaterator(trial.likelihood, trial.points), close = trial.cost();
  return (value) => {
    setValue(network, edges.indexOf(edge), value);
    let cost = Infinity, best = points;
    for (let node = -1; node < loose; node++) {
      trial.restore(start);
      if (node >= 0) {
        if (multilaterator.take(node) < freeAxes(network.free[node])) continue;
        multilaterator.search(DRAWS);
        multilaterator.accept();
      }
      refitProposal(trial, close);
      if (trial.cost() < cost - LEAST_GAIN) [cost, best] = [trial.cost(), trial.points.slice()];
    }
    const places = inFrameOf(points, best, network).subarray(0, 3 * moving);
    return { cost, nodes: nodes.subarray(0, moving), places };
  };
}

/** A wrong value in use has swollen the noise, which falls with it. */
function inNats(fit: Fit, rise: number): number {
  if (rise >= 0 || fit.redundancy < 1) return scoreChange(fit, rise);
  const left = Math.max(1 + rise / fit.redundancy, 1 - MOST_EXPLAINED);
  return Math.min(rise, fit.redundancy * Math.log(left)) / 2;
}
