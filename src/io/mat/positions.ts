import type { Solution } from "../../result.ts";
import type { Content } from "../write/atomic.ts";
import { encodeMat } from "./encode.ts";
import { dense } from "./format.ts";

/** `xMatrix` has a column a node. The other names avoid hiding Matlab's `error` and `axes`. */
export function positionsMat(solution: Solution, axes: string[]): Content {
  const { ids, dim, coordinates, status, error, covariance } = solution;
  const count = ids.length;
  return encodeMat({
    xMatrix: dense(dim, count, coordinates),
    ids,
    status,
    positionError: dense(1, count, error),
    covariance: { ...dense(dim, dim * count, covariance), size: [dim, dim, count] },
    axisNames: axes,
    ...solution.emitted && { emitted: solution.emitted },
  });
}
