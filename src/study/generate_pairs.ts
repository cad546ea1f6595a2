import { InputError } from "../errors.ts";
import type { Points } from "../network/types.ts";

const MOST_PAIRS = 100_000_000;

export interface Box {
  low: number[];
  size: number[];
}

export function boundingBox({ dim, coordinates }: Points): Box {
  const low = new Array<number>(dim).fill(Infinity);
  const high = new Array<number>(dim).fill(-Infinity);
  for (let k = 0; k < coordinates.length; k++) {
    low[k % dim] = Math.min(low[k % dim], coordinates[k]);
    high[k % dim] = Math.max(high[k % dim], coordinates[k]);
  }
  return { low, size: high.map((value, axis) => value - low[axis]) };
}

/** Points sorted into cells at least `range` wide, so that neighbours lie in adjacent cells. */
class CellGrid {
  /** Three coordinates a point, with z = 0 in 2D, in the order of `#members`. */
  readonly #sorted: Float64Array;
  readonly #members: Int32Array;
  readonly #start: Int32Array;
  readonly #cellOf: Int32Array;
  readonly #counts = [1, 1, 1];

  constructor(readonly points: Points, readonly range: number) {
    const { ids, dim, coordinates } = points;
    const { low, size } = boundingBox(points);
    const mostCells = Math.ceil(ids.length ** (1 / dim));
    this.#cellOf = new Int32Array(ids.length);
    for (let axis = dim - 1; axis >= 0; axis--) {
      // The margin keeps a pair at exactly the range in adjacent cells despite rounding.
      const fitting = Math.floor(size[axis] / range * (1 - 1e-6));
      const count = this.#counts[axis] = Math.max(1, Math.min(mostCells, fitting));
      for (let node = 0; node < ids.length; node++) {
        const share = (coordinates[node * dim + axis] - low[axis]) / (size[axis] || 1);
        const cell = Math.min(count - 1, Math.floor(share * count));
        this.#cellOf[node] = this.#cellOf[node] * count + cell;
      }
    }
    this.#start = new Int32Array(this.#counts[0] * this.#counts[1] * this.#counts[2] + 1);
    this.#members = new Int32Array(ids.length);
    this.#sorted = new Float64Array(3 * ids.length);
    this.#sortIntoCells();
  }

  #sortIntoCells(): void {
    const { dim, coordinates } = this.points;
    for (const cell of this.#cellOf) this.#start[cell]++;
    for (let cell = 1; cell < this.#start.length; cell++) {
      this.#start[cell] += this.#start[cell - 1];
    }
    this.#cellOf.forEach((cell, node) => {
      const slot = --this.#start[cell];
      this.#members[slot] = node;
      for (let axis = 0; axis < dim; axis++) {
        this.#sorted[3 * slot + axis] = coordinates[node * dim + axis];
      }
    });
  }

  /** Puts the later points within range of `node` into `found`, and returns their number. */
  laterNeighbours(node: number, found: Int32Array): number {
    const { dim, coordinates } = this.points;
    const [nx, ny, nz] = this.#counts;
    const sorted = this.#sorted, cell = this.#cellOf[node];
    const x = coordinates[node * dim], y = coordinates[node * dim + 1];
    const z = dim === 3 ? coordinates[node * dim + 2] : 0;
    const cx = cell % nx, cy = Math.floor(cell / nx) % ny, cz = Math.floor(cell / (nx * ny));
    let count = 0;
    for (let k = Math.max(0, cz - 1); k <= Math.min(nz - 1, cz + 1); k++) {
      for (let j = Math.max(0, cy - 1); j <= Math.min(ny - 1, cy + 1); j++) {
        const row = (k * ny + j) * nx;
        const end = this.#start[row + Math.min(nx, cx + 2)];
        for (let slot = this.#start[row + Math.max(0, cx - 1)]; slot < end; slot++) {
          const squared = (sorted[3 * slot] - x) ** 2 + (sorted[3 * slot + 1] - y) ** 2 +
            (sorted[3 * slot + 2] - z) ** 2;
          found[count] = this.#members[slot];
          if (squared <= this.range ** 2 && this.#members[slot] > node) count++;
        }
      }
    }
    return count;
  }
}

/** Every pair (p, q) within `range` with p < q and p < `sensors`, in dictionary order. */
export function pairsWithin(
  points: Points,
  sensors: number,
  range: number,
): { from: Int32Array; to: Int32Array } {
  const grid = new CellGrid(points, range);
  const found = new Int32Array(points.ids.length);
  let total = 0;
  for (let node = 0; node < sensors; node++) {
    total += grid.laterNeighbours(node, found);
    if (total > MOST_PAIRS) {
      throw new InputError(
        `a range of ${range} joins more than ${MOST_PAIRS} pairs; give a shorter --range`,
      );
    }
  }
  const from = new Int32Array(total), to = new Int32Array(total);
  for (let node = 0, next = 0; node < sensors; node++) {
    const count = grid.laterNeighbours(node, found);
    from.fill(node, next, next + count);
    to.set(found.subarray(0, count).sort(), next);
    next += count;
  }
  return { from, to };
}
