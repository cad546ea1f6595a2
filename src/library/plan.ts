import { KINDS } from "../options.ts";
import type { Corner, Wall } from "../plan/floor.ts";
import type { PlanOptions as CoreOptions } from "../plan/mod.ts";
import type { Plan } from "../result/studies.ts";
import * as rule from "./checks.ts";
import { checkedSite, type PointsInput, toOptionalPoints } from "./points_input.ts";

/**
 * The flags of `sfsdp plan` under their camel-case names, with a callback and a signal.
 *
 * @example
 * ```ts
 * import type { PlanOptions } from "sfsdp";
 *
 * const options: PlanOptions = { area: [[0, 0], [9, 0], [0, 7]], sigma: 0.1, target: 0.2 };
 * ```
 */
export interface PlanOptions extends Omit<CoreOptions, "area" | "walls" | "anchors"> {
  /** A rectangle as x0, y0, x1, y1, or the corners of an outline. No link crosses it. */
  area: readonly number[] | readonly (readonly number[])[];
  /** Further walls that no link crosses, each as x1, y1, x2, y2. */
  walls?: readonly (readonly number[])[];
  /** Those that are there already. */
  anchors?: PointsInput;
}

const { LIST, OBJECT, POSITIVE, FINITE } = rule;

/**
 * Predicts the error of a fix all over a floor, with no readings, and may choose where more anchors
 * go. Rejects as `localize` does.
 *
 * @example
 * ```ts
 * import { plan } from "sfsdp";
 *
 * const anchors = { a: [0, 0], b: [12, 0], c: [6, 8] };
 * const { covered, median } = await plan({ area: [0, 0, 12, 8], anchors, sigma: 0.1 });
 * console.log(covered, median); // 1, and about 0.12
 * ```
 */
export async function plan(options: PlanOptions): Promise<Plan> {
  rule.checkOptions(options, {
    area: LIST,
    walls: LIST,
    anchors: OBJECT,
    site: OBJECT,
    sigma: POSITIVE,
    kind: rule.among(KINDS),
    pathLoss: LIST,
    height: FINITE,
    reach: POSITIVE,
    step: POSITIVE,
    add: rule.WHOLE,
    target: POSITIVE,
    mountHeight: FINITE,
    maxMemory: POSITIVE,
    onProgress: rule.FUNCTION,
    signal: rule.SIGNAL,
  });
  options.signal?.throwIfAborted();
  options.walls?.forEach((wall, k) => rule.checkList(`options.walls[${k}]`, wall, 4, FINITE));
  return await (await import("../plan/mod.ts")).plan({
    ...options,
    area: toOutline(options.area),
    walls: options.walls as Wall[] | undefined,
    anchors: toOptionalPoints("anchors", options.anchors),
    site: checkedSite(options.site),
  });
}

export function toOutline(area: PlanOptions["area"]): Corner[] {
  rule.check("options.area", area, LIST);
  if (typeof area[0] !== "number") {
    area.forEach((corner, k) =>
      rule.checkList(`options.area[${k}]`, corner as number[], 2, FINITE)
    );
    return (area as number[][]).map(([x, y]) => [x, y]);
  }
  rule.checkList("options.area", area, 4, FINITE);
  const [x0, y0, x1, y1] = area as number[];
  return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]];
}
