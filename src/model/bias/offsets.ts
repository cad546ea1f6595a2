/** The offsets in: true distance = scale × (reading − offset). */

import { indicesWhere, numbering, positionsIn } from "../../linalg/lists.ts";
import { degree, type Network } from "../../network/network.ts";
import { scratchOf } from "../../network/stripes.ts";
import type { Estimates } from "../../result.ts";
import { fixOf } from "../links.ts";
import { SCALE } from "../ranges.ts";
import type { Block, Names } from "../variables.ts";
import type { Bias, Readout } from "./bias.ts";

/** In median ranges, and in the log: a larger bias is a mistake, and for the user to put right. */
export const MODEST = { offset: 0.5, scale: 0.15 };

/** The names of the blocks. */
export const OFFSET = "offset", OWN_OFFSETS = "offsets", TAG_OFFSETS = "tags";

/** One for all readings. With a `spread` it has that prior, and is held. */
export function commonOffset(network: Network, spread?: number): Bias {
  return {
    block: { name: OFFSET, size: 1, role: spread ? "held" : "fit", spread },
    width: 1,
    index: scratchOf(network).ints(network.from.length),
    describe(readout) {
      const { value, error } = readout.tell(OFFSET, 0, "offset", asOffset(readout, 0));
      return { offset: value ?? 0, offsetError: error };
    },
  };
}

/** One for each of the `owners`, which all its readings carry. */
export function ownOffsets(
  network: Network,
  names: Names,
  owners: Int32Array,
  spread?: number,
): Bias {
  const { count, from, to } = network, team = scratchOf(network);
  const numbers = positionsIn(owners, count, team), index = team.ints(2 * from.length);
  for (let e = 0; e < from.length; e++) {
    index[2 * e] = numbers[from[e]];
    index[2 * e + 1] = numbers[to[e]];
  }
  const owner = (k: number): string => names.node(owners[k]);
  return {
    block: { name: OWN_OFFSETS, size: owners.length, owner, role: "fit", spread },
    width: 2,
    index,
    describe: describeOwnOffsets,
  };
}

export function describeOwnOffsets(this: Bias, readout: Readout): Partial<Estimates> {
  const { size, owner } = this.block, { delays, tagDelay = 0 } = readout.conversion;
  const owners = Array.from({ length: size }, (_, k) => ({ id: owner!(k), k })).sort(byId);
  const offsets = owners.map(({ id, k }) => {
    const convert = asOffset(readout, delays?.get(id) ?? tagDelay);
    return { id, ...readout.tell(OWN_OFFSETS, k, `offset of ${id}`, convert) };
  });
  return { offset: 0, offsets };
}

/** One for each tag of some paths, under a prior; none if there are fewer tags than `least`. */
export function tagOffsets(network: Network, spread: number, least: number): Bias[] {
  const { numberOf, keys: tags } = numbering<number>(), { tag } = network.paths!;
  const index = network.from.map((_, e) => {
    const own = tag[fixOf(network, e)];
    return own < 0 ? -1 : numberOf(own);
  });
  const owner = (k: number): string => `${tags[k]}`;
  const block: Block = {
    name: TAG_OFFSETS,
    size: tags.length,
    owner,
    role: "fit",
    spread,
  };
  return tags.length >= least ? [{ block, width: 1, index }] : [];
}

export function byId(a: { id: string }, b: { id: string }): number {
  return a.id.localeCompare(b.id, "en", { numeric: true });
}

/** `removed` was taken off the readings on their way to lengths. */
function asOffset(
  readout: Readout,
  removed: number,
): (value: number) => [number, number] {
  const { correction, perBias } = readout, stretch = stretchOfTimes(readout);
  return (value) => [
    stretch * (correction.offset + value * perBias + removed),
    stretch * Math.abs(perBias),
  ];
}

/** Times have become lengths at a speed that may have been only a guess. */
function stretchOfTimes({ conversion, correction, raw }: Readout): number {
  const logScale = conversion.speed && raw(SCALE.name);
  return logScale ? correction.scale * Math.exp(logScale.value) : 1;
}

/**
 * The stations of paths, or else the anchors with a reading; every node, where there is no anchor.
 */
export function stationsWithOffsets(network: Network): Int32Array {
  const { count, free, paths } = network, hasAnchors = free.includes(0);
  return indicesWhere(
    count,
    (node) =>
      paths ? paths.tag[node] < 0 : !(hasAnchors && free[node]) && degree(network, node) > 0,
  );
}
