/** The rigid motions that no known coordinate prevents, and errors that are free of them. */

import { backend } from "../linalg/backend.ts";
import { PACKED, separation } from "../linalg/small.ts";
import { addScaled, dot, norm, scale } from "../linalg/vector.ts";
import { anchorsOf, heldNodes, type Network } from "../network/network.ts";
import { modeCount, modeMotion } from "./rigid_modes.ts";

export class Gauge {
  /** Orthonormal over the frame's nodes. */
  readonly #modes: Float64Array[] = [];
  /** The same, but zero outside the frame. */
  readonly #inFrame: Float64Array[] = [];

  /**
   * `frame` are the nodes whose mean position and turn define the frame. If they `nameIt`, as
   * `--frame` does, the first counts with all its coordinates, the second from y on, and so on.
   */
  constructor(network: Network, points: Float64Array, frame: Int32Array, nameIt = false) {
    for (const mode of freeMotions(network, points, frame)) {
      for (let k = 0; k < this.#modes.length; k++) {
        addScaled(mode, -dot(mode, this.#inFrame[k]), this.#modes[k]);
      }
      const masked = new Float64Array(mode.length);
      frame.forEach((node, k) => {
        for (let at = 3 * node + (nameIt ? k : 0); at < 3 * node + 3; at++) masked[at] = mode[at];
      });
      const size = norm(masked);
      if (size < 1e-7) continue;
      for (const vector of [mode, masked]) scale(vector, 1 / size);
      this.#modes.push(mode);
      this.#inFrame.push(masked);
    }
  }

  get isEmpty(): boolean {
    return this.#modes.length === 0;
  }

  /** Holds one more coordinate for each mode, far apart: elimination with the largest pivots. */
  pinned(given: Uint8Array): Uint8Array {
    const free = given.slice();
    const modes = this.#inFrame.map((mode) => mode.slice());
    modes.forEach((mode, k) => {
      let pivot = 0;
      for (let at = 0; at < mode.length; at++) {
        if (Math.abs(mode[at]) > Math.abs(mode[pivot])) pivot = at;
      }
      free[Math.floor(pivot / 3)] &= ~(1 << pivot % 3);
      for (const later of modes.slice(k + 1)) addScaled(later, -later[pivot] / mode[pivot], mode);
    });
    return free;
  }

  /** Takes the rigid motion out of a displacement. */
  project(displacement: Float64Array): void {
    this.#modes.forEach((mode, k) =>
      addScaled(displacement, -dot(displacement, this.#inFrame[k]), mode)
    );
  }

  /** The transpose of `project`: it takes out of a load what would move the whole. */
  balance(load: Float64Array): void {
    this.#modes.forEach((mode, k) => addScaled(load, -dot(load, mode), this.#inFrame[k]));
  }

  /**
   * Turns the packed diagonal blocks of a covariance C in the pinned frame into those of PCPᵀ,
   * where P is `project` (Baarda's S-transformation). `multiply` applies C.
   */
  release(blocks: Float64Array, multiply: (vector: Float64Array) => Float64Array): void {
    const images = this.#inFrame.map((mode) => multiply(mode));
    this.#modes.forEach((mode, k) => {
      const half = images[k].slice();
      this.#modes.forEach((other, j) =>
        addScaled(half, -dot(this.#inFrame[j], images[k]) / 2, other)
      );
      for (let p = 0; p < mode.length; p += 3) {
        for (let j = 0; j < 3; j++) {
          for (let i = 0; i <= j; i++) {
            blocks[2 * p + PACKED[i + 3 * j]] -= mode[p + i] * half[p + j] +
              half[p + i] * mode[p + j];
          }
        }
      }
    });
  }
}

/** In median ranges, squared: a gap between anchors that no rounding explains. */
const PLAIN_GAP = 1e-6;

/** Whether two anchors are well apart, and in 3D a third is well off their line. */
function isPlainlyFixed(network: Network, points: Float64Array): boolean {
  const anchors = anchorsOf(network), [p, q] = anchors;
  const base = anchors.length < 2 ? 0 : separation(points, p, points, q) ** 2;
  return base > PLAIN_GAP && (network.dim === 2 || anchors.some((r) => {
    const side = separation(points, p, points, r) ** 2;
    const along = (base + side - separation(points, q, points, r) ** 2) / 2;
    return side - along * along / base > PLAIN_GAP * (1 + side);
  }));
}

/** The null space of the rigid motions' effect on the known coordinates. */
function freeMotions(network: Network, points: Float64Array, frame: Int32Array): Float64Array[] {
  const { dim, free, count } = network;
  if (isPlainlyFixed(network, points)) return [];
  const size = modeCount(dim);
  const centre = new Float64Array(3), arm = new Float64Array(3), row = new Float64Array(6);
  for (let k = 0; k < frame.length; k++) {
    for (let axis = 0; axis < 3; axis++) centre[axis] += points[3 * frame[k] + axis] / frame.length;
  }
  const setRow = (node: number, axis: number): void => {
    for (let k = 0; k < 3; k++) arm[k] = points[3 * node + k] - centre[k];
    modeMotion(row, dim, arm, 0, axis);
  };
  const effect = new Float64Array(size * size);
  const values = new Float64Array(size);
  const vectors = new Float64Array(size * size);
  for (const node of heldNodes(network)) {
    for (let axis = 0; axis < dim; axis++) {
      if (free[node] >> axis & 1) continue;
      setRow(node, axis);
      for (let at = 0; at < effect.length; at++) {
        effect[at] += row[at % size] * row[Math.floor(at / size)];
      }
    }
  }
  backend().kernels.eigen(size, effect, 0, size, values, vectors, 0);
  return Array.from(values.filter((value) => value <= 1e-13 * values[size - 1]), (_, k) => {
    const mode = new Float64Array(3 * count);
    for (let node = 0; node < count; node++) {
      for (let axis = 0; axis < dim; axis++) {
        setRow(node, axis);
        for (let i = 0; i < size; i++) mode[3 * node + axis] += row[i] * vectors[i + k * size];
      }
    }
    return mode;
  });
}
