import type { Points, Ranges } from "../../network/types.ts";
import type { Content } from "../write/atomic.ts";
import { encodeMat } from "./encode.ts";
import { dense, type Sparse } from "./format.ts";
import { Triplets } from "./triplets.ts";

/**
 * A problem as the Matlab SFSDP loads it: the sensors in the truth's order, then the anchors.
 * Names are lost, and so are ranges between two anchors, for which the layout has no row.
 */
export function formatMatProblem(
  { ranges, anchors, truth }: { ranges: Ranges; anchors: Points; truth: Points },
  pars: Record<string, number> = {},
): Content {
  const fixed = new Set(anchors.ids);
  const sensors = [...new Set([...truth.ids, ...ranges.ids])].filter((id) => !fixed.has(id));
  const columnOf = new Map([...sensors, ...anchors.ids].map((id, column) => [id, column]));
  const { dim } = truth;
  const positions = new Float64Array(dim * columnOf.size).fill(NaN);
  for (const { ids, coordinates } of [truth, anchors]) {
    ids.forEach((id, k) => {
      positions.set(coordinates.subarray(k * dim, (k + 1) * dim), columnOf.get(id)! * dim);
    });
  }
  return encodeMat({
    sDim: dim,
    noOfSensors: sensors.length,
    noOfAnchors: anchors.ids.length,
    xMatrix0: dense(dim, columnOf.size, positions),
    distanceMatrix0: distanceMatrix(ranges, columnOf, sensors.length),
    pars: { kind: "struct", fields: pars },
  });
}

function distanceMatrix(ranges: Ranges, columnOf: Map<string, number>, sensors: number): Sparse {
  const columns = Int32Array.from(ranges.ids, (id) => columnOf.get(id)!);
  const entries = new Triplets(sensors, columnOf.size, ranges.distance.length);
  ranges.distance.forEach((distance, k) => {
    const a = columns[ranges.from[k]];
    const b = columns[ranges.to[k]];
    if (a === b || Math.min(a, b) >= sensors) return;
    // A stored 0 would mean "not measured".
    entries.add(Math.min(a, b), Math.max(a, b), Math.max(distance, Number.MIN_VALUE));
  });
  return entries.toSparse();
}
