import type { Move } from "../driver.ts";
import { reseatPieces } from "./creases.ts";
import { liftRegions, liftWhole } from "./lift.ts";
import { flipGroups, turnToKnown } from "./mirrors.ts";
import { liftNeighbourhoods } from "./neighbourhoods.ts";
import { replaceNodes } from "./nodes.ts";
import { flipOverPlanes } from "./planes.ts";

export interface Moves {
  /** For each route's layout, under Cauchy's loss. */
  unfolding: Move[];
  /** For the best of them, under its final noise. These also find the alternative solutions. */
  exploring: Move[];
  /** Once, after their first round: what a lift of the whole does for a small network. */
  local: Move[];
}

/** Pieces go before regions: mending a crease in place would hide that one side is mirrored. */
export const MOVES: Moves = {
  unfolding: [replaceNodes, reseatPieces, liftRegions],
  exploring: [turnToKnown, liftWhole, replaceNodes, flipGroups],
  local: [liftNeighbourhoods, flipOverPlanes],
};
