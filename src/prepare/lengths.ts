/** Readings of every kind become lengths, for the one model. */

import { InputError } from "../errors.ts";
import type { Flag, Kind } from "../kinds/kind.ts";
import { kindOf } from "../kinds/mod.ts";
import type { Conversion, Lengths, Ranges } from "../network/types.ts";
import type { LocalizeOptions, RunOptions } from "../options.ts";
import type { Solution } from "../result.ts";
import { checkWave } from "./check_options.ts";
import { checkTimes, resolutionOf } from "./resolution.ts";
import { sifted } from "./sift.ts";
import { checkSiteKind, withSite } from "./site.ts";

const IS_GIVEN: Record<Flag, (options: LocalizeOptions) => boolean> = {
  "path-loss": ({ pathLoss }) => pathLoss !== undefined,
  speed: ({ speed }) => speed !== undefined,
  scale: ({ scale }) => scale !== undefined,
  "offset auto": ({ offset }) => offset === "auto",
  "offset with a number": ({ offset }) => typeof offset === "number",
  "noise relative": ({ noise }) => noise === "relative",
  initial: ({ initial }) => initial !== undefined,
  solver: ({ solver }) => solver !== undefined,
  "export-sdp": ({ onRelaxation }) => onRelaxation !== undefined,
  "no-refine": ({ refine }) => refine === false,
};

export function checkKind({ unsuited, words }: Kind, options: LocalizeOptions): void {
  checkWave(options);
  const flag = unsuited.find((flag) => IS_GIVEN[flag](options));
  if (flag) {
    throw new InputError(
      `--${flag} does not apply to ${words.name}; leave it out, or check --kind`,
    );
  }
  if (options.speed === "auto" && options.scale !== undefined) {
    throw new InputError("--speed auto and --scale set the same factor; leave out one of the two");
  }
}

export function unusedOffsets({ offset, anchors }: LocalizeOptions): string[] {
  return offset === "each" && anchors?.offset
    ? ["--offset each estimates every offset anew, so those of the anchors are not used"]
    : [];
}

/** `solve` gets the lengths, the options as they apply to those, and the readings that count. */
export async function throughLengths<R extends Ranges, S extends Solution>(
  given: R,
  asked: RunOptions,
  solve: (lengths: R & Lengths, options: RunOptions, readings: R) => Promise<S>,
): Promise<S> {
  const kind = kindOf(given), options = withSite(asked);
  checkSiteKind(options.site, given.kind);
  checkKind(kind, options);
  const { readings, warnings } = sifted(given, options);
  warnings.push(...checkTimes(readings, options), ...unusedOffsets(options));
  const under = (own: Conversion): Promise<S> => {
    const conversion = { ...own, resolution: resolutionOf(readings, own) };
    return solve(
      kind.toLengths(readings, conversion),
      kind.optionsFor(options, conversion),
      readings,
    );
  };
  const first = kind.conversionOf(readings, options), rough = await under(first);
  const better = kind.conversionAfter?.(rough.report, first, options);
  const solution = better ? await under(better) : rough;
  solution.report.warnings.unshift(...warnings);
  return solution;
}
