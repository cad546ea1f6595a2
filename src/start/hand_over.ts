/**
 * When an interior-point method has brought the sensors near enough for refinement to take over.
 */

import type { Built } from "../relax/relax.ts";
import type { Watcher } from "../sdp/solver.ts";

/** In median ranges: how far the sensors may still have to go, in root mean square and at most. */
const NEAR = { typical: 0.3, worst: 1.5 };
/**
 * With larger residuals, or a larger μ in squared median ranges, the iterates are not yet drawn by
 * the ranges, and may stand still far from the solution.
 */
const ON_PATH = { residual: 0.03, mu: 0.12 };

/**
 * Each time μ falls by a factor of e, the sensors move about as far as they then have left to go.
 * That holds at any noise, while the gap that goes with a given distance spans three powers of ten.
 * Without anchors that span the space, the variables do not hold the positions.
 */
export function watchSensors({ plan, form, extent }: Built, dim: number): Watcher | undefined {
  const { rank, sensors } = plan;
  if (rank < dim || form.source !== "y") return undefined;
  const places = new Int32Array(rank * sensors.length)
    .map((_, at) => form.place(at % rank, rank + Math.floor(at / rank)));
  const last = new Float64Array(places.length);
  let lastMu = 0;
  return ({ y, mu }, { primalResidual, dualResidual }) => {
    let squares = 0, worst = 0;
    for (let at = 0; at < places.length; at++) {
      const move = Math.abs(y[places[at]] - last[at]);
      squares += move * move;
      worst = Math.max(worst, move);
      last[at] = y[places[at]];
    }
    const fall = Math.log(lastMu / mu) / extent;
    lastMu = mu;
    return mu < ON_PATH.mu && Math.max(primalResidual, dualResidual) < ON_PATH.residual &&
      worst < NEAR.worst * fall &&
      Math.sqrt(squares / sensors.length) < NEAR.typical * fall;
  };
}
