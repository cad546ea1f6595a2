/** One tag of a live log: the model of `track` on its latest rounds, with the rest as a prior. */

import { Fit } from "../../fit/fit.ts";
import { marginalize, rowsForErrors } from "../../fit/marginalize.ts";
import type { RowSolver } from "../../fit/row_solver.ts";
import { multilateratorOf } from "../../kinds/mod.ts";
import { separation } from "../../linalg/small.ts";
import type { GaussianPrior } from "../../model/gaussian_prior.ts";
import { tunedModel } from "../../model/model.ts";
import type { Estimate } from "../../model/variables.ts";
import { freeAxes, stationCount } from "../../network/network.ts";
import { scratchOf } from "../../network/stripes.ts";
import type { Team } from "../../parallel/team.ts";
import { calibratedBy, estimatesOf } from "../../report/estimates.ts";
import type { Estimates } from "../../result.ts";
import { Run } from "../../run.ts";
import { isHopeless } from "../../verdict/assess.ts";
import { hidesBiases } from "../../verdict/checks/common.ts";
import { errorOf } from "../../verdict/errors.ts";
import { Doubt } from "../../verdict/reasons.ts";
import { judge, type Trust } from "../../verdict/trust.ts";
import { knowsNoise } from "../../verdict/widening.ts";
import { CARRIED, keepSide, likelihoodAtFixes, sideOf } from "../branches.ts";
import { flatWithOpenSide, offerMirrorPaths } from "../mirror_path.ts";
import { smooth } from "../smooth.ts";
import { mayBeBlocked, spellsInResiduals } from "../spells/levels.ts";
import { amongStations } from "./among_stations.ts";
import { LastPlaces } from "./last_places.ts";
import { OpenRound } from "./round.ts";
import { Schedule } from "./schedule.ts";
import type { SharedStations } from "./shared_stations.ts";
import { Evidence, type SharedTunings } from "./shared_tunings.ts";
import type { Site, Station } from "./site.ts";
import { keepSpells, spellsOf } from "./spells.ts";
import { guessedScale, surveyedOffsets } from "./survey.ts";
import { priorsOnBiases, type Tuning, tuningOf } from "./tuning.ts";
import { Window } from "./window.ts";

/** The rounds that are fitted for a fix. */
const WINDOW = 5;
/**
 * With less redundancy than this a tuning has only guessed the noise, and teaches the other tags
 * nothing of the stations.
 */
const LEAST_TO_TEACH = 30;
const FIRST_STEP = { iterations: 1, tolerance: 0 }, MORE_STEPS = { iterations: 2, tolerance: 0.02 };
/**
 * One step settles a fix that it moves by less than so many standard deviations of a reading, if
 * each new reading has had this share of its full weight.
 */
const SETTLED = { move: 2, weight: 0.7 };
/**
 * A path can absorb a lasting error for this many rounds. So errors that show none are at first
 * this many times as wide, as those of a still tag are; less where other tags have shown none.
 */
const UNSEEN = { rounds: 8, ratio: 5, least: 2 };

/** A window with its fit, whose last node is the fix. */
export interface Fitted {
  window: Window;
  fit: Fit;
  trust: Trust;
}

/** It lasts until any tag of the site next takes a reading. */
export interface LiveFix extends Fitted {
  point: number[];
  doubt: number;
  /** Its covariance, packed; undefined where nothing tells the noise. */
  block?: number[];
}

/** What the tags of a site learn for each other. */
export interface Shared {
  stations: SharedStations;
  tunings: SharedTunings;
}

export class LiveTag {
  readonly round: OpenRound;
  readonly #schedule = new Schedule();
  readonly #places = new LastPlaces();
  #tuning: Tuning | undefined;
  #biasPriors: GaussianPrior[] = [];
  #evidence = new Evidence();
  /** From its last own smoothing: a doubt of every fix, and how far off a mirror path lies. */
  #doubt: number = Doubt.NONE;
  #mirror = 0;
  /** Whether its last fix had an alternative solution. */
  #hasRival = false;
  #smoothedEstimates: Estimates | undefined;
  /**
   * What the next window takes over: the rounds from this serial on, a prior for those before, the
   * stations that have unknowns, and values to start from.
   */
  #firstKept = 0;
  #marginal: GaussianPrior | undefined;
  #stations: Station[] = [];
  #values: Estimate = { keys: [], values: [] };
  /** What the other tags know of those stations. */
  #sitePriors: GaussianPrior[] = [];

  /** No two tags have one `serial`. */
  constructor(readonly serial: number, readonly site: Site, readonly shared: Shared) {
    this.round = new OpenRound(site);
  }

  async fix(): Promise<LiveFix> {
    const { round, round: { history }, shared: { tunings } } = this, { serial } = history;
    round.settle();
    tunings.fixes++;
    const fitted = this.#withoutSmoothing() ?? await this.#smooth();
    const { fit, trust, window } = fitted, node = fit.network.count - 1;
    const growth = Math.max(this.#schedule.growth, this.#unseen(serial, fit) ** 2);
    const block = [0, 1, 2, 3, 4, 5].map((k) => growth * trust.blocks[6 * node + k]);
    const doubt = this.#doubt || trust.doubt[node];
    this.#hasRival = doubt === Doubt.ALTERNATIVE;
    const point = amongStations(fit, errorOf(trust.blocks, node));
    return { window, fit, trust, point, doubt, block: knowsNoise(fit) ? block : undefined };
  }

  /**
   * As of its last own smoothing, and as of its last fix, which has only some of the stations.
   * Empty if its model has no shared unknowns.
   */
  estimates(): Estimates[] {
    if (!this.#tuning?.estimate.keys.length) return [];
    const { fit } = this.#lastWindow();
    const trust = this.#judge(fit, new Float64Array(fit.network.count));
    return [this.#smoothedEstimates ?? [], this.#estimatesOf(fit, trust)].flat();
  }

  #estimatesOf(fit: Fit, trust: Trust): Estimates {
    return estimatesOf(calibratedBy(fit, trust), this.site.unit, this.site.correction);
  }

  /** Undefined if the tag must be tuned by its own history first. */
  #withoutSmoothing(): Fitted | undefined {
    const { history } = this.round, schedule = this.#schedule, { tunings } = this.shared;
    const isDue = schedule.isDue(history.serial), rounds = isDue ? history.latest().length : 0;
    const isRenewed = isDue && this.#borrow(rounds);
    if (isDue && !isRenewed && (schedule.growth > 1 || tunings.hasTurn(rounds))) return undefined;
    const fitted = this.#advance(isRenewed),
      { window, fit, trust } = fitted,
      tuning = this.#tuning!;
    this.#evidence.add(fit, tuning, trust.leverage!, window.firstOfLast);
    const isBorrowed = tuning.tag !== this.serial;
    if (isBorrowed && !this.#evidence.allows(tuning)) return undefined;
    // Only a smoothing can weigh the mirror path.
    if (isRenewed && flatWithOpenSide(fit)) return undefined;
    this.#keep(fitted);
    // What came before a change would hide it.
    if (schedule.watch(history.serial, fit, window.firstOfLast)) this.#evidence = new Evidence();
    if (trust.outlierCount > 0 && mayBeBlocked(fit.model)) {
      keepSpells(window, spellsInResiduals(fit, fit.model.spells));
    }
    return fitted;
  }

  #borrow(rounds: number): boolean {
    // Its whole history may settle what single rounds leave open.
    if (this.#doubt || this.#mirror || this.#hasRival) return false;
    const { serial, round } = this;
    const tuning = this.shared.tunings.lend({
      serial,
      rounds,
      hasSigmas: round.history.hasSigmas(),
      evidence: this.#evidence,
      tuning: this.#tuning,
      values: this.#values,
    });
    if (!tuning) return false;
    round.period = round.history.period();
    this.#places.forgetStride();
    if (tuning.tag !== serial) this.#smoothedEstimates = undefined;
    this.#adopt(tuning);
    return true;
  }

  #adopt(tuning: Tuning): void {
    if (tuning !== this.#tuning) this.#evidence = new Evidence();
    this.#tuning = tuning;
    this.#biasPriors = priorsOnBiases(tuning, this.serial);
    this.#schedule.tuned(this.round.history.serial, tuning.usualSquare);
  }

  /** The factor on the errors for a lasting error that may not have shown yet. */
  #unseen(serial: number, { model: { lasting } }: Fit): number {
    const { tried } = this.site;
    if (serial + 1 === UNSEEN.rounds) {
      tried.tags++;
      tried.lasting += Number(!!lasting);
    }
    // By Laplace's rule.
    const odds = (tried.lasting + 1) / (tried.tags - tried.lasting + 1);
    const ratio = Math.max(UNSEEN.least, UNSEEN.ratio * Math.sqrt(Math.min(1, odds)));
    return lasting ? 0 : ratio * Math.min(1, UNSEEN.rounds / (serial + 1)) ** 2;
  }

  /** Smooths the whole history as `track` does. */
  async #smooth(): Promise<Fitted> {
    const { site, round, round: { history }, shared: { stations, tunings } } = this;
    const window = new Window(site, history, history.latest(), round.period = history.period());
    const { network, names, anchorSigma } = window, node = network.count - 1;
    const priors = this.#sitePriors = stations.priorsFor(this.serial, window.stations);
    const given = {
      ...site.modelOf({ network, names, anchorSigma }),
      priors,
      spells: spellsOf(window),
    };
    const { fit, branches, shared } = await smooth(given, window.points(), new Run({}), [
      ...guessedScale(window),
      ...surveyedOffsets(window),
      ...priors,
    ]);
    const { alternativeDistance } = branches, byWays = alternativeDistance[node];
    this.#places.takeOver(history.serial, branches);
    this.#places.side = sideOf(fit, false);
    offerMirrorPaths(fit, branches);
    const trust = this.#judge(fit, alternativeDistance),
      tuning = tuningOf(this.serial, fit, history.hasSigmas());
    this.#mirror = alternativeDistance[node] > byWays ? alternativeDistance[node] : 0;
    this.#doubt = shared.size > 0
      ? Doubt.SHARED
      : isHopeless(fit)
      ? Doubt.MISFIT
      : hidesBiases(fit, trust.blocks)
      ? Doubt.MOVABLE
      : Doubt.NONE;
    this.#adopt(tuning);
    tunings.takeTurn(tuning.rounds);
    // Unknowns that were asked for are each tag's own, and only its own path can tell them.
    const hasOwn = site.hasUnknowns || given.offset || given.scale || given.biases;
    if (!hasOwn && !this.#doubt && knowsNoise(fit)) tunings.offer(tuning);
    const isSure = !this.#doubt && !trust.doubt[node] && fit.redundancy >= LEAST_TO_TEACH;
    if (site.hasUnknowns && isSure) stations.learn(this.serial, fit);
    this.#smoothedEstimates = this.#estimatesOf(fit, trust);
    this.#marginal = undefined;
    this.#keep({ window, fit, trust });
    keepSpells(window, tunedModel(fit).spells ?? []);
    return { window, fit, trust };
  }

  /** The rounds that are kept and any after them, at the values that they were left with. */
  #lastWindow(scratch?: Team): { window: Window; fit: Fit } {
    const { site, round: { history, period } } = this, tuning = this.#tuning!;
    const rounds = history.latest(history.serial + 1 - this.#firstKept);
    const window = new Window(site, history, rounds, period, this.#stations, scratch);
    const { network, names, anchorSigma, stations } = window, { count } = network;
    if (site.hasUnknowns && !isSameSet(stations, this.#stations)) {
      this.#sitePriors = this.shared.stations.priorsFor(this.serial, stations);
    }
    const processNoise = scratchOf(network).floats(count).fill(tuning.processNoise);
    const motion = { processNoise, climbing: tuning.climbing };
    const priors = [...this.#sitePriors, ...this.#biasPriors];
    if (this.#marginal) priors.push(this.#marginal);
    const fit = new Fit(
      { ...tuning.model, network, names, anchorSigma, priors, motion, spells: spellsOf(window) },
      tuning.noise,
      window.points(),
      [...this.#sitePriors, tuning.estimate, this.#values],
    );
    fit.redundancy = tuning.redundancy;
    return { window, fit };
  }

  /** `isRenewed`: the tuning has just been borrowed. */
  #advance(isRenewed: boolean): Fitted {
    const { window, fit } = this.#lastWindow(this.site.scratch), { count } = fit.network;
    const places = this.#places;
    if (isRenewed) places.side = sideOf(fit, false);
    if (fit.terms.lasting) {
      fit.terms.lasting.carryOn(fit.state, window.firstOfLast);
      fit.measure();
    }
    const multilaterator = multilateratorOf(likelihoodAtFixes(fit), fit.points);
    coast(fit, count - 1);
    const hasPlaces = places.extend(this.round.history.serial, multilaterator);
    fit.aim();
    descend(fit, window.firstOfLast);
    keepSide(fit, places.side);
    if (hasPlaces) places.weigh(fit);
    const alternative = Math.max(this.#mirror, places.alternative);
    const distances = this.site.scratch.floats(count).fill(alternative);
    return { window, fit, trust: this.#judge(fit, distances) };
  }

  /** Of the last node. */
  #judge(fit: Fit, distances: Float64Array): Trust {
    const { count, free } = fit.network, firstNode = count - 1, { history } = this.round;
    // With too few stations the path can swing about them, which taut ranges hide from its error.
    const axes = freeAxes(free[firstNode]);
    const isHeld = history.stationsHeard(history.last - CARRIED, axes) === axes;
    const alternativeDistance = isHeld ? distances : distances.with(firstNode, Infinity);
    const trust = judge({ fit, alternativeDistance, firstNode }, "window");
    // Where too few stations fix the frame, the errors have had a solver of their own.
    if (stationCount(fit.network) <= this.site.dim) rowsForErrors(fit);
    return trust;
  }

  /** Marginalizes what will have left the next window, and keeps the values of what stays. */
  #keep({ window, fit }: Fitted): void {
    const { rounds, stations, firstEdges } = window, { variables, biases } = fit.terms;
    const gone = Math.max(0, rounds.length + 1 - WINDOW), firstKept = stations.length + gone;
    window.keepPoints(fit.points);
    this.#firstKept = this.round.history.dropped + rounds[gone];
    if (this.site.hasUnknowns) this.#stations = window.latestStations();
    const stays = variables.localsFrom(biases, firstEdges[gone]), solver = fit.steps as RowSolver;
    const isCarried = (at: number): boolean =>
      at < variables.coordinates
        ? variables.isOfFirstNodes(at, stations.length)
        : variables.isShared(at) || stays.has(at);
    const carried = [];
    for (const at of solver.order) if (isCarried(at)) carried.push(at);
    if (gone > 0) {
      this.#marginal = marginalize(fit, {
        unknown: (at) => !isCarried(at) && variables.nodeAt(at) < firstKept,
        reading: (e) => e < firstEdges[gone],
        prior: this.#marginal,
      }, solver);
    }
    this.#values = variables.estimate(fit.state, carried);
  }
}

/** The last node's readings are those from `firstEdge` on. */
function descend(fit: Fit, firstEdge: number): void {
  const { points, likelihood, length, weight, network: { count } } = fit;
  const start = scratchOf(fit.network).copy(points);
  fit.descend(FIRST_STEP);
  const square = separation(points, count - 1, start, count - 1) ** 2;
  for (let e = firstEdge; e < length.length; e++) {
    const variance = likelihood.variance(e, length[e]);
    if (square < SETTLED.move ** 2 * variance && weight[e] * variance > SETTLED.weight) continue;
    return void fit.descend(MORE_STEPS);
  }
}

function isSameSet(a: Station[], b: Station[]): boolean {
  return a.length === b.length && a.every((station) => b.includes(station));
}

/** Moves the node on at the velocity before it, for no longer than that was seen. */
function coast({ points, network: { paths } }: Fit, node: number): void {
  const { time } = paths!;
  const share = Math.min(1, (time[node] - time[node - 1]) / (time[node - 1] - time[node - 2])) || 0;
  for (let at = 3 * node; at < 3 * node + 3 && share; at++) {
    points[at] += share * (points[at - 3] - points[at - 6]);
  }
}
