import type { GenerateOptions } from "../../src/study/generate.ts";
import { Random } from "../../src/network/random.ts";
import type { Dim } from "../../src/network/types.ts";

export type Cases = Record<string, () => GenerateOptions>;

/** With no `range`, the paper's thin one, which shrinks as the network grows. */
function cube(
  dim: Dim,
  sensors: number,
  anchors: number | "corners",
  range?: number,
  sigma = 0.1,
): () => GenerateOptions {
  const layout = anchors === "corners" ? "corners" : anchors > 0 ? "random" : "none";
  return () => ({
    dim,
    sensors,
    range,
    sigma,
    layout,
    anchors: layout === "random" ? Number(anchors) : undefined,
  });
}

function shape(
  dim: Dim,
  count: number,
  anchors: number,
  range: number,
  inside: (...point: number[]) => boolean,
): () => GenerateOptions {
  return () => {
    const random = new Random(1), coordinates: number[] = [];
    while (coordinates.length < dim * count) {
      const point = Array.from({ length: dim }, () => random.uniform());
      if (inside(...point)) coordinates.push(...point);
    }
    const ids = Array.from({ length: count }, (_, k) => `n${k}`);
    const points = { ids, dim, coordinates: new Float64Array(coordinates) };
    return { points, range, sigma: 0.05, ...anchors > 0 && { layout: "random", anchors } };
  };
}

export const GROUPS: Record<string, Cases> = {
  paper: {
    "2D, 1,000, 100 anchors": cube(2, 1000, 100, 0.1),
    "2D, 1,000, corners": cube(2, 1000, "corners", 0.1),
    "2D, 3,000, corners": cube(2, 3000, "corners", 0.1),
    "2D, 5,000, 500 anchors, thin": cube(2, 5000, 500),
    "3D, 3,000, 300 anchors": cube(3, 3000, 300, 0.25),
  },
  large: {
    "2D, 20,000, corners": cube(2, 20_000, "corners", 0.1),
    "2D, 20,000, corners, thin": cube(2, 20_000, "corners"),
    "3D, 3,000, corners, thin": cube(3, 3000, "corners"),
    "3D, 5,000, 250 anchors, thin": cube(3, 5000, 250),
    "3D, 5,000, no anchors": cube(3, 5000, 0, 0.25),
  },
  shapes: {
    "ring, 1,500, no anchors": shape(
      2,
      1500,
      0,
      0.055,
      (x, y) => Math.abs(Math.hypot(x - 0.5, y - 0.5) - 0.43) < 0.07,
    ),
    "U, 2,000, no anchors": shape(2, 2000, 0, 0.055, (x, y) => y < 0.2 || Math.abs(x - 0.5) > 0.3),
    "street grid, 3,000, 10 anchors": shape(
      2,
      3000,
      10,
      0.045,
      (x, y) => Math.min(x % 0.44, y % 0.44) < 0.12,
    ),
    "corridor, 600, no anchors": shape(2, 600, 0, 0.03, (_, y) => y < 0.06),
    "3D shell, 2,000, no anchors": shape(
      3,
      2000,
      0,
      0.12,
      (x, y, z) => Math.abs(Math.hypot(x - 0.5, y - 0.5, z - 0.5) - 0.45) < 0.05,
    ),
  },
  scale: {
    "2D, 10,000": cube(2, 10_000, 100),
    "2D, 100,000": cube(2, 100_000, 1000),
  },
  million: { "2D, 1,000,000": cube(2, 1_000_000, 10_000) },
};
