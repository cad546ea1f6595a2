import type { Move } from "../driver.ts";
import { reseatPieces } from "./creases.ts";
import { liftRegions, liftWhole } from "./lift.ts";
import { flipGroups, turnToKnown } from "./mirrors.ts";
import { replaceNodes } from "./nodes.ts";

export interface Moves {
  /** For each route's layout, under Cauchy's loss. */
  unfolding: Move[];
  /** For the best of them, under its final noise. These also find the alternative solutions. */
  exploring: Move[];
}

/** Pieces go before regions: mending a crease in place would hide that one side is mirrored. */
export const MOVES: Moves = {
  unfolding: [replaceNodes, reseatPieces, liftRegions],
  exploring: [turnToKnown, liftWhole, replaceNodes, flipGroups],
};
