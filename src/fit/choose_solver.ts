/** Chooses how a model's equations are kept and solved, by the shape of its terms. */

import { stationsOf } from "../kinds/mod.ts";
import { minimumDegree, pairsAsCliques } from "../linalg/minimum_degree.ts";
import type { Terms } from "../model/model.ts";
import { joinsTags, type Network, type Paths } from "../network/network.ts";
import { stationsLast, stationsOfStar } from "../network/star.ts";
import { scratchOf } from "../network/stripes.ts";
import { SOLO, teamFor } from "../parallel/team.ts";
import { RowSolver } from "./row_solver.ts";

/** Beside the edges each parameter has a column as long as the state, so more are kept as rows. */
const FEW_PARAMETERS = 4;

/** Fewer rows are fitted before a Worker has warmed up, and threads share only whole paths. */
const ROWS_A_WORKER = 200_000, PATHS_A_WORKER = 8;
/** With no more shared unknowns than this, paths make a band, which one thread factors. */
const NARROW_BORDER = 24;

/** Whether the equations can be kept edge by edge, and are best kept so. */
export function isEdgewise({ all, variables, biases, ranges: { network } }: Terms): boolean {
  const needsRows = network.paths || all.some(({ tiesNodes }) => tiesNodes) ||
    biases.some(({ block: { isLocal, role } }) => isLocal || role === "consider");
  return !needsRows && !(variables.shared > FEW_PARAMETERS && stationsOfStar(network));
}

/** Only the coordinates in `free` are unknown. */
export function rowSolverFor(terms: Terms, free: Uint8Array = terms.free): RowSolver {
  const { variables, biases, ranges: { network } } = terms, { paths, count, from } = network;
  const order = variables.order(network, free, biases, paths ? inTime(network) : sparsely(network));
  if (!paths) return new RowSolver(order, variables.size, count, from.length, SOLO);
  const rows = from.length + variables.size - count;
  const team = variables.shared <= NARROW_BORDER || network.scratch
    ? scratchOf(network)
    : teamFor(Math.min(rows / ROWS_A_WORKER, tagCount(paths) / PATHS_A_WORKER));
  return new RowSolver(order, variables.size, count, rows, team);
}

function tagCount({ tag }: Paths): number {
  let tags = 0;
  for (let node = 1; node < tag.length; node++) {
    tags += Number(tag[node] >= 0 && tag[node] !== tag[node - 1]);
  }
  return tags;
}

/** Fixes in order of time leave a narrow band. The stations come last, and are its border. */
function inTime(network: Network): Int32Array {
  const { tag, time } = network.paths!;
  const nodes = stationsLast(stationsOf(network)!, scratchOf(network));
  if (joinsTags(network)) {
    const fixes = tag.reduce((sum, own) => sum + Number(own >= 0), 0);
    nodes.subarray(0, fixes).sort((p, q) => time[p] - time[q] || p - q);
  }
  return nodes;
}

/**
 * The tags of a star go first, which leaves a small dense problem. A mesh goes by minimum degree.
 */
function sparsely(network: Network): Int32Array {
  const { count, from, to } = network;
  const isStation = stationsOf(network) ?? stationsOfStar(network);
  return isStation ? stationsLast(isStation) : minimumDegree(count, pairsAsCliques(from, to));
}
