/** From the nodes of a log's solution to the rows of its track. */

import type { Fit } from "../fit/fit.ts";
import { positionsIn } from "../linalg/lists.ts";
import { gather } from "../linalg/vector.ts";
import type { Log } from "../network/types.ts";
import type { Problem } from "../prepare/prepare.ts";
import { decimalsOf, emissionTime, type Moment, momentAfter } from "../report/stamps.ts";
import type { Solution, Track } from "../result.ts";
import type { Layout } from "./layout.ts";
import type { Stand } from "./moved/stands.ts";
import { inOrderOfTime } from "./ticks.ts";

/** By node: the time of its fix, and that as the log would spell it. A station has neither. */
export function momentsOf(
  { dated, edges: { zeroAt } }: Layout,
  log: Log,
  { framed: { unit }, correction }: Problem,
  fit: Fit,
): Moment[] {
  const decimals = zeroAt ? decimalsOf(log.stamps ?? []) : 0;
  return Array.from(dated, (e) => {
    if (e < 0) return { time: NaN, stamp: "" };
    const read = { time: log.time[e], stamp: stampOf(log, e) };
    if (!zeroAt) return read;
    const seconds = emissionTime(fit, e, zeroAt[e], unit, correction);
    return momentAfter(read, seconds, log.stamps && log.epochs?.perSecond, decimals);
  });
}

export function stampOf({ stamps, time }: Log, e: number): string {
  return stamps?.[e] ?? String(time[e]);
}

/** With the rows in order of time, and one for each anchor, wherever it has stood. */
export function trackOf(
  solution: Solution,
  { dated, edges: { source } }: Layout,
  log: Log,
  moments: Moment[],
  stands: Stand[],
): Track {
  const { dim, ids, status, report, site } = solution;
  const key = Float64Array.from(
    moments,
    ({ time }, node) => dated[node] < 0 ? -Number.MAX_VALUE : time,
  );
  const twins = new Map(stands.map(({ id, twin }) => [ids.indexOf(twin), ids.indexOf(id)]));
  const all = inOrderOfTime(key), order = twins.size ? all.filter((node) => !twins.has(node)) : all;
  const row = positionsIn(order, all.length);
  for (const [twin, anchor] of twins) row[twin] = row[anchor];
  let residuals: Track["residuals"] | undefined;

  return {
    ids: Array.from(order, (node) => ids[node]),
    dim,
    time: Float64Array.from(order, (node) => moments[node].time),
    stamps: Array.from(order, (node) => moments[node].stamp),
    status: Array.from(order, (node) => status[node]),
    coordinates: gather(solution.coordinates, order, dim),
    unrefined: gather(solution.unrefined, order, dim),
    error: gather(solution.error, order),
    covariance: gather(solution.covariance, order, dim * dim),
    reason: Array.from(order, (node) => solution.reason![node]),
    alternative: gather(solution.alternative!, order, dim),
    get residuals(): Track["residuals"] {
      return residuals ??= {
        ...solution.residuals,
        from: solution.residuals.from.map((node) => row[node]),
        to: solution.residuals.to.map((node) => row[node]),
        stamps: source
          ? Array.from(source, (e) => stampOf(log, e))
          : log.stamps ?? Array.from(log.time, String),
      };
    },
    ...site && { site },
    report,
  };
}
