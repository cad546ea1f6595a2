import { addScaled, dot } from "./vector.ts";

const MEMORY = 6;
const MOST_HALVINGS = 12;

/**
 * Limited-memory BFGS, in place. `objective` fills the gradient and returns the value. `yielding`
 * is a diagonal guess at the inverse Hessian; an unknown whose entry is 0 stays as it is. Ends when
 * a step gains less than the share `tolerance`.
 */
export function minimizeFreely(
  objective: (x: Float64Array, gradient: Float64Array) => number,
  x: Float64Array,
  yielding: Float64Array,
  iterations: number,
  tolerance: number,
): void {
  const vector = (): Float64Array => new Float64Array(x.length);
  const steps = Array.from({ length: MEMORY }, vector), turns = steps.map(vector);
  const curvature = new Float64Array(MEMORY), shares = new Float64Array(MEMORY);
  const gradient = vector(), before = vector(), direction = vector();
  let value = objective(x, gradient), stored = 0, scale = 1;
  for (let iteration = 0; iteration < iterations; iteration++) {
    const oldest = Math.max(0, stored - MEMORY);
    direction.set(gradient);
    for (let k = stored - 1; k >= oldest; k--) {
      shares[k % MEMORY] = dot(steps[k % MEMORY], direction) / curvature[k % MEMORY];
      addScaled(direction, -shares[k % MEMORY], turns[k % MEMORY]);
    }
    for (let i = 0; i < x.length; i++) direction[i] *= scale * yielding[i];
    for (let k = oldest; k < stored; k++) {
      const back = dot(turns[k % MEMORY], direction) / curvature[k % MEMORY];
      addScaled(direction, shares[k % MEMORY] - back, steps[k % MEMORY]);
    }

    before.set(gradient);
    addScaled(x, -1, direction);
    let length = 1, next = objective(x, gradient);
    for (let halving = 0; !(next < value); halving++) {
      if (halving === MOST_HALVINGS) return;
      addScaled(x, length /= 2, direction);
      next = objective(x, gradient);
    }
    if (value - next < tolerance * Math.abs(next)) return;
    value = next;

    const along = length * (dot(direction, before) - dot(direction, gradient));
    if (!(along > 0)) continue;
    const step = steps[stored % MEMORY], turn = turns[stored % MEMORY];
    let size = 0;
    for (let i = 0; i < x.length; i++) {
      step[i] = -length * direction[i];
      turn[i] = gradient[i] - before[i];
      size += turn[i] * turn[i] * yielding[i];
    }
    curvature[stored++ % MEMORY] = along;
    scale = along / size;
  }
}
