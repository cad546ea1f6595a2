import { type Analysis, analyze as describe } from "../study/analyze.ts";
import type { Dim } from "../network/types.ts";
import { type Forecast, forecast } from "../prepare/cost.ts";
import { adviceFor } from "./advice.ts";
import * as rule from "./checks.ts";
import { type PointsInput, toOptionalPoints } from "./points_input.ts";
import { type RangesInput, toRanges } from "./ranges_input.ts";

/**
 * Describes a network, its weak spots and the cost of solving it. It solves nothing.
 *
 * @example
 * ```ts
 * import { analyze, generate } from "sfsdp";
 *
 * const { ranges, anchors, truth } = generate({ sensors: 200, range: 0.12, sigma: 0.05 });
 * const analysis = analyze(ranges, { anchors, truth });
 * console.log(analysis.degree, analysis.advice, analysis.forecast.auto);
 * ```
 */
export function analyze(
  ranges: RangesInput,
  options: { anchors?: PointsInput; truth?: PointsInput; dim?: Dim; minDegree?: number | "all" } =
    {},
): Analysis & { forecast: Forecast; advice: string[] } {
  const minDegree = options?.minDegree === "all" ? rule.ANYTHING : rule.COUNT;
  rule.checkOptions(options, {
    anchors: rule.OBJECT,
    truth: rule.OBJECT,
    dim: rule.DIM,
    minDegree,
  });
  const readings = toRanges(ranges);
  const anchors = toOptionalPoints("anchors", options.anchors);
  const truth = toOptionalPoints("truth", options.truth);
  const dim = options.dim ?? anchors?.dim ?? truth?.dim ?? 2;
  const analysis = describe(readings, { anchors, truth, dim });
  return {
    ...analysis,
    advice: adviceFor(analysis),
    forecast: forecast(readings, { anchors, dim, minDegree: options.minDegree }),
  };
}
