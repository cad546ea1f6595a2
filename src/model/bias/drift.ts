/** Each station's clock runs at a rate of its own, so its offset grows with the time. */

import { positionsIn } from "../../linalg/lists.ts";
import type { Network } from "../../network/network.ts";
import type { Names } from "../variables.ts";
import type { Bias } from "./bias.ts";

export const DRIFT = "drift";

/** For each of the `owners`: what it gains from the first reading to the last. Needs `when`. */
export function drifts({ count, to, when }: Network, names: Names, owners: Int32Array): Bias {
  const numbers = positionsIn(owners, count), owner = (k: number): string => names.node(owners[k]);
  const first = when!.reduce((a, b) => Math.min(a, b)),
    last = when!.reduce((a, b) => Math.max(a, b));
  return {
    block: { name: DRIFT, size: owners.length, owner, role: "fit" },
    width: 1,
    index: to.map((node) => numbers[node]),
    weight: when!.map((time) => (time - first) / (last - first) - 0.5 || 0),
  };
}
