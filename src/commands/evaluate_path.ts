/** `evaluate`, where both files have times. */

import { InputError } from "../errors.ts";
import { counted, printable } from "../io/cell.ts";
import { type PathFile, readPath } from "../io/read/points/path.ts";
import { writeFiles } from "../io/write/atomic.ts";
import { plot, plotFormat } from "../plot/mod.ts";
import type { PathEvaluation } from "../result/studies.ts";
import { arePaths, evaluatePath, type PathOptions } from "../study/evaluate_path.ts";
import { asJson, figure, labelled, note, warn } from "./terminal.ts";

export interface PathFlags extends Pick<PathOptions, "lag" | "align"> {
  plot?: string;
  json?: boolean;
}

/** Undefined unless both are paths. */
export async function readPaths(
  ...[positions, reference]: (string | Uint8Array)[]
): Promise<[PathFile, PathFile] | undefined> {
  const found = await readPath(positions), truth = found && await readPath(reference, found.frame);
  return truth && arePaths(found.path, truth.path) ? [found, truth] : undefined;
}

export async function scorePath(
  [found, truth]: [PathFile, PathFile],
  flags: PathFlags,
  anchors?: number,
): Promise<void> {
  note([...found.notes, ...truth.notes]);
  if (found.path.dim !== truth.path.dim) {
    note(["only one file has heights, so the two are compared in plan"]);
  }
  const score = evaluatePath(inSeconds(found, truth), truth.path, { ...flags, anchors });
  if (!found.frame !== !truth.frame && !score.aligned) {
    throw new InputError(
      "only one of the path and the truth has lat,lon; use --align to compare shapes",
    );
  }
  const { missing, uncovered, fixes: _, ...rest } = score,
    fixes = (count: number): string => counted(count, "fix", "fixes");
  if (missing > 0) warn([`the score leaves out ${fixes(missing)} not located`]);
  if (uncovered > 0) {
    warn([`the score leaves out ${fixes(uncovered)} that the truth does not cover`]);
  }
  const text = flags.json ? asJson({ ...rest, missing, uncovered }) : asText(score, flags);
  const unit = found.frame && "m";
  const picture = flags.plot === undefined
    ? []
    : [{ path: flags.plot, content: [await plot(score, plotFormat(flags.plot), { unit })] }];
  await writeFiles([...picture, { path: "-", content: [text, "\n"] }]);
}

/** `track` spells times as its log did, and no longer says their unit. The truth's may be the same. */
function inSeconds({ path, perSecond }: PathFile, truth: PathFile): PathFile["path"] {
  if (perSecond !== 1 || truth.perSecond === 1) return path;
  const span = (time: Float64Array): number => {
    const sorted = time.filter(Number.isFinite).sort();
    return sorted.at(-1)! - sorted[0];
  };
  const isInTicks = span(path.time) > Math.sqrt(truth.perSecond) * span(truth.path.time);
  return isInTicks ? { ...path, time: path.time.map((ticks) => ticks / truth.perSecond) } : path;
}

function asText(score: PathEvaluation, flags: PathFlags): string {
  const { scored, aligned, lag, rmsd, scaled, median, p95, within, worst } = score;
  const rows = [
    ["Fixes scored", String(scored)],
    ["Alignment", aligned ? "best rotation, reflection and shift" : "none"],
    flags.lag !== undefined && ["Lag of the truth", `${Number(lag.toFixed(3))} s`],
    ["RMSD", figure(rmsd)],
    scaled !== undefined && ["RMSD, scaled too", figure(scaled)],
    ["Median miss", figure(median)],
    ["95th percentile", figure(p95)],
    within !== null && ["Within twice the error", `${(100 * within).toFixed(1)}%`],
  ].filter((row) => row !== false) as [string, string][];
  const fixes = worst.map((
    { id, stamp, error },
  ): [string, string] => [printable(`${id} at ${stamp}`.trim()), figure(error)]);
  return `${labelled(rows)}\n\nWorst fixes\n${labelled(fixes)}`;
}
