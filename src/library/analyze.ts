import { kindOf } from "../kinds/mod.ts";
import type { LocalizeOptions } from "../options.ts";
import { type Forecast, forecast } from "../prepare/forecast.ts";
import { checkKind } from "../prepare/lengths.ts";
import { coarseTimes } from "../prepare/resolution.ts";
import { sifted } from "../prepare/sift.ts";
import { type Analysis, analyze as describe, lengthsToCount } from "../study/analyze.ts";
import { compareWithTruth } from "../study/analyze_noise.ts";
import { adviceFor } from "./advice.ts";
import { type HeardInput, toReadings } from "./measurement_input.ts";
import { type PointsInput, toOptionalPoints } from "./points_input.ts";
import type { RangesInput } from "./ranges_input.ts";
import * as rule from "./checks.ts";

/**
 * Describes a network, its weak spots and the cost of solving it. It solves nothing, and takes
 * any kind of reading. Only a `truth` needs the `speed` of times. `warnings` tells of any rows that
 * do not count, such as copies.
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
  ranges: RangesInput | HeardInput,
  options:
    & { anchors?: PointsInput; truth?: PointsInput }
    & Pick<LocalizeOptions, "dim" | "minDegree" | "speed" | "pathLoss"> = {},
): Analysis & { forecast: Forecast; advice: string[]; warnings?: string[] } {
  const minDegree = options?.minDegree === "all" ? rule.ANYTHING : rule.COUNT;
  rule.checkOptions(options, {
    anchors: rule.OBJECT,
    truth: rule.OBJECT,
    dim: rule.DIM,
    minDegree,
    speed: rule.ANYTHING,
    pathLoss: rule.LIST,
  });
  const given = toReadings(ranges), { speed, pathLoss } = options;
  const anchors = toOptionalPoints("anchors", options.anchors);
  const truth = toOptionalPoints("truth", options.truth);
  checkKind(kindOf(given), { speed, pathLoss });
  // The run that is to come may well estimate offsets.
  const { readings, warnings } = sifted(given, { anchors, speed, offset: "each" });
  const coarse = speed === "auto" ? undefined : coarseTimes(readings, { anchors, speed });
  if (coarse) warnings.push(coarse.warning);
  const dim = options.dim ?? anchors?.dim ?? truth?.dim ?? 2;
  const lengths = lengthsToCount(readings);
  const analysis = {
    ...describe(lengths, readings.from.length, { anchors, dim }),
    ...truth && { truth: compareWithTruth(readings, truth, { anchors, speed, pathLoss }) },
  };
  return {
    ...analysis,
    advice: adviceFor(analysis),
    forecast: forecast(lengths, { anchors, dim, minDegree: options.minDegree }),
    ...warnings.length > 0 && { warnings },
  };
}
