/** `--floor-plan` and `--extent`. */

import { InputError } from "../errors.ts";
import type { GeoFrame } from "../network/types.ts";
import type { FloorPlan } from "../options.ts";

export interface FloorPlanFlags {
  floorPlan?: string;
  extent?: number[];
}

/** `picture` is the value of the flag that would draw it, which has the `name`. */
export function checkFloorPlan(
  { floorPlan, extent }: FloorPlanFlags,
  picture: unknown,
  name = "--plot",
): void {
  if (floorPlan === undefined && extent === undefined) return;
  if (floorPlan === undefined) throw new InputError("--extent places an image; add --floor-plan");
  if (extent === undefined) {
    throw new InputError(
      "--floor-plan needs --extent X0,Y0,X1,Y1: where the image's lower left and upper right corners lie",
    );
  }
  if (picture === undefined) throw new InputError(`--floor-plan goes under a map; add ${name}`);
}

export async function readFloorPlanOf(
  { floorPlan, extent }: FloorPlanFlags,
  frame?: GeoFrame,
): Promise<FloorPlan | undefined> {
  if (floorPlan === undefined) return undefined;
  return await (await import("../io/read/floor_plan/mod.ts")).readFloorPlan(
    floorPlan,
    extent!,
    frame,
  );
}
