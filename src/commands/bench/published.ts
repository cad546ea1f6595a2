// Figures from section 5 of Kim, Kojima, Waki and Yamashita, "Algorithm 920: SFSDP", ACM TOMS.
// Each is a mean over five networks, with SDPA 7.3.1 as the solver.

/** RMSD of the relaxation, RMSD after refinement, and total seconds. */
export type Figures = [sdp: number | null, refined: number, seconds: number];

/** A number of anchors at random, or a layout. */
export type Anchors = number | "corners" | "none";

/** 1,000 sensors in 2D with range 0.1. The degree is λ for ESDP and κ otherwise. */
export type MethodRow = [
  anchors: Anchors,
  sigma: number,
  method: "fsdp" | "esdp" | "nsdp" | "sfsdp",
  degree: number,
  figures?: Figures,
];

/** Figures at σ = 0, 0.1 and 0.2. A row without any needed more than 16 GB. */
export type SizeRow = [sensors: number, anchors: Anchors, range: number | "thin", ...Figures[]];

export const SIZE_ROW_SIGMAS = [0, 0.1, 0.2];

/** The paper describes NSDP but does not run it. */
export const BY_METHOD: MethodRow[] = [
  [100, 0, "fsdp", 4, [5.0e-4, 1.0e-5, 56.9]],
  [100, 0, "esdp", 5, [1.0e-3, 1.5e-4, 43.2]],
  [100, 0, "nsdp", 4],
  [100, 0, "sfsdp", 4, [4.9e-5, 6.0e-6, 7.3]],
  [100, 0.1, "fsdp", 4, [1.7e-2, 7.1e-3, 317.3]],
  [100, 0.1, "esdp", 5, [1.6e-2, 7.7e-3, 39.1]],
  [100, 0.1, "nsdp", 4],
  [100, 0.1, "sfsdp", 4, [1.7e-2, 7.1e-3, 18.9]],
  ["corners", 0, "fsdp", 4, [5.5e-5, 2.1e-5, 48.8]],
  ["corners", 0, "esdp", 5, [3.7e-2, 1.3e-2, 49.9]],
  ["corners", 0, "nsdp", 4],
  ["corners", 0, "sfsdp", 4, [5.8e-5, 2.5e-5, 17.8]],
  ["corners", 0.1, "fsdp", 4, [4.5e-2, 1.0e-2, 179.5]],
  ["corners", 0.1, "esdp", 5, [4.8e-2, 1.9e-2, 50.5]],
  ["corners", 0.1, "nsdp", 4],
  ["corners", 0.1, "sfsdp", 4, [4.5e-2, 1.0e-2, 39.8]],
];

export const BY_DEGREE: MethodRow[] = [
  ["corners", 0.1, "esdp", 4, [4.7e-2, 2.4e-2, 40.1]],
  ["corners", 0.1, "esdp", 6, [4.9e-2, 1.5e-2, 52.9]],
  ["corners", 0.1, "esdp", 8, [5.2e-2, 1.3e-2, 70.0]],
  ["corners", 0.1, "sfsdp", 3, [5.1e-2, 1.2e-2, 25.6]],
  ["corners", 0.1, "sfsdp", 5, [4.3e-2, 1.0e-2, 56.5]],
  ["corners", 0.1, "sfsdp", 7, [4.0e-2, 7.8e-3, 158.5]],
];

export const ESDP_2D: SizeRow[] = [
  [3000, 300, 0.1, [null, 1.7e-3, 359.2], [null, 4.3e-3, 351.3], [null, 8.1e-3, 348.0]],
  [3000, 300, "thin", [null, 8.1e-4, 241.2], [null, 4.2e-3, 216.9], [null, 7.9e-3, 216.2]],
  [3000, 150, 0.1, [null, 2.1e-3, 251.6], [null, 5.6e-3, 251.1], [null, 1.1e-2, 248.9]],
  [3000, 150, "thin", [null, 1.4e-3, 211.1], [null, 7.3e-3, 194.7], [null, 1.1e-2, 192.0]],
  [3000, "corners", 0.1, [null, 1.2e-2, 274.0], [null, 1.7e-2, 261.8], [null, 3.3e-2, 263.4]],
  [3000, "corners", "thin", [null, 7.2e-3, 258.3], [null, 1.2e-2, 260.8], [null, 3.3e-2, 265.4]],
  [5000, 500, 0.1, [null, 1.1e-7, 1791.1], [null, 3.2e-3, 1776.2], [null, 6.6e-3, 1779.1]],
  [5000, 500, "thin", [null, 9.5e-4, 585.3], [null, 4.2e-3, 562.3], [null, 6.5e-3, 560.5]],
  [5000, 250, 0.1, [null, 6.6e-5, 916.6], [null, 4.2e-3, 899.6], [null, 8.9e-3, 911.4]],
  [5000, 250, "thin", [null, 2.7e-3, 508.6], [null, 6.8e-3, 481.0], [null, 1.0e-2, 476.1]],
  [5000, "corners", 0.1, [null, 1.3e-2, 668.5], [null, 1.7e-2, 657.6], [null, 3.1e-2, 658.0]],
  [5000, "corners", "thin", [null, 8.1e-3, 644.8], [null, 1.6e-2, 645.8], [null, 4.2e-2, 659.7]],
];

export const SFSDP_2D: SizeRow[] = [
  [3000, 300, 0.1, [null, 2.3e-7, 36.9], [null, 2.3e-3, 95.8], [null, 4.8e-3, 98.8]],
  [3000, 300, "thin", [null, 4.0e-6, 43.5], [null, 1.9e-3, 88.2], [null, 4.4e-3, 88.9]],
  [3000, 150, 0.1, [null, 1.3e-6, 37.9], [null, 2.5e-3, 88.6], [null, 5.2e-3, 91.8]],
  [3000, 150, "thin", [null, 9.5e-6, 60.8], [null, 4.5e-3, 112.0], [null, 5.8e-3, 115.7]],
  [3000, "corners", 0.1, [null, 6.7e-6, 74.2], [null, 5.6e-3, 177.9], [null, 9.3e-3, 176.7]],
  [3000, "corners", "thin", [null, 7.6e-5, 206.6], [null, 7.1e-3, 297.2], [null, 1.1e-2, 312.4]],
  [5000, 500, 0.1, [null, 2.7e-7, 94.7], [null, 2.2e-3, 244.7], [null, 4.5e-3, 241.4]],
  [5000, 500, "thin", [null, 4.4e-6, 111.8], [null, 3.4e-3, 219.1], [null, 4.7e-3, 230.9]],
  [5000, 250, 0.1, [null, 5.9e-7, 93.6], [null, 2.5e-3, 229.8], [null, 4.8e-3, 231.3]],
  [5000, 250, "thin", [null, 1.5e-4, 156.1], [null, 5.1e-3, 283.0], [null, 6.3e-3, 281.7]],
  [5000, "corners", 0.1, [null, 2.2e-5, 153.6], [null, 5.4e-3, 374.9], [null, 9.6e-3, 328.6]],
  [5000, "corners", "thin", [null, 1.5e-4, 604.6], [null, 6.0e-3, 908.8], [null, 1.3e-2, 1040.4]],
];

export const SFSDP_2D_LARGE: SizeRow[] = [
  [20000, 2000, 0.1, [1.44e-6, 3.09e-7, 326.9], [9.54e-3, 2.21e-3, 877.3], [
    1.97e-2,
    4.43e-3,
    882.1,
  ]],
  [20000, 2000, "thin", [1.10e-4, 4.07e-6, 708.0], [3.19e-3, 7.86e-4, 823.0], [
    6.27e-3,
    1.50e-3,
    773.1,
  ]],
  [20000, 1000, 0.1, [1.44e-6, 3.09e-7, 320.2], [9.54e-3, 2.21e-3, 877.8], [
    1.97e-2,
    4.44e-3,
    880.0,
  ]],
  [20000, 1000, "thin", [1.96e-4, 8.56e-6, 1752.8], [3.69e-3, 8.76e-4, 2388.4], [
    7.28e-3,
    1.96e-3,
    2096.3,
  ]],
  [20000, "corners", 0.1, [4.01e-5, 6.92e-6, 469.2], [4.18e-2, 7.57e-3, 1140.0], [
    6.63e-2,
    1.08e-2,
    1150.5,
  ]],
  [20000, "corners", "thin"],
];

export const SFSDP_3D: SizeRow[] = [
  [3000, 300, 0.25, [6.2e-6, 9.8e-7, 48.1], [3.6e-2, 9.5e-3, 138.2], [6.1e-2, 1.7e-2, 144.7]],
  [3000, 300, "thin", [1.0e-4, 2.9e-6, 87.3], [3.2e-2, 7.0e-3, 164.4], [4.9e-2, 1.6e-2, 162.0]],
  [3000, 150, 0.25, [2.6e-5, 1.2e-6, 51.1], [5.0e-2, 1.0e-2, 134.2], [7.5e-2, 1.9e-2, 142.0]],
  [3000, 150, "thin", [1.4e-4, 6.3e-6, 301.0], [4.8e-2, 1.8e-2, 312.5], [6.7e-2, 2.7e-2, 315.8]],
  [3000, "corners", 0.25, [1.0e-4, 7.5e-6, 413.0], [9.1e-2, 1.4e-2, 589.5], [
    1.4e-1,
    2.6e-2,
    563.6,
  ]],
  [3000, "corners", "thin"],
  [5000, 500, 0.25, [1.4e-6, 4.2e-7, 112.2], [3.2e-2, 7.9e-3, 337.8], [6.1e-2, 1.6e-2, 331.8]],
  [5000, 500, "thin", [8.8e-5, 2.1e-6, 295.4], [2.8e-2, 5.8e-3, 445.8], [4.2e-2, 1.2e-2, 452.2]],
  [5000, 250, 0.25, [1.8e-5, 7.7e-7, 117.3], [3.7e-2, 8.3e-3, 337.8], [6.3e-2, 1.7e-2, 348.9]],
  [5000, 250, "thin"],
];

/** RMSD after alignment with scaling. */
export const SFSDP_ANCHOR_FREE: SizeRow[] = [
  [3000, "none", 0.25, [5.0e-5, 5.1e-6, 490.3], [1.6e-1, 9.4e-3, 612.3], [1.8e-1, 2.5e-2, 607.4]],
  [3000, "none", "thin"],
  [5000, "none", 0.25, [5.2e-5, 7.6e-6, 852.0], [8.1e-2, 9.3e-3, 1060.3], [1.3e-1, 1.9e-2, 1046.5]],
];
