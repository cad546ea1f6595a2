/** A blocked link reads too long by one excess, from the start of a spell to its end. */

import type { Network } from "../../network/network.ts";
import { scratchOf } from "../../network/stripes.ts";
import { type Estimate, keyOf } from "../variables.ts";
import type { Bias } from "./bias.ts";

export interface Spell {
  /** That of the edge at which it began, so that it is the same in every window. */
  readonly name: string;
  readonly edges: readonly number[];
  /** Where a fit starts. */
  readonly excess: number;
}

export const EXCESS = "excess";

/** In median ranges: the prior on an excess, which only keeps it determined. */
const ANY_EXCESS = 1;

export function blockedSpells(spells: readonly Spell[], network: Network): Bias {
  const index = scratchOf(network).ints(network.from.length).fill(-1),
    owner = (k: number): string => spells[k].name;
  spells.forEach(({ edges }, k) => edges.forEach((e) => index[e] = k));
  const size = spells.length;
  return {
    block: { name: EXCESS, size, owner, role: "fit", isLocal: true, spread: ANY_EXCESS },
    width: 1,
    index,
  };
}

export function excessesOf(spells: readonly Spell[] = []): Estimate {
  return {
    keys: spells.map(({ name }) => keyOf(EXCESS, name)),
    values: spells.map(({ excess }) => excess),
  };
}
