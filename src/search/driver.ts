/** Refits what the moves propose, scores it, and keeps or drops it. */

import { dragToKnown, inFrameOf, separations } from "../fit/anchoring.ts";
import { Fit } from "../fit/fit.ts";
import { listAt, positionsIn } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { scatter } from "../linalg/vector.ts";
import { type Absence, absenceIn } from "../model/absence.ts";
import { bestNoise } from "../model/estimate.ts";
import { ALTERNATIVE, scoreChange, scoreOf } from "../model/score.ts";
import { holdKnown } from "../network/network.ts";
import { Random } from "../network/random.ts";
import { type Alternatives, noAlternatives, offerPlace } from "./alternatives.ts";
import type { Pinning } from "./pinning.ts";
import { SIDE_SAMPLE, type Sides, sidesOf } from "./sides.ts";
import { misfitScores } from "./suspects.ts";
import { refitProposal, surroundingsOf } from "./trial.ts";

/** Other places for some nodes, three coordinates each; without `nodes`, for all of them. */
export interface Proposal {
  nodes?: Int32Array;
  places: Float64Array;
}

/** Proposes, and changes nothing. It sees the fit as each earlier proposal left it. */
export type Move = (scene: Scene) => Iterable<Proposal>;

/** A whole other answer that was scored and dropped. */
export interface Dropped {
  points: Float64Array;
  score: number;
}

export interface Scene {
  readonly fit: Fit;
  readonly round: number;
  readonly random: Random;
  readonly absence: Absence | null;
  readonly misfits: Float64Array;
  /** Left by the move that finds it, since the verdict needs it too. */
  pinning?: Pinning;
}

/** In nats: a smaller gain is no more than two descents differ by. */
const LEAST_GAIN = 0.25;
/**
 * In nats: a proposal this much better or worse is so whatever its neighbours or absent pairs say.
 */
export const DECISIVE = 15;

export class Driver implements Scene, Alternatives {
  round = 0;
  pinning?: Pinning;
  readonly random = new Random(1);
  readonly sides: Sides | null;
  /** Of the places that were tried in this round. */
  readonly alternativeDistance: Float64Array;
  readonly alternativePlace: Float64Array;
  readonly #scratch: Int32Array;
  #isMeasured = true;

  constructor(readonly fit: Fit, readonly dropped: Dropped[] = []) {
    this.sides = sidesOf(fit.network, fit.points);
    const none = noAlternatives(fit.network.count);
    this.alternativeDistance = none.alternativeDistance;
    this.alternativePlace = none.alternativePlace;
    this.#scratch = positionsIn([], fit.network.count);
  }

  get absence(): Absence | null {
    return absenceIn(this.fit.network);
  }

  get misfits(): Float64Array {
    return misfitScores(this.fit);
  }

  /** Returns how many nodes the kept proposals concerned. */
  play(moves: Move[]): number {
    let moved = 0;
    this.alternativeDistance.fill(0);
    for (const move of moves) {
      for (const { nodes, places } of move(this)) {
        const kept = nodes ? this.#tryPart(nodes, places) : this.#tryWhole(places);
        if (kept) moved += places.length / 3;
      }
      this.#measure();
    }
    this.round++;
    return moved;
  }

  #measure(): void {
    if (this.#isMeasured) return;
    this.fit.measure();
    this.#isMeasured = true;
  }

  #tryWhole(places: Float64Array): boolean {
    const { fit } = this;
    this.#measure();
    const before = fit.snapshot(), points = fit.points.slice(), score = scoreOf(fit);
    const cost = fit.cost();
    fit.points.set(places);
    fit.measure();
    dragToKnown(fit, fit.network, { trustAll: true });
    refitProposal(fit, cost + 2 * DECISIVE);
    if (fit.noise.loss !== "cauchy") fit.assume(bestNoise(fit, fit.noise));
    const outcome = { points: fit.points.slice(), score: scoreOf(fit) };
    const allowed = !this.#crosses(points, outcome.points);
    const kept = allowed && this.#isBetter(
      outcome.score - score,
      (absence) => absence.cost(outcome.points) - absence.cost(points),
    );
    if (allowed) this.dropped.push(kept ? { points, score } : outcome);
    if (!kept) fit.restore(before);
    return kept;
  }

  #tryPart(region: Int32Array, places: Float64Array): boolean {
    const { fit } = this;
    if (
      region.length === 1 && !fit.model.side && this.#riseAlone(region[0], places) < -2 * DECISIVE
    ) {
      return this.#put(region, places);
    }
    const { network, nodes, moving, points } = surroundingsOf(fit, region, this.#scratch);
    const trial = new Fit({ network }, fit.noise, points), cost = trial.cost();
    trial.points.set(places);
    holdKnown(network, trial.points);
    refitProposal(trial, cost + 2 * DECISIVE);
    const change = scoreChange(fit, trial.cost() - cost), movers = nodes.subarray(0, moving);
    if (!(change < DECISIVE)) return false;

    const tried = inFrameOf(points, trial.points, network), gaps = separations(tried, points);
    const absent = (absence: Absence): number =>
      movers.reduce((sum, node) => sum + absence.costAt(fit.points, node), 0);
    const byMoving = (measure: () => number): number => {
      const before = measure();
      scatter(fit.points, movers, trial.points, 3);
      const after = measure();
      scatter(fit.points, movers, points, 3);
      return after - before;
    };
    if (byMoving(() => this.#wrongSide(fit.points, region[0])) > 0) return false;
    const sideCostRise = byMoving(() => this.#sidePrior(region[0]));
    const kept = this.#isBetter(
      change + sideCostRise,
      (absence) => byMoving(() => absent(absence)),
    );
    // Neither absent pairs nor the side prior ever make a node `located`.
    if ((kept ? -change : change + Math.min(0, sideCostRise)) < ALTERNATIVE) {
      movers.forEach((node, k) => offerPlace(this, node, gaps[k], kept ? points : tried, k));
    }
    return kept && this.#put(movers, trial.points);
  }

  #isBetter(change: number, absent: (absence: Absence) => number): boolean {
    if (!(Math.abs(change) < DECISIVE)) return change < 0;
    return change + (this.absence ? absent(this.absence) : 0) < -LEAST_GAIN;
  }

  #put(nodes: Int32Array, places: Float64Array): true {
    scatter(this.fit.points, nodes, places, 3);
    this.#isMeasured = false;
    return true;
  }

  /** The rise in cost if one node moves and its neighbours stand still. */
  #riseAlone(node: number, place: Float64Array): number {
    const { network: { graph }, likelihood, points } = this.fit;
    return listAt(graph, node).reduce((rise, other, k) => {
      const e = graph.edge[graph.start[node] + k];
      return rise + likelihood.cost(e, separation(place, 0, points, other)) -
        likelihood.cost(e, separation(points, node, points, other));
    }, 0);
  }

  /** How many groups, or whether that of `node`, lie on the side that the user ruled out. */
  #wrongSide(points: Float64Array, node?: number): number {
    const { sides, fit: { model: { side } } } = this;
    if (!side || !sides) return 0;
    const groups = node === undefined ? sides.groups : sides.groupOf(node);
    return groups.filter((group) => side * sides.height(points, group) < 0).length;
  }

  /**
   * In nats: a group is likelier on the side of flat anchors where most others are (Laplace's
   * rule).
   */
  #sidePrior(node: number): number {
    const { sides, fit: { points } } = this;
    const [own] = sides?.groupOf(node) ?? [];
    if (!sides || !own) return 0;
    const isAbove = (group: Int32Array): boolean => sides.height(points, group) > 0;
    const others = sides.groups.slice(0, SIDE_SAMPLE).filter((group) => group !== own);
    return -Math.log(1 + others.filter((group) => isAbove(group) === isAbove(own)).length);
  }

  #crosses(before: Float64Array, after: Float64Array): boolean {
    return this.#wrongSide(after) > this.#wrongSide(before);
  }
}
