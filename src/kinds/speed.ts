/** The speed that makes lengths of times, and the size of the anchors by which first guesses go. */

import { InputError } from "../errors.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { gather, median, sum } from "../linalg/vector.ts";
import { findIds } from "../network/build.ts";
import type { Ranges } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";

/** In metres a second. */
const LIGHT = 299_792_458;

/**
 * An open speed is guessed from some `times`, only to bring them to about the size of the anchors.
 */
export function speedOf(
  readings: Ranges,
  options: LocalizeOptions,
  times: () => Float64Array = () => readings.distance.map(Math.abs),
): number | undefined {
  const { speed } = options;
  if (speed !== "auto") return speed === "light" ? LIGHT : speed;
  const spread = sizeOfSite(readings, options);
  if (spread === 0) {
    throw new InputError(
      "--speed auto needs two anchors or a --tape, to set the scale; give those, or the speed",
    );
  }
  return spread / (median(times().filter((time) => time > 0)) || 1);
}

/** Roughly, by the anchors or else by a tape; 0 if nothing tells it. */
export function sizeOfSite(readings: Ranges, options: LocalizeOptions): number {
  return spreadOfAnchors(readings, options) || median(options.tape?.distance ?? []) / 2 || 0;
}

/** The RMS distance of the anchors in use from their centre; 0 without two of them. */
export function spreadOfAnchors({ ids }: Ranges, { anchors }: LocalizeOptions): number {
  if (!anchors) return 0;
  const { dim, coordinates } = anchors, nodes = findIds(ids, anchors.ids);
  const used = indicesWhere(
    nodes.length,
    (k) => nodes[k] >= 0 && !Number.isNaN(coordinates[dim * k] + coordinates[dim * k + 1]),
  );
  const places = gather(coordinates, used, dim);
  let variance = 0;
  for (let axis = 0; axis < dim; axis++) {
    const own = places.filter((value, at) => at % dim === axis && !Number.isNaN(value)),
      mean = sum(own) / own.length;
    variance += sum(own.map((value) => (value - mean) ** 2)) / own.length || 0;
  }
  return Math.sqrt(variance);
}
