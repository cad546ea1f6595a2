/** Every check on what a caller passes, in one place. */

import { InputError } from "../errors.ts";
import { findIds } from "../network/build.ts";
import type { Dim, Ranges } from "../network/types.ts";
import {
  ERROR_METHODS,
  type LocalizeOptions,
  LOSSES,
  METHODS,
  NOISE_LAWS,
  OBJECTIVES,
  SIDES,
} from "../options.ts";

const CHOICES = {
  method: METHODS,
  objective: OBJECTIVES,
  noise: NOISE_LAWS,
  loss: LOSSES,
  side: SIDES,
  errors: ERROR_METHODS,
  dim: [2, 3],
};

function demand(holds: unknown, message: string): void {
  if (!holds) throw new InputError(message);
}

export function dimensionOf({ dim, anchors, initial, height }: LocalizeOptions): Dim {
  return dim ?? (height === undefined ? undefined : 3) ?? anchors?.dim ?? initial?.dim ?? 2;
}

/** Returns the dimension to solve in. */
export function checkOptions(options: LocalizeOptions, ranges: Pick<Ranges, "ids">): Dim {
  for (
    const [name, allowed] of Object.entries(CHOICES) as [keyof typeof CHOICES, readonly unknown[]][]
  ) {
    const value = options[name];
    demand(
      value === undefined || allowed.includes(value),
      `--${name} is ${value}; choose from ${allowed.join(", ")}`,
    );
  }
  checkNumbers(options);
  checkRoute(options);
  checkDerived(options, ranges.ids);
  const { anchors, initial, frame, side, height } = options;
  const dim = dimensionOf(options);
  demand(height === undefined || dim === 3, "--height needs three dimensions; leave out --dim 2");
  demand(
    !anchors?.ids.length || anchors.dim >= dim || height !== undefined,
    `the anchors have no z, which --dim 3 needs; add a z column, or solve with --dim 2`,
  );
  demand(
    !initial || initial.dim >= dim || height !== undefined,
    `the initial positions have no z, which 3 dimensions need; add a z column`,
  );
  demand(
    !side || anchors?.ids.length,
    "--side chooses a side of the anchors, and there are none; give --anchors, or use --frame",
  );
  if (frame) {
    const known = Array.from(anchors?.coordinates ?? [], (value) => !Number.isNaN(value));
    const heights = height === undefined
      ? known.filter((bit, at) => bit && at % anchors!.dim === 2).length
      : Infinity;
    demand(
      known.every((bit, at) => !bit || at % anchors!.dim === 2),
      "--frame is for networks without anchors, or with known heights alone; leave out one of the two",
    );
    demand(
      heights === 0 || heights >= 3,
      `--frame needs 3 known heights to find the level, and there are ${heights}; give more, or none`,
    );
    const most = heights > 0 ? 3 : dim + 1;
    demand(
      frame.length === 3 || frame.length === most,
      `--frame has ${frame.length} ids; give ${most === 3 ? "3" : "3 or 4"} ${
        heights > 0 ? "with known heights" : `in ${dim} dimensions`
      }`,
    );
    demand(
      new Set(frame).size === frame.length,
      `--frame ${frame.join(",")} repeats an id; name different nodes`,
    );
    for (const id of frame) {
      demand(
        ranges.ids.includes(id),
        `--frame names ${id}, which is no id of the ranges; check its spelling`,
      );
    }
  }
  return dim;
}

/** No unit needs a larger factor, and the squares of far larger ones leave the doubles. */
const LARGEST = 1e20;
const A_FACTOR = `a number from ${1 / LARGEST} to ${LARGEST.toExponential()}`;
/** Of the path loss. Free space has 2, a corridor 1.5 and a cluttered building 6. */
const EXPONENT = { least: 0.1, most: 12 };

function isFactor(value: number): boolean {
  return value >= 1 / LARGEST && value <= LARGEST;
}

export function checkWave({ speed, pathLoss }: LocalizeOptions): void {
  demand(
    speed === "light" || speed === "auto" || isFactor(speed ?? 1),
    `--speed is ${speed}; give ${A_FACTOR}, light or auto`,
  );
  demand(
    pathLoss === undefined ||
      (pathLoss.length === 2 && Number.isFinite(pathLoss[0]) && pathLoss[1] >= EXPONENT.least &&
        pathLoss[1] <= EXPONENT.most),
    `--path-loss is ${pathLoss}; give the dBm at one unit of length and an exponent from ` +
      `${EXPONENT.least} to ${EXPONENT.most}, such as -60,2.5`,
  );
}

function checkDerived({ derive, anchors }: LocalizeOptions, measured: string[]): void {
  if (!derive) return;
  const named = derive.flat(), known = new Set(anchors?.ids), nodes = findIds(measured, named);
  const stranger = named.find((id, k) => nodes[k] < 0 && !known.has(id));
  demand(
    stranger === undefined,
    `--derive names ${stranger}, which is no id of the ranges or the anchors; check its spelling`,
  );
  const [twice] = derive.find(([from, to]) => from === to) ?? [];
  demand(twice === undefined, `--derive names ${twice} at both ends; name two different nodes`);
}

function checkNumbers(
  { minDegree, maxDegree, threads, seed, sigma, offset, scale, height, maxMemory }: LocalizeOptions,
): void {
  const counts = {
    "min-degree": minDegree === "all" ? 1 : minDegree,
    "max-degree": maxDegree,
    threads,
  };
  for (const [name, value = 1] of Object.entries(counts)) {
    demand(
      Number.isInteger(value) && value >= 1,
      `--${name} is ${value}; give a whole number from 1`,
    );
  }
  demand(Number.isSafeInteger(seed ?? 0), `--seed is ${seed}; give a whole number`);
  demand(
    (sigma ?? 0) >= 0 && (sigma ?? 0) <= LARGEST,
    `--sigma is ${sigma}; give a number from 0 to ${LARGEST.toExponential()}`,
  );
  demand(
    offset === "auto" || offset === "each" || Number.isFinite(offset ?? 0),
    `--offset is ${offset}; give a number, auto or each`,
  );
  demand(
    scale === "auto" || isFactor(scale ?? 1),
    `--scale is ${scale}; give ${A_FACTOR}, or auto`,
  );
  demand(Number.isFinite(height ?? 0), `--height is ${height}; give a number`);
  demand((maxMemory ?? 1) > 0, `--max-memory is ${maxMemory}; give a positive size`);
}

function checkRoute(
  options: LocalizeOptions,
): void {
  const { method, initial, refine, solver, onRelaxation, offset, scale } = options;
  demand(
    !options.adjustment || refine !== false,
    "--adjustment reports on the refined fit; leave out it or --no-refine",
  );
  demand(
    !(options.tape || options.saveSite) || refine !== false,
    "--tape and --save-site need the refined fit; leave out --no-refine",
  );
  demand(
    !initial || refine !== false,
    "--initial only refines and --no-refine never does; leave out one of the two",
  );
  for (const [name, value] of Object.entries({ offset, scale })) {
    demand(
      refine !== false || typeof value !== "string",
      `--${name} ${value} is estimated in refinement; leave out --no-refine or give a number`,
    );
  }
  if (!solver && !onRelaxation) return;
  const flag = solver ? "--solver" : "--export-sdp";
  demand(
    !initial,
    `${flag} needs a relaxation and --initial solves none; leave out one of the two`,
  );
  demand(
    method !== "patches",
    `${flag} needs one relaxation and --method patches solves many; use --method sfsdp`,
  );
}
