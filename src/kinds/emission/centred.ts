import { columnEffects } from "../../linalg/median_polish.ts";
import { separation } from "../../linalg/small.ts";
import { degree, type Network } from "../../network/network.ts";

/** The receivers' offsets, were each event at the centre of those that heard it. */
export function offsetsIfCentred(network: Network, stations: Float64Array): Float64Array {
  const { count, from, to, distance, emission } = network, points = stations.slice();
  for (const event of from) points.fill(0, 3 * event, 3 * event + 3);
  from.forEach((event, e) => {
    for (let axis = 0; axis < 3; axis++) {
      points[3 * event + axis] += stations[3 * to[e] + axis] / degree(network, event);
    }
  });
  const left = distance.map((length, e) => length - separation(points, from[e], points, to[e]));
  return columnEffects(left, emission!, to, count);
}
