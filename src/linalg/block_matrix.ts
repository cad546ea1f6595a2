import { SOLO, type Team } from "../parallel/team.ts";
import { Cholesky } from "./cholesky.ts";
import { eliminationTree } from "./elimination.ts";
import { frontsOf } from "./fronts.ts";
import { type Graph, graphFromPairs } from "./lists.ts";
import { minimumDegree, pairsAsCliques } from "./minimum_degree.ts";
import { visitInverse } from "./selected_inverse.ts";

/**
 * A sparse symmetric matrix of `width` × `width` blocks, each column-major: one on the diagonal
 * for each node, and one at block row `from[e]` and block column `to[e]` for each pair.
 */
export class BlockMatrix {
  readonly diagonal: Float64Array;
  readonly offDiagonal: Float64Array;
  readonly #graph: Graph;
  readonly #cholesky: Cholesky;

  constructor(
    count: number,
    readonly from: Int32Array,
    to: Int32Array,
    readonly width: number,
    team: Team = SOLO,
    /** Another matrix on the same pairs, whose ordering serves. */
    like?: BlockMatrix,
  ) {
    this.diagonal = team.floats(count * width * width);
    this.offDiagonal = team.floats(from.length * width * width);
    this.#graph = like ? like.#graph : graphFromPairs(count, from, to);
    const tree = like
      ? like.#cholesky.tree
      : eliminationTree(this.#graph, minimumDegree(count, pairsAsCliques(from, to)), 0.15);
    this.#cholesky = new Cholesky(frontsOf(tree, width));
  }

  /** False if the matrix is not positive definite. */
  factor(): boolean {
    const { width, diagonal, offDiagonal, from } = this;
    const { start, items, edge } = this.#graph;
    const { firstColumn, order, position } = this.#cholesky.tree;
    const area = width * width;
    return this.#cholesky.factor((s, front, size, left, right) => {
      const local = this.#cholesky.enter(s),
        end = Math.min(firstColumn[s + 1], firstColumn[s] + right / width);
      const add = (row: number, column: number, source: Float64Array, k: number, flip: boolean) => {
        const corner = local[row] + (local[column] - left) * size;
        for (let j = 0; j < width; j++) {
          for (let i = 0; i < width; i++) {
            front[corner + i + j * size] +=
              source[k * area + (flip ? j + i * width : i + j * width)];
          }
        }
      };
      for (let column = firstColumn[s] + left / width; column < end; column++) {
        const node = order[column];
        add(column, column, diagonal, node, false);
        for (let at = start[node]; at < start[node + 1]; at++) {
          const row = position[items[at]];
          if (row > column) add(row, column, offDiagonal, edge[at], from[edge[at]] === node);
        }
      }
    });
  }

  /** Replaces b by A⁻¹b, once factored. */
  solve(b: Float64Array): void {
    this.#cholesky.solve(b);
  }

  /** The diagonal blocks of A⁻¹, once factored. */
  inverseDiagonal(): Float64Array {
    const { width } = this;
    const { firstColumn, order } = this.#cholesky.tree;
    const blocks = new Float64Array(this.diagonal.length);
    visitInverse(this.#cholesky, (s, front, size, local) => {
      for (let column = firstColumn[s]; column < firstColumn[s + 1]; column++) {
        const corner = local[column] * (size + 1);
        const block = order[column] * width * width;
        for (let j = 0; j < width; j++) {
          for (let i = j; i < width; i++) {
            blocks[block + i + j * width] =
              blocks[block + j + i * width] =
                front[corner + i + j * size];
          }
        }
      }
    });
    return blocks;
  }
}
