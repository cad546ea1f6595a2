/**
 * The normal equations of one Gauss-Newton step, kept edge by edge. Beside the edges' rows they
 * take only rows on one unknown; other shapes need `Rows`.
 */

import { PACKED } from "../linalg/small.ts";
import type { Equations } from "../model/term.ts";
import type { Network } from "../network/network.ts";
import { NODES_A_CHUNK, stripesOf, teamOf } from "../network/stripes.ts";
import { chunksIn, type Team } from "../parallel/team.ts";
import {
  ADD_ROWS,
  type EdgeRows,
  FIND_TAUT,
  FIND_YIELDING,
  MULTIPLY,
  SHAKE,
} from "./normal_tasks.ts";

/**
 * As a share of their coordinates: how far nodes at one spot are parted, to give them a direction.
 */
const PARTING = 1e-9;

/** N = Σ gₑgₑᵀ + damping, where gₑ is the row of edge e. */
export class Normal implements Equations {
  readonly team: Team;
  readonly rows: EdgeRows;
  /** Each node's own block of Σ gₑgₑᵀ, packed in six numbers. */
  readonly diagonal: Float64Array;
  /** What is added to each node's diagonal. */
  readonly ridge: Float64Array;
  /** Jᵀ × the whitened residuals, laid out as the state. */
  readonly gradient: Float64Array;
  /** For each parameter, its column of the whole matrix: beside the points, and in the corner. */
  readonly border: Float64Array[];
  readonly corner: Float64Array;
  /** The stiffness of single coordinates, by their place in the state. */
  readonly springs = new Map<number, number>();
  /** The few edges that are stiff sideways too, listed and marked. */
  readonly #taut: number[] = [];
  readonly #tensions: number[] = [];
  readonly #isTaut: Uint8Array;
  /** As last added. */
  weight: Float64Array = new Float64Array(0);
  #whitened: Float64Array = new Float64Array(0);
  /** The open row. */
  readonly #unknowns: number[] = [];
  readonly #slopes: number[] = [];
  #open = 0;

  /** `reused` are rows to write over, which saves memory on a large network. */
  constructor(
    readonly network: Network,
    readonly points: Float64Array,
    readonly parameters: number,
    reused?: EdgeRows,
  ) {
    const { dim, count, from, to } = network, team = this.team = teamOf(network);
    this.rows = reused ?? {
      dim,
      from,
      to,
      stripes: stripesOf(network),
      at: team.floats(points.length),
      rise: team.floats(from.length),
    };
    this.diagonal = team.floats(6 * count);
    this.#isTaut = team.zeros(Uint8Array, from.length);
    this.ridge = team.floats(count);
    this.gradient = team.floats(points.length + parameters);
    this.border = Array.from({ length: parameters }, () => new Float64Array(points.length));
    this.corner = new Float64Array(parameters * parameters);
  }

  clear(): void {
    for (const part of [this.diagonal, this.gradient, this.corner, ...this.border]) part.fill(0);
    for (const e of this.#taut.splice(0)) this.#isTaut[e] = 0;
    this.#tensions.length = 0;
    this.springs.clear();
  }

  get lengths(): this {
    return this;
  }

  /** The first rows to be added. */
  add(weight: Float64Array, whitened: Float64Array): void {
    const { rows, diagonal, gradient, team } = this;
    const args = { rows, weight, whitened, diagonal, gradient }, stripes = rows.stripes.length - 1;
    rows.at.set(this.points);
    this.weight = weight;
    this.#whitened = whitened;
    if (team.run(ADD_ROWS, args, stripes) === 0) return;
    this.#partCoincident();
    this.clear();
    team.run(ADD_ROWS, args, stripes);
  }

  /** Nodes at one spot may part in any direction. */
  #partCoincident(): void {
    const { from, to, at } = this.rows;
    for (let e = 0; e < from.length; e++) {
      const p = 3 * from[e], q = 3 * to[e];
      if (at[p] !== at[q] || at[p + 1] !== at[q + 1] || at[p + 2] !== at[q + 2]) continue;
      const gap = PARTING * (1 + Math.abs(at[p]) + Math.abs(at[p + 1]));
      at[p] += gap * Math.cos(e);
      at[p + 1] += gap * Math.sin(e);
    }
  }

  put(unknown: number, slope: number): void {
    this.#unknowns[this.#open] = unknown;
    this.#slopes[this.#open++] = slope;
  }

  extend(e: number): void {
    const { from, to, at, rise } = this.rows, p = 3 * from[e], q = 3 * to[e];
    for (let k = 0; k < this.#open; k++) {
      const column = this.border[this.#unknowns[k] - this.points.length];
      for (let axis = 0; axis < 3; axis++) {
        const entry = this.#slopes[k] * rise[e] * (at[p + axis] - at[q + axis]);
        column[p + axis] += entry;
        column[q + axis] -= entry;
      }
    }
    this.#endOnParameters(this.#whitened[e]);
  }

  endRow(whitened: number): void {
    const [at] = this.#unknowns, [slope] = this.#slopes;
    const isOnPoint = (unknown: number, k: number) =>
      k < this.#open && unknown < this.points.length;
    if (!this.#unknowns.some(isOnPoint)) return this.#endOnParameters(whitened);
    if (this.#open > 1) throw new Error("a term whose rows tie nodes must say so");
    this.springs.set(at, (this.springs.get(at) ?? 0) + slope * slope);
    this.diagonal[2 * (at - at % 3) + PACKED[4 * (at % 3)]] += slope * slope;
    this.gradient[at] += slope * whitened;
    this.#open = 0;
  }

  #endOnParameters(whitened: number): void {
    const unknowns = this.#unknowns, slopes = this.#slopes, first = this.points.length;
    for (let k = 0; k < this.#open; k++) {
      const column = (unknowns[k] - first) * this.parameters - first;
      for (let i = 0; i < this.#open; i++) {
        this.corner[column + unknowns[i]] += slopes[i] * slopes[k];
      }
      this.gradient[unknowns[k]] += slopes[k] * whitened;
    }
    this.#open = 0;
  }

  /**
   * An edge stretched by a force f also resists sideways, by f/length, which Gauss-Newton ignores.
   * Where that rivals a node's other stiffness, as on very short edges, its steps would swing ever
   * wider. Adding it everywhere would stiffen the whole network against bending.
   */
  addTension(): void {
    const { rows, diagonal, network: { from, to, free, count } } = this;
    // `ridge` is free until `damp` sets it.
    const yielding = this.ridge, taut = this.#isTaut;
    this.team.run(FIND_YIELDING, { diagonal, free, yielding }, chunksIn(count, NODES_A_CHUNK));
    const args = { rows, whitened: this.#whitened, yielding, taut };
    for (let left = this.team.run(FIND_TAUT, args, rows.stripes.length - 1), e = -1; left-- > 0;) {
      this.#taut.push(e = taut.indexOf(1, e + 1));
      const tension = this.tension(e);
      this.#tensions.push(tension);
      for (let axis = 0; axis < 3; axis++) {
        diagonal[6 * from[e] + PACKED[4 * axis]] += tension;
        diagonal[6 * to[e] + PACKED[4 * axis]] += tension;
      }
    }
  }

  /** An edge's stiffness in every direction. */
  tension(e: number): number {
    return this.#isTaut[e] ? -this.#whitened[e] * this.rows.rise[e] : 0;
  }

  /** Marquardt's damping: a share of each node's own stiffness. */
  damp(share: number): void {
    const { diagonal, ridge } = this;
    for (let node = 0; node < ridge.length; node++) {
      ridge[node] = share *
        (diagonal[6 * node] + diagonal[6 * node + 3] + diagonal[6 * node + 5] || 1);
    }
  }

  /** Σ ±gₑ, whose covariance is N: the load that the noise puts on the nodes. */
  randomLoad(): Float64Array {
    const { rows, team } = this, target = team.floats(this.points.length);
    team.run(SHAKE, { rows, target }, rows.stripes.length - 1);
    return target;
  }

  /**
   * target += N·v, on known coordinates too, but without the `ridge`. Returns v times what was
   * added. Both vectors are the team's.
   */
  addProduct(v: Float64Array, target: Float64Array): number {
    const { rows } = this;
    let energy = 0;
    for (const [at, weight] of this.springs) {
      target[at] += weight * v[at];
      energy += weight * v[at] * v[at];
    }
    for (let k = 0; k < this.#taut.length; k++) {
      const e = this.#taut[k], tension = this.#tensions[k];
      for (let p = 3 * rows.from[e], q = 3 * rows.to[e], end = p + 3; p < end; p++, q++) {
        const stretch = v[p] - v[q];
        target[p] += tension * stretch;
        target[q] -= tension * stretch;
        energy += tension * stretch * stretch;
      }
    }
    return energy + this.team.run(MULTIPLY, { rows, v, target }, rows.stripes.length - 1);
  }
}

/** Solves the normal equations for the unknown coordinates; the known ones come out as 0. */
export interface NormalSolver {
  /** After the equations have changed, perhaps only `slightly`. False if they have no solution. */
  prepare(slightly?: boolean): boolean;
  /**
   * Replaces b by N⁻¹b. False if an iteration fell short of the relative `tolerance`, and left more
   * χ² to gain than is `negligible`.
   */
  solve(b: Float64Array, tolerance: number, negligible?: number): boolean;
}
