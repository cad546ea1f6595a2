import { InputError } from "../errors.ts";
import { evaluate as score } from "../study/evaluate.ts";
import { arePaths, evaluatePath } from "../study/evaluate_path.ts";
import { anchorIds } from "../study/evaluate_solution.ts";
import {
  generate as make,
  type GenerateOptions as CoreOptions,
  type TestProblem,
} from "../study/generate.ts";
import { LAYOUTS } from "../study/generate_layouts.ts";
import type { Path } from "../network/types.ts";
import type { Solution } from "../result.ts";
import type { Evaluation, PathEvaluation } from "../result/studies.ts";
import * as rule from "./checks.ts";
import { type PathInput, type PathRecord, toPath } from "./path_input.ts";
import { type PointsInput, toPoints } from "./points_input.ts";

/**
 * Makes a network as the paper does: sensors at random in the unit square or cube, with every pair
 * within range measured. The same options give the same network.
 *
 * @example
 * ```ts
 * import { generate } from "sfsdp";
 *
 * const { ranges, anchors, truth } = generate({ sensors: 500, sigma: 0.1, layout: "corners" });
 * console.log(ranges.distance.length, anchors.ids, truth.dim);
 * ```
 */
export function generate(
  options: Omit<CoreOptions, "points"> & { points?: PointsInput } = {},
): TestProblem {
  rule.checkOptions(options, {
    sensors: rule.COUNT,
    dim: rule.DIM,
    range: rule.POSITIVE,
    sigma: rule.NOT_NEGATIVE,
    noise: rule.among(["relative", "absolute"]),
    layout: rule.among(LAYOUTS),
    anchors: rule.WHOLE,
    seed: rule.WHOLE,
    points: rule.OBJECT,
  });
  const points = options.points && toPoints("points", options.points, rule.FINITE);
  return make({ ...options, points });
}

interface EvaluateOptions {
  anchors?: readonly string[];
  align?: boolean;
}

const LAG: rule.Rule = [
  'a finite number, or "auto"',
  (value) => value === "auto" || rule.FINITE[1](value),
];

/**
 * Scores positions against the truth. The anchors are a solution's own, or else `anchors`. Unless
 * `align` decides, the positions are aligned when the anchors are too few to fix the frame.
 *
 * Where both have times, each located fix is compared with the truth at its time. `lag` is the seconds
 * by which the truth's clock is ahead, or "auto".
 *
 * @example
 * ```ts
 * import { evaluate } from "sfsdp";
 *
 * const truth = { a: [0, 0], b: [3, 0], c: [0, 4] };
 * const turned = { a: [0, 0], b: [0, 3], c: [-4, 0] };
 * console.log(evaluate(turned, truth).rmsd); // 0, but for rounding
 * ```
 */
export function evaluate(
  positions: PathInput,
  truth: Path | readonly (PathRecord & { time: number })[],
  options?: EvaluateOptions & { lag?: number | "auto" },
): PathEvaluation;
/** Positions that stand still, matched by id. */
export function evaluate(
  positions: Solution | PointsInput,
  truth: PointsInput,
  options?: EvaluateOptions,
): Evaluation;
export function evaluate(
  positions: Solution | PointsInput | PathInput,
  truth: PointsInput | PathInput,
  options: EvaluateOptions & { lag?: number | "auto" } = {},
): Evaluation {
  rule.checkOptions(options, { anchors: rule.LIST, align: rule.BOOLEAN, lag: LAG });
  const path = toPath("positions", positions), reference = path && toPath("truth", truth);
  if (reference && arePaths(path, reference)) {
    return evaluatePath(path, reference, { ...options, anchors: options.anchors?.length });
  }
  if (options.lag !== undefined) throw new InputError("lag is for paths; give two that have times");
  const points = toPoints("positions", positions as PointsInput);
  const isSolution = "report" in positions && "residuals" in positions;
  const anchors = !options.anchors && isSolution
    ? anchorIds(positions as Solution)
    : new Set(options.anchors?.map(String));
  return score(points, toPoints("truth", truth as PointsInput), anchors, options.align);
}
