/** What the errors of a site's places and calibration add to each reading. */

import type { Network } from "../network/network.ts";
import type { ErrorModes } from "../network/site.ts";
import type { RangeTerm } from "./ranges.ts";
import { type Block, keyOf, type Names, partsOf } from "./variables.ts";

export interface SiteErrors {
  readonly modes: ErrorModes;
  /** How many there are. */
  readonly size: number;
  /** One of the model's lengths, and one unit of its biases, in the units of the modes. */
  readonly unit: number;
  readonly perBias: number;
}

/** A station's modes: of its x, y and z, and of its offset. */
type OfStation = (number[] | undefined)[];

const PARTS = ["x", "y", "z", "offset"];
const tables = new WeakMap<ErrorModes, Map<string, OfStation>>();

/** Kept, since a live log asks for each fix. */
function byStation(modes: ErrorModes): Map<string, OfStation> {
  if (tables.has(modes)) return tables.get(modes)!;
  const ids = Object.keys(modes).filter((key) => key.includes("/")).map((key) => partsOf(key)[1]);
  const table = new Map(ids.map((id) => [id, PARTS.map((part) => modes[keyOf(part, id)])]));
  return tables.set(modes, table).get(modes)!;
}

export const SITE = "site";

/**
 * The modes are considered, so a site is the same from day to day. Each touches every reading, and
 * so their slopes are found when errors need them, and are no part of the rows.
 */
export class SiteLoading {
  readonly block: Block;
  /** By node; a tag has only the offset that all tags are taken to have. */
  readonly #ofNodes: OfStation[] = [];

  constructor(private readonly errors: SiteErrors, { count, free, paths }: Network, names: Names) {
    const ofTags = [undefined, undefined, undefined, errors.modes.tagOffset];
    const stations = byStation(errors.modes);
    for (let node = 0; node < count; node++) {
      const isFix = paths && paths.tag[node] >= 0;
      this.#ofNodes.push(!isFix && stations.get(names.node(node)) || (free[node] ? ofTags : []));
    }
    this.block = { name: SITE, size: errors.size, role: "consider" };
  }

  /** Sets `slopes` to the length by which each mode makes reading e too long, times `factor`. */
  slopesOf(ranges: RangeTerm, e: number, factor: number, slopes: Float64Array): void {
    const { modes, unit, perBias } = this.errors, { network: { from, to }, state } = ranges;
    const add = (mode: number[] | undefined, slope: number): void => {
      for (let k = 0; mode && k < slopes.length; k++) slopes[k] += factor * slope * mode[k];
    };
    const length = ranges.length[e], perOffset = ranges.perReading(e) / perBias;
    const first = this.#ofNodes[from[e]], second = this.#ofNodes[to[e]];
    slopes.fill(0);
    for (let axis = 0; axis < 3; axis++) {
      const slope = (state[3 * from[e] + axis] - state[3 * to[e] + axis]) / length / unit || 0;
      add(first[axis], slope);
      add(second[axis], -slope);
    }
    add(first[3], perOffset);
    add(second[3], perOffset);
    add(modes.offset, perOffset);
    add(modes.scale, -length);
    add(modes.level, perOffset);
    if (modes.exponent) add(modes.exponent, -10 * Math.log10(length * unit) * perOffset);
  }
}
