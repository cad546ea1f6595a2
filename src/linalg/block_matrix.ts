import type { Task } from "../parallel/task.ts";
import { SOLO, type Team } from "../parallel/team.ts";
import { type Assembler, Cholesky } from "./cholesky.ts";
import { eliminationTree } from "./elimination.ts";
import { factorCost, type Fronts, frontsOf } from "./fronts.ts";
import { type Graph, graphFromPairs } from "./lists.ts";
import { minimumDegree, pairsAsCliques } from "./minimum_degree.ts";
import { visitInverse } from "./selected_inverse.ts";
import { factorChunk, type Schedule, scheduleOf } from "./shared_cholesky.ts";

/** Plain data, as it is posted to a Worker. */
interface Blocks {
  fronts: Fronts;
  schedule: Schedule;
  graph: Graph;
  from: Int32Array;
  diagonal: Float64Array;
  offDiagonal: Float64Array;
}

/** Counts the chunks that find no factor. */
const FACTOR: Task<Blocks, Cholesky> = {
  name: "factor blocks",
  equip: ({ fronts }) => new Cholesky(fronts),
  work: (blocks, chunk, cholesky) =>
    Number(!factorChunk(cholesky, blocks.schedule, chunk, assemblerOf(blocks, cholesky))),
};

export const TASKS = [FACTOR];

/** A factor of fewer multiplications is done before a Worker has warmed up to it. */
const WORTH_SHARING = 3e8;

function assemblerOf(blocks: Blocks, cholesky: Cholesky): Assembler {
  const { fronts: { width, tree: { firstColumn, order, position } }, diagonal, offDiagonal } =
    blocks;
  const { graph: { start, items, edge }, from } = blocks, area = width * width;
  return (s, front, size, left, right) => {
    const local = cholesky.enter(s);
    const end = Math.min(firstColumn[s + 1], firstColumn[s] + right / width);
    const add = (row: number, column: number, source: Float64Array, k: number, flip: boolean) => {
      const corner = local[row] + (local[column] - left) * size;
      for (let j = 0; j < width; j++) {
        for (let i = 0; i < width; i++) {
          front[corner + i + j * size] += source[k * area + (flip ? j + i * width : i + j * width)];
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
  };
}

/**
 * A sparse symmetric matrix of `width` × `width` blocks, each column-major: one on the diagonal
 * for each node, and one at block row `from[e]` and block column `to[e]` for each pair.
 */
export class BlockMatrix {
  readonly diagonal: Float64Array;
  readonly offDiagonal: Float64Array;
  readonly #blocks: Blocks;
  readonly #cholesky: Cholesky;
  readonly #team: Team;

  constructor(
    count: number,
    from: Int32Array,
    to: Int32Array,
    readonly width: number,
    team: Team = SOLO,
    /** Another matrix on the same pairs, whose ordering serves. */
    like?: BlockMatrix,
  ) {
    const diagonal = this.diagonal = team.floats(count * width * width);
    const offDiagonal = this.offDiagonal = team.floats(from.length * width * width);
    const graph = like ? like.#blocks.graph : graphFromPairs(count, from, to);
    const tree = like
      ? like.#cholesky.tree
      : eliminationTree(graph, minimumDegree(count, pairsAsCliques(from, to)), 0.15);
    const own = this.#team = team !== SOLO && factorCost(tree, width).flops >= WORTH_SHARING
      ? team
      : SOLO;
    const fronts = frontsOf(tree, width, own), schedule = scheduleOf(fronts, own);
    this.#blocks = own.share({ fronts, schedule, graph, from, diagonal, offDiagonal });
    this.#cholesky = new Cholesky(fronts);
  }

  /** False if the matrix is not positive definite. */
  factor(): boolean {
    return this.#team.run(FACTOR, this.#blocks, this.#blocks.schedule.chunks) === 0;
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
