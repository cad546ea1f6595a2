/** A relaxation as it is handed to other programs: in the input's units, with the way back. */

import type { Framed } from "../network/framed.ts";
import type { SdpProblem } from "../sdp/problem.ts";
import type { Built } from "./relax.ts";

/**
 * Sensor p lies at `origin + basis·c`, where c holds the solution's entries at `index[p * rank +
 * k]`. With `rank` below `dim` the anchors span too few directions, and that is its projection on
 * them.
 */
export interface Readout {
  ids: string[];
  dim: number;
  rank: number;
  /** Whether `index` points into the solution's `y`, or into the first block of its `dual`. */
  source: "y" | "dual";
  /** From 0. */
  index: Int32Array;
  origin: Float64Array;
  /** dim × rank, column-major. */
  basis: Float64Array;
}

export interface ExportedRelaxation extends SdpProblem {
  comment: string[];
  readout: Readout;
}

export function exportRelaxation(built: Built, framed: Framed): ExportedRelaxation {
  const { plan: { rank, sensors, shape, method }, form, extent } = built;
  const { problem, source } = form;
  const { unit, origin, ids, network: { dim } } = framed;
  const inUnits = (value: number): number => value * unit ** 2;
  const index = new Int32Array(sensors.length * rank);
  return {
    ...problem,
    ...source === "y" ? { cost: problem.cost.map(inUnits) } : {
      value: problem.value.map((value, e) => problem.matrix[e] === 0 ? inUnits(value) : value),
    },
    comment: [
      `${method} relaxation of ${sensors.length} sensors in ${dim} dimensions.`,
      `Its optimum is ${
        source === "y" ? "" : "minus "
      }the objective, in the input's units squared.`,
    ],
    readout: {
      ids: Array.from(sensors, (node) => ids[node]),
      dim,
      rank,
      source,
      index: index.map((_, at) => form.place(at % rank, rank + Math.floor(at / rank))),
      origin: origin.slice(0, dim).map((value, axis) => value + unit * shape.centre[axis]),
      basis: Float64Array.from(
        { length: dim * rank },
        (_, at) => unit * extent * shape.axes[at % dim + 3 * Math.floor(at / dim)],
      ),
    },
  };
}
