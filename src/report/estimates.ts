/** The offsets, the scale and whatever else all readings share, in the user's units. */

import type { Fit } from "../fit/fit.ts";
import type { Kind } from "../kinds/kind.ts";
import { kindOf } from "../kinds/mod.ts";
import type { Bias, Readout } from "../model/bias/bias.ts";
import type { Variables } from "../model/variables.ts";
import type { Conversion, Correction } from "../network/types.ts";
import type { Estimates } from "../result.ts";
import type { Errors } from "../verdict/errors.ts";
import { knowsNoise, widening } from "../verdict/widening.ts";

/** An offset with an error of this many median ranges, or a scale of this share, is not known. */
const USELESS_ERROR = 0.5;

/** What the estimates need of a finished fit. It keeps none of the solver's memory alive. */
export interface Calibrated {
  kind: Kind;
  conversion: Conversion;
  variables: Variables;
  biases: Bias[];
  /** Of the shared unknowns. */
  values: Float64Array;
  variances: Float64Array;
  /** On their errors, and whether those mean anything. */
  factor: number;
  knowsNoise: boolean;
}

export function calibratedBy(fit: Fit, { parameters, outlierCount }: Errors): Calibrated {
  const { variables, biases } = fit.terms;
  return {
    kind: kindOf(fit.network),
    conversion: fit.model.conversion ?? {},
    variables,
    biases,
    values: variables.sharedIn(fit.state).slice(),
    variances: parameters,
    factor: variables.shared > 0 ? widening(fit, outlierCount, 1) : 1,
    knowsNoise: knowsNoise(fit),
  };
}

/** The fit's noise law as a report names it, with what its sizes are worth in the report's unit. */
export function noiseAsTold(
  fit: Fit,
  unit: number,
  correction: Correction,
): ReturnType<Kind["describeNoise"]> {
  const units = { conversion: fit.model.conversion ?? {}, correction, unit };
  return kindOf(fit.network).describeNoise(
    fit.noise.law,
    Math.exp(fit.terms.ranges.logGain),
    units,
  );
}

/** It lists in `undetermined` the labels of what it cannot tell. */
function readoutOf(
  { kind, conversion, variables, values, variances, factor, knowsNoise }: Calibrated,
  unit: number,
  correction: Correction,
  undetermined: string[],
): Readout {
  const indexOf = (block: string): number => variables.sharedIndex(variables.first(block));
  return {
    conversion,
    correction,
    unit,
    perBias: kind.perBias(conversion, unit / correction.scale),
    raw: (block) =>
      variables.first(block) < 0
        ? undefined
        : { value: values[indexOf(block)], variance: variances[indexOf(block)] },
    tell(block, k, label, convert) {
      const j = indexOf(block) + k, error = factor * Math.sqrt(variances[j]);
      if (!(error < USELESS_ERROR)) {
        undetermined.push(label);
        return { value: null, error: null };
      }
      const [value, slope] = convert(values[j]);
      return { value, error: knowsNoise ? error * slope : null };
    },
  };
}

export function estimatesOf(
  calibrated: Calibrated,
  unit: number,
  correction: Correction,
): Estimates {
  const undetermined: string[] = [], { kind, biases } = calibrated;
  const readout = readoutOf(calibrated, unit, correction, undetermined);
  const parts = [...biases.map((bias) => bias.describe?.(readout)), kind.describe(readout)];
  return Object.assign({ ...correction }, ...parts, undetermined.length > 0 && { undetermined });
}
