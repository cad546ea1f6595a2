/**
 * The tags of one site are mostly alike, so one is smoothed and the others borrow its tuning. Time
 * is counted in the site's fixes.
 */

import type { Estimate } from "../../model/variables.ts";
import { ALIKE, type Evidence } from "./evidence.ts";
import { type Tuning, valueIn } from "./tuning.ts";

/** A site may have so many sorts of tag, such as people, trucks and pallets. */
const MOST_KEPT = 4;
/** After this many fixes, a tuning is renewed by the next tag that has as many rounds. */
const FRESH_FIXES = 2000;
/**
 * A tuning serves a tag that has up to this many times its rounds. One of a short history may yet
 * have missed a lasting error, and is quick to renew.
 */
const MORE_ROUNDS = { long: 2, short: 1.25 }, SHORT = 50;
/** In a reading's standard deviations: a bias that a tag can do without. */
const SLIGHT_BIAS = 0.5;
/**
 * After a smoothing, the next waits for this share of its rounds in fixes, so that tags which began
 * together do not hold up one round. One of so few rounds is quick, and cannot wait.
 */
const TURN = { share: 0.25, quick: 30 };

/** A tag that is due for a tuning. */
export interface Borrower {
  serial: number;
  rounds: number;
  hasSigmas: boolean;
  evidence: Evidence;
  /** The tuning that it has, if any, and its own values of that one's shared unknowns. */
  tuning?: Tuning;
  values: Estimate;
}

interface Kept {
  tuning: Tuning;
  made: number;
  isLent: boolean;
}

export class SharedTunings {
  fixes = 0;
  /** The latest last. */
  #kept: Kept[] = [];
  #nextTurn = 0;

  /** Whether a tag with so many rounds may be smoothed now. */
  hasTurn(rounds: number): boolean {
    return rounds <= TURN.quick || this.fixes >= this.#nextTurn;
  }

  takeTurn(rounds: number): void {
    this.#nextTurn = Math.max(this.#nextTurn, this.fixes + TURN.share * rounds);
  }

  /** It replaces those of no more rounds that are of its tag, or alike. */
  offer(tuning: Tuning): void {
    const kept = this.#kept.filter(({ tuning: other }) =>
      other.rounds > tuning.rounds || !(other.tag === tuning.tag || areAlike(other, tuning))
    );
    if (kept.length === MOST_KEPT) {
      const least = Math.min(...kept.map(({ tuning }) => tuning.rounds));
      kept.splice(kept.findIndex(({ tuning }) => tuning.rounds === least), 1);
    }
    this.#kept = [...kept, { tuning, made: this.fixes, isLent: false }];
  }

  /**
   * Of the tunings that the evidence allows, the one from the most rounds. A tag that is alone can
   * afford to renew its own, and so gets that only if another has borrowed it.
   */
  lend({ serial, rounds, hasSigmas, evidence, tuning: own, values }: Borrower): Tuning | undefined {
    let best: Kept | undefined;
    for (const kept of this.#kept) {
      const { tuning, made, isLent } = kept;
      const isStale = tuning.rounds <= rounds && this.fixes - made > FRESH_FIXES;
      const least = best?.tuning.rounds ??
        rounds / MORE_ROUNDS[tuning.rounds < SHORT ? "short" : "long"];
      if ((tuning.tag === serial && !isLent) || tuning.rounds < least || isStale) continue;
      // A bias that is corrected leaves no misfit to show that it is needed.
      if (own && !keepsBiases(tuning, own, values)) continue;
      if (tuning.hasSigmas === hasSigmas && evidence.allows(tuning)) best = kept;
    }
    if (best) best.isLent = true;
    return best?.tuning;
  }
}

function areAlike(a: Tuning, b: Tuning): boolean {
  const areNear = (name: "variance" | "processNoise"): boolean =>
    Math.abs(Math.log(a[name] / b[name])) < Math.log(ALIKE[name]);
  return areNear("variance") && areNear("processNoise") && keepsBiases(b, a, a.estimate) &&
    keepsBiases(a, b, b.estimate);
}

/**
 * Whether `next` has any lasting error of `last`, and each bias that is not slight in `values`. In
 * median ranges, an offset and the log of a scale change a typical reading alike.
 */
function keepsBiases(next: Tuning, last: Tuning, values: Estimate): boolean {
  return !(last.model.lasting && !next.model.lasting) &&
    last.estimate.keys.every((key) =>
      next.estimate.keys.includes(key) ||
      Math.abs(valueIn(values, key)) < SLIGHT_BIAS * Math.sqrt(next.variance)
    );
}
