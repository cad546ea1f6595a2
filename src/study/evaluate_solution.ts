import type { Report, Solution } from "../result.ts";
import { evaluate, leavesFrameOpen } from "./evaluate.ts";
import type { Points } from "../network/types.ts";

export function anchorIds({ ids, status }: Points & { status: string[] }): Set<string> {
  return new Set(ids.filter((_, k) => status[k] === "anchor"));
}

/** The report's `rmsd`, and how many sensors of the truth it leaves out for want of a position. */
export function scoreSolution(
  solution: Solution,
  truth: Points,
  options: { refine?: boolean; side?: string },
): { rmsd: NonNullable<Report["rmsd"]>; missing: number } {
  const anchors = anchorIds(solution);
  // Choosing the mirror image does the work of one more anchor.
  const aligned = leavesFrameOpen(anchors.size + (options.side ? 1 : 0), solution.dim);
  const { rmsd, scaled, missing } = evaluate(solution, truth, anchors, aligned);
  if (options.refine === false) return { rmsd: { sdp: rmsd, scaled }, missing };
  // Every route's first layout is scored, relaxed or not; the user's own positions are not.
  const sdp = solution.report.method === "initial"
    ? undefined
    : evaluate({ ...solution, coordinates: solution.unrefined }, truth, anchors, aligned).rmsd;
  return { rmsd: { sdp, refined: rmsd, scaled }, missing };
}
