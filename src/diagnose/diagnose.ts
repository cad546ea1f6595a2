/** Looks in the residuals for the mistakes that people make. */

import type { Framed } from "../network/framed.ts";
import { anchorsOf } from "../network/network.ts";
import { type Fit, SMALL } from "../refine/fit.ts";
import { Run } from "../run.ts";
import { misfitSize, search } from "../solve/search.ts";
import { findBendingAnchor, findMisplaced } from "./anchors.ts";
import type { Finding, Resolve } from "./finding.ts";
import { findThirdDimension, findTrend, findUnitMismatch } from "./systematic.ts";

/** The first explanation that holds is given, as one fault mimics the others weakly. */
export async function diagnose(
  fit: Fit,
  outlier: Uint8Array,
  poor: boolean,
  framed: Framed,
  run: Run,
): Promise<Finding[]> {
  const { signal, seed, threads, offset, maxMemory } = run.options, { network } = fit;
  const resolve: Resolve = async (changed) =>
    (await search(
      { ...framed, network: changed },
      new Run({ signal, seed, threads, maxMemory }),
      1,
    )).best.fit;
  const anchors = anchorsOf(network), { start, edge } = network.graph;
  const rejectsAnchor = anchors.some((node) => {
    const own = edge.subarray(start[node], start[node + 1]);
    return own.filter((e) => outlier[e]).length > own.length / 2;
  });
  const troubled = poor || rejectsAnchor || (fit.length.length <= SMALL && misfitSize(fit) > 0.03);

  const checks: (() => Finding[] | Promise<Finding[]>)[] = [
    () => troubled && anchors.length > 1 ? findUnitMismatch(fit, resolve) : [],
    () => findMisplaced(fit, outlier, framed),
    () => findBendingAnchor(fit, troubled, framed, resolve),
    () => findThirdDimension(fit),
    () => findTrend(fit, framed, offset === "auto"),
  ];
  for (const check of checks) {
    const findings = await check();
    if (findings.length > 0) return findings;
  }
  return [];
}
