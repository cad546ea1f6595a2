/** Every check on what a caller passes, in one place. */

import { InputError } from "../errors.ts";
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

export function dimensionOf({ dim, anchors, initial }: LocalizeOptions): Dim {
  return dim ?? anchors?.dim ?? initial?.dim ?? 2;
}

/** Returns the dimension to solve in. */
export function checkOptions(options: LocalizeOptions, ranges: Ranges): Dim {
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
  const { anchors, initial, frame, side } = options;
  const dim = dimensionOf(options);
  demand(
    !anchors?.ids.length || anchors.dim >= dim,
    `the anchors have no z, which --dim 3 needs; add a z column, or solve with --dim 2`,
  );
  demand(
    !initial || initial.dim >= dim,
    `the initial positions have no z, which 3 dimensions need; add a z column`,
  );
  demand(
    !side || anchors?.ids.length,
    "--side chooses a side of the anchors, and there are none; give --anchors, or use --frame",
  );
  if (frame) {
    demand(
      !anchors?.ids.length,
      "--frame is for networks without anchors; leave out one of the two",
    );
    demand(
      frame.length === 3 || frame.length === dim + 1,
      `--frame has ${frame.length} ids; give ${dim === 2 ? "3" : "3 or 4"} in ${dim} dimensions`,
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

function checkNumbers(
  { minDegree, maxDegree, threads, seed, sigma, offset, maxMemory }: LocalizeOptions,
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
    Number.isFinite(sigma ?? 0) && (sigma ?? 0) >= 0,
    `--sigma is ${sigma}; give a number from 0`,
  );
  demand(
    offset === "auto" || Number.isFinite(offset ?? 0),
    `--offset is ${offset}; give a number or auto`,
  );
  demand((maxMemory ?? 1) > 0, `--max-memory is ${maxMemory}; give a positive size`);
}

function checkRoute(
  { method, initial, refine, solver, onRelaxation, offset }: LocalizeOptions,
): void {
  demand(
    !initial || refine !== false,
    "--initial only refines and --no-refine never does; leave out one of the two",
  );
  demand(
    refine !== false || offset !== "auto",
    "--offset auto is estimated in refinement; leave out --no-refine or give a number",
  );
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
