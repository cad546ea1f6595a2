import { bestMotion, moved, restride } from "./rigid.ts";
import type { Dim } from "./small.ts";
import { gather } from "./vector.ts";

interface Named {
  ids: string[];
  dim: Dim;
  coordinates: Float64Array;
}

/** Moves `source` onto `target`, judged by the ids for which both have every coordinate. */
export function align(source: Named, target: Named, scaled: boolean): Named {
  const from = restride(source.coordinates, source.dim, 3);
  const to = restride(target.coordinates, target.dim, 3);
  const whole = (points: Float64Array, k: number): boolean =>
    Number.isFinite(points[3 * k] + points[3 * k + 1] + points[3 * k + 2]);
  const place = new Map(target.ids.map((id, k) => [id, k]));
  const ours: number[] = [], theirs: number[] = [];
  source.ids.forEach((id, k) => {
    const other = place.get(id);
    if (other === undefined || !whole(from, k) || !whole(to, other)) return;
    ours.push(k);
    theirs.push(other);
  });
  if (ours.length === 0) return source;
  const motion = bestMotion(gather(from, ours, 3), gather(to, theirs, 3), source.dim, { scaled });
  return {
    ids: source.ids,
    dim: source.dim,
    coordinates: restride(moved(motion, from), 3, source.dim),
  };
}
