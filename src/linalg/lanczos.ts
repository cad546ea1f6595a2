import { backend } from "./backend.ts";
import { addScaled, dot, norm, scale } from "./vector.ts";

const MOST_STEPS = 60, STEPS_A_CHECK = 4;
/** Relative to the eigenvalue, or to 1 if it is smaller. */
const TOLERANCE = 0.005;

/**
 * The least eigenvalue of a symmetric operator of order n, less its error bound. `apply` sets y to
 * A·x and may destroy x.
 */
export function leastEigenvalue(
  n: number,
  apply: (x: Float64Array, y: Float64Array) => void,
): number {
  const diagonal: number[] = [], beside: number[] = [], spent = new Float64Array(n);
  // Any start serves that no structured eigenvector is orthogonal to.
  let vector = new Float64Array(n).map((_, k) => Math.sin(1 + k * k));
  let previous = new Float64Array(n), next = new Float64Array(n);
  scale(vector, 1 / norm(vector));
  for (let steps = 1;; steps++) {
    spent.set(vector);
    apply(spent, next);
    addScaled(next, -(beside.at(-1) ?? 0), previous);
    diagonal.push(dot(next, vector));
    addScaled(next, -diagonal[steps - 1], vector);
    const length = norm(next), isLast = steps === MOST_STEPS || !(length > 1e-9);
    if (isLast || steps % STEPS_A_CHECK === 0) {
      const { value, last } = leastOfTridiagonal(diagonal, beside), error = length * Math.abs(last);
      if (isLast || (steps > STEPS_A_CHECK && error < TOLERANCE * Math.max(1, -value))) {
        return value - error;
      }
    }
    beside.push(length);
    scale(next, 1 / length);
    [previous, vector, next] = [vector, next, previous];
  }
}

/** With the last entry of its eigenvector. */
function leastOfTridiagonal(diagonal: number[], beside: number[]): { value: number; last: number } {
  const n = diagonal.length, matrix = new Float64Array(n * n);
  diagonal.forEach((entry, k) => matrix[k * (n + 1)] = entry);
  beside.forEach((entry, k) => matrix[k * (n + 1) + 1] = entry);
  const value = new Float64Array(1), vector = new Float64Array(n);
  backend().kernels.eigen(n, matrix, 0, 1, value, vector, 0);
  return { value: value[0], last: vector[n - 1] };
}
