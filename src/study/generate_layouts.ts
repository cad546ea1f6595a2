import { InputError } from "../errors.ts";
import type { Random } from "../network/random.ts";
import type { Dim } from "../network/types.ts";

export const LAYOUTS = [
  "random",
  "corners",
  "grid",
  "inner-grid",
  "axes",
  "centre",
  "none",
] as const;

export type Layout = typeof LAYOUTS[number];

export function scatter(count: number, dim: Dim, random: Random): Float64Array {
  return new Float64Array(count * dim).map(() => random.uniform());
}

function lattice(side: number, dim: Dim, margin: number): Float64Array {
  return new Float64Array(side ** dim * dim).map((_, k) => {
    const step = Math.floor(Math.floor(k / dim) / side ** (k % dim)) % side;
    return margin + (1 - 2 * margin) * step / (side - 1);
  });
}

/** The point (`base`, `base`, ...) and one point `arm` away from it along each axis. */
function tripod(base: number, arm: number, dim: Dim): Float64Array {
  const coordinates = new Float64Array((dim + 1) * dim).fill(base);
  for (let axis = 0; axis < dim; axis++) coordinates[(axis + 1) * dim + axis] += arm;
  return coordinates;
}

function gridSide(count: number | undefined, dim: Dim): number {
  if (count === undefined) return 3;
  const side = Math.max(2, Math.round(count ** (1 / dim)));
  if (side ** dim === count) return side;
  throw new InputError(
    `${count} anchors do not fill a ${dim}D grid; give --anchors ${side ** dim} or another ` +
      (dim === 2 ? "square" : "cube"),
  );
}

/** Anchors in the unit square or cube, for every layout but "random". */
export function regularAnchors(
  layout: Exclude<Layout, "random">,
  count: number | undefined,
  dim: Dim,
): Float64Array {
  if (layout === "grid" || layout === "inner-grid") {
    const side = gridSide(count, dim);
    return lattice(side, dim, layout === "grid" ? 0 : 1 / (2 * (side + 2)));
  }
  const coordinates = {
    corners: lattice(2, dim, 0),
    axes: tripod(0, 0.5, dim),
    centre: tripod(0.5, 0.1, dim),
    none: new Float64Array(0),
  }[layout];
  if (count === undefined || count * dim === coordinates.length) return coordinates;
  throw new InputError(
    `the layout "${layout}" has ${coordinates.length / dim} anchors in ${dim}D, not ${count}; ` +
      "leave out --anchors, or choose --layout random",
  );
}
