/** The normal equations by sparse Cholesky. */

import { type Assembler, Cholesky } from "../linalg/cholesky.ts";
import { denseTree, type EliminationTree, eliminationTree } from "../linalg/elimination.ts";
import { factorCost, frontsOf } from "../linalg/fronts.ts";
import { graphFromPairs, indicesWhere } from "../linalg/lists.ts";
import { minimumDegree, pairsAsCliques } from "../linalg/minimum_degree.ts";
import { nestedDissection } from "../linalg/nested_dissection.ts";
import { visitInverse } from "../linalg/selected_inverse.ts";
import { PACKED } from "../linalg/small.ts";
import { anchorsOf, degree, type Network, pickEdges } from "../network/network.ts";
import { stationsLast, stationsOfStar } from "../network/star.ts";
import type { Normal, NormalSolver } from "./normal.ts";

/** Up to this many unknowns, one dense front beats any ordering. */
const DENSE = 130;
/**
 * Up to this many edges, minimum degree is quick, and it does not care how the network is drawn.
 */
const SMALL = 4000;
/** From this many, taking out the anchors costs more than it saves. */
const LARGE = 200_000;
/** The share of zeros that a front may hold to become wider. */
const PADDING = 0.2;

/** Null if factoring would take more than `flopLimit`. */
export function normalTree(
  network: Network,
  points: Float64Array,
  flopLimit: number,
): EliminationTree | null {
  const { count, dim, free, from, to } = network;
  if (count * dim <= DENSE) return denseTree(count);
  // Edges to anchors couple nothing, and an anchor that hears every tag would fill the matrix.
  const mean = 2 * from.length / count;
  const hasHub = anchorsOf(network).some((node) => degree(network, node) > 4 * mean);
  const links = from.length > LARGE && !hasHub
    ? network
    : pickEdges(network, indicesWhere(from.length, (e) => free[from[e]] && free[to[e]]));
  const graph = links === network ? network.graph : graphFromPairs(count, links.from, links.to);
  const isStation = links.from.length > SMALL && stationsOfStar(network);
  const order = isStation
    ? stationsLast(isStation)
    : links.from.length <= SMALL
    ? minimumDegree(count, pairsAsCliques(links.from, links.to))
    : nestedDissection(graph, points, flopLimit / dim ** 3 / 2);
  const tree = order && eliminationTree(graph, order, PADDING);
  return tree && factorCost(tree, dim).flops <= flopLimit ? tree : null;
}

export interface Inverse {
  /** Each node's block of N⁻¹, packed in six numbers. */
  blocks: Float64Array;
  /** For each edge, uᵀN⁻¹u for the gradient u of its length: the variance of the fitted length. */
  lengthVariance: (e: number) => number;
}

export class DirectSolver implements NormalSolver {
  readonly #cholesky: Cholesky;

  constructor(readonly normal: Normal, tree: EliminationTree) {
    this.#cholesky = new Cholesky(frontsOf(tree, normal.network.dim));
  }

  prepare(): boolean {
    return this.#cholesky.factor(this.#assemble);
  }

  solve(b: Float64Array): boolean {
    const { free } = this.normal.network;
    for (let node = 0; node < free.length; node++) {
      for (let axis = 0; axis < 3; axis++) if (!(free[node] >> axis & 1)) b[3 * node + axis] = 0;
    }
    this.#cholesky.solve(b, 3);
    return true;
  }

  /** A known coordinate keeps its place in the matrix, as a row of the identity. */
  readonly #assemble: Assembler = (s, front, size, from, to) => {
    const { normal } = this;
    const { network: { dim, free, graph }, rows: { at: points, rise }, diagonal, ridge } = normal;
    const { start, items, edge } = graph;
    const { firstColumn, order, position } = this.#cholesky.tree;
    const local = this.#cholesky.enter(s), first = firstColumn[s] + from / dim | 0;
    const end = Math.min(firstColumn[s + 1], firstColumn[s] + to / dim | 0);
    for (let column = first; column < end; column++) {
      const node = order[column], left = local[column];
      for (let j = 0; j < dim; j++) {
        const target = (left + j - from) * size;
        if (!(free[node] >> j & 1)) {
          front[target + left + j] = 1;
          continue;
        }
        for (let i = j; i < dim; i++) {
          front[target + left + i] += (free[node] >> i & 1) *
            diagonal[6 * node + PACKED[i + 3 * j]];
        }
        front[target + left + j] += ridge[node];
        for (let at = start[node]; at < start[node + 1]; at++) {
          const row = position[items[at]], mask = free[items[at]], p = 3 * node, q = 3 * items[at];
          if (row < column || mask === 0) continue;
          const corner = target + local[row],
            factor = rise[edge[at]] ** 2 * (points[p + j] - points[q + j]);
          front[corner + j] -= (mask >> j & 1) * normal.tension(edge[at]);
          for (let i = 0; i < dim; i++) {
            front[corner + i] -= (mask >> i & 1) * factor * (points[p + i] - points[q + i]);
          }
        }
      }
    }
  };

  /** Once prepared. */
  inverse(): Inverse {
    const { network: { dim, free, count, from, graph }, points } = this.normal;
    const { start, items, edge } = graph;
    const { firstColumn, order, position } = this.#cholesky.tree;
    const blocks = new Float64Array(6 * count);
    const variances = new Float64Array(from.length);
    const u = new Float64Array(3);
    visitInverse(this.#cholesky, (s, z, size, local) => {
      for (let column = firstColumn[s]; column < firstColumn[s + 1]; column++) {
        const node = order[column], left = local[column], own = 6 * node;
        for (let j = 0; j < dim; j++) {
          for (let i = j; i < dim && free[node] >> j & 1; i++) {
            blocks[own + PACKED[i + 3 * j]] = z[left + i + (left + j) * size];
          }
        }
        for (let at = start[node]; at < start[node + 1]; at++) {
          const other = items[at];
          const later = position[other] > column && free[other] !== 0 && free[node] !== 0;
          const corner = later ? local[position[other]] + left * size : 0;
          for (let i = 0; i < 3; i++) u[i] = points[3 * node + i] - points[3 * other + i];
          let sum = 0;
          for (let j = 0; j < dim; j++) {
            for (let i = 0; i < dim; i++) {
              sum += u[i] * u[j] *
                (blocks[own + PACKED[i + 3 * j]] - (later ? 2 * z[corner + i + j * size] : 0));
            }
          }
          variances[edge[at]] += sum / (u[0] * u[0] + u[1] * u[1] + u[2] * u[2] || 1);
        }
      }
    });
    return { blocks, lengthVariance: (e) => variances[e] };
  }
}
