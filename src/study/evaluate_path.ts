/** Compares each located fix of a path with the truth at its time. */

import { InputError } from "../errors.ts";
import { bestMotion, moved, restride } from "../linalg/rigid.ts";
import { separation } from "../linalg/small.ts";
import { gather, rootMeanSquare, sum } from "../linalg/vector.ts";
import type { Dim, Path } from "../network/types.ts";
import type { PathEvaluation } from "../result/studies.ts";
import { exactMedian, isKnown, leavesFrameOpen, WORST_LISTED } from "./evaluate.ts";
import { bestLag } from "./lag.ts";
import { type Reference, referencesIn } from "./reference.ts";

/** The fixes that the search for a lag looks at: for its valley, and for its last digits. */
const SAMPLE = { rough: 200, full: 10_000 };
/** At a lag, this share of the most fixes that any could compare must have a truth. */
const LEAST_OVERLAP = 0.5;

export interface PathOptions {
  /** The seconds by which the truth's clock is ahead. */
  lag?: number | "auto";
  align?: boolean;
  /** How many there were. Default: the path's own. */
  anchors?: number;
}

/** Whether the two are to be compared by their times, and are no lists that merely have some. */
export function arePaths(path: Path, truth: Path): boolean {
  const tags = new Set(path.ids.filter((_, k) => !Number.isNaN(path.time[k])));
  return tags.size > 0 && new Set(truth.ids).size < truth.ids.length;
}

/** A 3D path and a 2D truth, or the reverse, are compared in plan. */
export function evaluatePath(path: Path, truth: Path, options: PathOptions = {}): PathEvaluation {
  const { ids, time, status, stamps } = path,
    fixes = [...ids.keys()].filter((k) => !Number.isNaN(time[k]));
  const located = fixes.filter((k) => (status?.[k] ?? "located") === "located" && isKnown(path, k));
  const references = referencesIn(truth, [...new Set(fixes.map((k) => ids[k]))]);
  if (references.size === 0) {
    throw new InputError("no tag of the path is in the truth; check that the ids are the same");
  }
  if (located.length === 0) {
    throw new InputError("no fix of the path is located, so none can be scored");
  }
  const anchors = options.anchors ?? status?.filter((own) => own === "anchor").length ?? 0;
  const hasStations = options.anchors !== undefined || fixes.length < ids.length;
  const { align: aligned = hasStations && leavesFrameOpen(anchors, path.dim) } = options;
  const pairing = new Pairing(path, references, Math.min(path.dim, truth.dim) as Dim, aligned);
  const named = located.filter((k) => references.has(ids[k]));
  const lag = options.lag === "auto" ? pairing.bestLag(named) : options.lag ?? 0;
  const { scored, miss } = pairing.compare(named, lag);
  if (scored.length === 0) {
    throw new InputError(
      options.lag === "auto"
        ? "the truth covers no located fix at any lag; check its times and their unit"
        : "the truth covers the time of no located fix; check the times' unit, or give --lag auto",
    );
  }
  const error = Float64Array.from(scored, (k) => path.error?.[k] ?? NaN),
    stated = error.filter((own) => own >= 0);
  const sorted = miss.toSorted(), cutoff = sorted.at(-WORST_LISTED) ?? 0;
  const worst = [...miss.keys()].filter((j) => miss[j] >= cutoff).sort((a, b) => miss[b] - miss[a]);
  return {
    scored: scored.length,
    missing: fixes.length - located.length,
    uncovered: located.length - scored.length,
    aligned,
    lag,
    rmsd: rootMeanSquare(miss),
    ...aligned && { scaled: rootMeanSquare(pairing.compare(named, lag, true).miss) },
    median: exactMedian(miss),
    p95: sorted[Math.ceil(0.95 * sorted.length) - 1],
    within: stated.length > 0
      ? miss.filter((own, j) => own <= 2 * error[j]).length / stated.length
      : null,
    worst: worst.slice(0, WORST_LISTED).map((j) => {
      const k = scored[j];
      return { id: ids[k], time: time[k], stamp: stamps?.[k] ?? `${time[k]}`, error: miss[j] };
    }),
    fixes: { ids: scored.map((k) => ids[k]), time: gather(time, scored), miss, error },
  };
}

class Pairing {
  /** Three coordinates each. */
  readonly #points: Float64Array;

  constructor(
    private readonly path: Path,
    private readonly references: Map<string, Reference>,
    private readonly dim: Dim,
    private readonly aligned: boolean,
  ) {
    this.#points = restride(restride(path.coordinates, path.dim, dim), dim, 3);
  }

  /** Those of the fixes that have a truth at this lag, and how far off each is. */
  compare(fixes: number[], lag: number, scaled = false): { scored: number[]; miss: Float64Array } {
    const { path: { ids, time }, dim } = this,
      all = new Float64Array(3 * fixes.length),
      scored: number[] = [];
    for (const k of fixes) {
      if (this.references.get(ids[k])!.placeAt(time[k] + lag, all, scored.length)) scored.push(k);
    }
    const truth = all.subarray(0, 3 * scored.length), given = gather(this.#points, scored, 3);
    for (let at = 2; dim === 2 && at < truth.length; at += 3) truth[at] = 0;
    const found = this.aligned && scored.length > 0
      ? moved(bestMotion(given, truth, dim, { scaled }), given)
      : given;
    return {
      scored,
      miss: new Float64Array(scored.length).map((_, j) => separation(found, j, truth, j)),
    };
  }

  bestLag(fixes: number[]): number {
    const references = [...this.references.values()], times = gather(this.path.time, fixes).sort();
    const [start, end] = [0, -1].map((at) => times.at(at)!);
    const first = references.reduce((least, { time }) => Math.min(least, time[0]), Infinity);
    const last = references.reduce((most, { time }) => Math.max(most, time.at(-1)!), -Infinity);
    const covered = Math.min(1, (last - first) / (end - start) || 1);
    const misfitOn = (size: number): (lag: number) => number => {
      const stride = Math.ceil(covered * fixes.length / size),
        sample = fixes.filter((_, j) => j % stride === 0);
      return (lag) => {
        const { miss } = this.compare(sample, lag);
        return miss.length >= LEAST_OVERLAP * covered * sample.length
          ? sum(miss) / miss.length
          : Infinity;
      };
    };
    const misfits = { rough: misfitOn(SAMPLE.rough), full: misfitOn(SAMPLE.full) };
    return bestLag(misfits, first - end, last - start, references[0].step);
  }
}
