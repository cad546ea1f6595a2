/**
 * Fits the paths, with the noise, the biases and the process noises at their best marginal
 * likelihood.
 */

import { Fit } from "../fit/fit.ts";
import { LEAST_RIDGE, type RowSolver } from "../fit/row_solver.ts";
import { shapeOf } from "../linalg/rigid.ts";
import { copyPoint } from "../linalg/small.ts";
import { sum } from "../linalg/vector.ts";
import { OFFSET } from "../model/bias/offsets.ts";
import { bestNoise } from "../model/estimate.ts";
import { type Model, tunedModel, wholeNoise } from "../model/model.ts";
import type { Law, Noise } from "../model/noise.ts";
import { ALTERNATIVE, CONVINCING } from "../model/score.ts";
import type { Estimate } from "../model/variables.ts";
import { stationCount } from "../network/network.ts";
import type { Run } from "../run.ts";
import { sharedCount } from "../runtime/builtins.ts";
import { cauchyFollowing, chooseNoise, isExact, likeliestLaw } from "../search/choose_noise.ts";
import { DECISIVE } from "../search/driver.ts";
import { type Branches, keepSide, sideOf } from "./branches.ts";
import { learnLasting, usualLasting } from "./learn_lasting.ts";
import { ProcessNoises } from "./process_noise.ts";
import { mayBeBlocked, spellsInResiduals } from "./spells/levels.ts";
import { stretchesOf } from "./stretches.ts";
import { BiasAscent, evidenceOfBiases, isModest, withUnaskedBiases } from "./unasked_biases.ts";

const MOST_PASSES = 40, MOST_LESSONS = 6;
/**
 * The changes in the logs of process noise and sigma that end the early passes, and the last ones.
 */
const ROUGHLY = 0.25, CLOSELY = 0.04;
/** The biases wait until the changes are smaller than this. */
const STEADY = 0.75;
/** Sigma shrinks by at most this factor a pass, so that the path can follow. */
const NARROWING = 3;
/** Less than this much of a redundant range tells nothing of the noise. */
const LEAST_REDUNDANCY = 0.5;
/** A change in less than this share of the blocked readings asks for no more passes. */
const SETTLED = 0.02;
/** A lasting error that is next to none, which gives a fit the unknowns to learn one with. */
const UNLEARNT = { size: 1e-6, time: 1 };
/**
 * A lasting error may be constant if it fades over so many rounds or more, and the noise without it
 * is within this factor. The prior on each constant is as wide as so many such errors.
 */
const CONSTANT = { time: 20, noise: 1.15, spread: 2 };
/** In median ranges, as an RMS: at one spot, an error that depends on the place is constant too. */
const LEAST_WALK = 0.15;
/** The redundant readings of an average round that places its tag firmly by itself. */
const FIRM_ROUND = 1.5;
/** Beside the stiffest bend, this leaves a range all but its whole leverage. */
const SLIGHT_DAMPING = 1e-9;
/** Firm rounds leave a nearly linear problem, which one step a pass keeps up with. */
const A_PASS = { iterations: 2, tolerance: 0.05 }, ONE_STEP = { iterations: 1, tolerance: 0 };
const CLOSE_FIT = { iterations: 10, tolerance: 1e-3 };

export class Smoother {
  readonly #given: Model;
  readonly #processNoises: ProcessNoises;
  #damping: number | undefined;

  /**
   * `fit` is replaced whenever the model gains or loses unknowns. Without the model that was
   * `given`, it is a sample that has its process noises already.
   */
  constructor(public fit: Fit, readonly run: Run, given?: Model) {
    this.#given = given ?? fit.model;
    this.#processNoises = new ProcessNoises(fit, !given);
  }

  /**
   * Saves the passes that would calm the paths little by little. Where single rounds hardly place
   * the tag, those passes also choose among its local minima, and so are left to run.
   */
  stiffen(): void {
    const { fit } = this, motion = fit.terms.motion!;
    if (!hasFirmRounds(fit)) return;
    fit.aim();
    // Under the new process noise, the noise in every bend would pass for a jump.
    motion.holdJumps();
    if (this.#processNoises.calm(fit)) fit.descend(ONE_STEP);
    motion.isHolding = false;
  }

  async finish(): Promise<void> {
    for (let lesson = 0; lesson <= MOST_LESSONS; lesson++) {
      await this.#tune(ROUGHLY, () => this.#following(this.fit.noise.law));
      if (lesson === MOST_LESSONS || !this.#findSpells()) break;
    }
    this.#chooseNoise();
    if (this.#given.unasked && this.fit.redundancy > 0 && !isExact(this.fit)) {
      const stretches = stretchesOf(this.fit);
      if (stretches) await this.#learnFrom(new Smoother(stretches, this.run));
      else await this.#learn();
    }
    if (this.#findSpells()) await this.#tune(ROUGHLY);
    this.#processNoises.isLocal = true;
    await this.#polish();
  }

  /**
   * Takes the likeliest way where it runs far from the fitted one. That way counts a lasting error
   * anew in each round, so the fit has the last word.
   */
  async follow({ points, astray }: Branches): Promise<void> {
    const { fit } = this, before = fit.snapshot(), cost = fit.cost();
    astray.forEach((isAstray, node) => isAstray && copyPoint(fit.points, node, points, node));
    fit.measure();
    if (fit.model.lasting) fit.descend(CLOSE_FIT);
    if (fit.model.lasting && fit.cost() > cost + 2 * DECISIVE) fit.restore(before);
    else await this.#polish();
  }

  async #polish(): Promise<void> {
    await this.#tune(CLOSELY);
    this.fit.descend(CLOSE_FIT);
  }

  /** Clean data end with the given model: no lasting error, and no bias that was not asked for. */
  async #learn(): Promise<void> {
    this.#adopt(withUnaskedBiases(this.#given));
    for (let lesson = 0; lesson < MOST_LESSONS; lesson++) {
      if (!this.#learnLasting() && lesson > 0) break;
      await this.#tune(ROUGHLY);
      if (!this.fit.model.lasting && !(evidenceOfBiases(this.fit) > ALTERNATIVE)) break;
      this.#chooseNoise();
    }
    const isNeeded = this.fit.model.lasting || evidenceOfBiases(this.fit) > ALTERNATIVE;
    if (!isNeeded || !isModest(this.fit)) this.#adopt(this.#given);
    else await this.#tryConstants();
  }

  /**
   * What looks like a lasting error may be an offset in each station. They are fitted only if they
   * leave no lasting error at all, since beside one they would follow it and bend the path.
   */
  async #tryConstants(): Promise<void> {
    const { fit } = this, model = tunedModel(fit), { lasting, unasked } = model;
    if (!unasked?.constants || !lasting || lasting.time < CONSTANT.time) return;
    const { spread } = shapeOf(fit.points.subarray(3 * stationCount(fit.network)), fit.network.dim);
    if (sum(spread) < LEAST_WALK ** 2) return;
    const common = fit.state[fit.terms.variables.first(OFFSET)] ?? 0;
    const constants = Math.hypot(CONSTANT.spread * lasting.size, common);
    const constant = { ...model, offset: undefined, lasting: undefined, constants };
    const start = new Fit(constant, wholeNoise(fit), fit.points, [fit.estimate()]);
    const trial = new Smoother(start, this.run);
    await trial.#tune(ROUGHLY);
    const isNear = trial.fit.noise.sigma < CONSTANT.noise * fit.noise.sigma;
    if (isNear && !trial.#learnLasting()) this.fit = trial.fit;
  }

  async #learnFrom(sample: Smoother): Promise<void> {
    const before = sample.#processNoises.typical;
    await sample.#learn();
    const { lasting, constants, offset, heldSpreads, motion } = tunedModel(sample.fit);
    const { noise } = sample.fit;
    this.fit.terms.motion!.climbing = motion!.climbing;
    if (!heldSpreads) return;
    const model = { ...withUnaskedBiases(this.#given), lasting, constants, offset };
    this.#adopt(model, undefined, sample.fit.estimate());
    this.#takeOn(sample.#processNoises.typical / before, noise);
    await this.#tune(ROUGHLY);
  }

  /** Returns whether they have changed enough to matter. */
  #findSpells(): boolean {
    const { fit } = this, model = tunedModel(fit);
    if (!mayBeBlocked(model) || fit.redundancy === 0) return false;
    const spells = spellsInResiduals(fit, this.#given.spells);
    const [before, after] = [model.spells ?? [], spells].map((all) =>
      new Set(all.flatMap(({ edges }) => edges))
    );
    const changed = before.size + after.size - 2 * sharedCount(before, after);
    if (changed === 0 && spells.length === (model.spells?.length ?? 0)) return false;
    this.#adopt(model, spells);
    return changed > SETTLED * after.size;
  }

  /** Returns whether the lasting error has changed enough to matter. */
  #learnLasting(): boolean {
    const old = this.fit, model = tunedModel(old), { noise } = old;
    if (!model.lasting) this.#adopt({ ...model, lasting: UNLEARNT });
    const learnt = learnLasting(this.fit, !model.lasting);
    const lasts = learnt.evidence > CONVINCING || !!usualLasting(old);
    if (model.lasting ? lasts && learnt.gain < CONVINCING : !lasts) {
      if (model.lasting) old.terms.lasting!.process = model.lasting;
      this.fit = old;
      return false;
    }
    if (!lasts) this.#adopt({ ...model, lasting: undefined });
    this.#takeOn(learnt.processNoise, { ...noise, sigma: learnt.noise * noise.sigma });
    return true;
  }

  /** The first step keeps the old weights, or all that has yet to be absorbed would be outliers. */
  #takeOn(processNoise: number, noise: Noise): void {
    const { fit } = this;
    this.#processNoises.scale(fit, processNoise);
    fit.descend(ONE_STEP);
    fit.assume(noise);
  }

  /**
   * Goes on under a model with other unknowns. Those that both have keep their values, unless
   * `learnt` has them.
   */
  #adopt(model: Model, spells = tunedModel(this.fit).spells, ...learnt: Estimate[]): void {
    const old = this.fit, { motion } = tunedModel(old);
    const fit = this.fit = new Fit({ ...model, motion, spells }, old.noise, old.points, [
      old.estimate(),
      ...learnt,
    ]);
    if (old.terms.lasting) fit.terms.lasting?.takeOver(old.terms.lasting, fit.state);
    fit.redundancy = old.redundancy;
    fit.aim();
  }

  /**
   * By the residuals as they stand: a path is too stiff to hide outliers, and the next passes fit
   * it again.
   */
  #chooseNoise(): void {
    const { fit } = this, law = likeliestLaw(fit);
    if (law === fit.noise.law && fit.noise.loss === "mixture") return;
    fit.assume(this.#following(law));
    const assume = (noise: Noise): void => fit.assume({ ...noise, sigma: fit.noise.sigma });
    chooseNoise(fit, { bends: false, laws: [law], ways: () => [assume] });
  }

  #following(law: Law): Noise {
    const { noise } = this.fit;
    return cauchyFollowing(this.fit, law, law === noise.law ? noise.sigma / NARROWING : 0);
  }

  /** Alternates steps of the paths with new estimates of all that weighs them. */
  async #tune(tolerance: number, noise = () => bestNoise(this.fit, this.fit.noise)): Promise<void> {
    const { fit } = this, solver = fit.steps as RowSolver, edges = fit.length.length;
    const ascent = !this.#processNoises.isLocal && fit.terms.held.length > 0 &&
      new BiasAscent(fit);
    fit.terms.ranges.team.release();
    const step = hasFirmRounds(fit) ? ONE_STEP : A_PASS;
    for (let pass = 0, change = Infinity; pass < MOST_PASSES; pass++) {
      const { sigma } = fit.noise;
      fit.aim();
      this.#damping = fit.descend({ ...step, damping: this.#damping });
      keepSide(fit, sideOf(fit, false));
      // The last step's factor serves, unless it was damped.
      if (solver.damping > SLIGHT_DAMPING) {
        fit.linearize();
        solver.prepare(LEAST_RIDGE);
      }
      const inverse = solver.inverse(edges), bends = inverse.leverage.subarray(edges);
      const redundancy = edges - (solver.rank(inverse) - sum(bends));
      fit.redundancy = redundancy < LEAST_REDUNDANCY ? 0 : redundancy;
      const next = noise();
      if (ascent && change < STEADY) ascent.step();
      change = Math.max(
        this.#processNoises.update(fit, bends),
        2 * Math.abs(Math.log(next.sigma / sigma)),
      );
      fit.assume(next);
      await this.run.pause(1 - 1 / (1 + pass / 5));
      if (change <= tolerance && (!ascent || ascent.hasArrived)) break;
    }
  }
}

function hasFirmRounds({ countedRedundancy, likelihood, terms: { motion } }: Fit): boolean {
  return countedRedundancy >= FIRM_ROUND * motion!.bends.length && likelihood.roughness === 1;
}
