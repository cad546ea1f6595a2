import { Random } from "../../src/network/random.ts";
import { gap } from "./networks.ts";

/** Unit steps in 3D that keep clear of each other, and within a ball so that the chain folds. */
export function chain(count, seed) {
  const random = new Random(seed), points = [[0, 0, 0]], radius = Math.cbrt(count);
  for (let tries = 0; points.length < count; tries++) {
    const step = [random.normal(), random.normal(), random.normal()];
    const next = points.at(-1)!.map((x, axis) => x + step[axis] / Math.hypot(...step));
    if (Math.hypot(...next) < radius && points.every((point) => gap(point, next) > 0.9)) {
      points.push(next);
      tries = 0;
    } else if (tries > 200) points.pop();
  }
  return Object.fromEntries(points.map((point, k) => [`n${k}`, point]));
}
