/** One tag of a live log: the model of `track` on its latest rounds, with the rest as a prior. */

import { Fit } from "../../fit/fit.ts";
import { marginalize, rowsForErrors } from "../../fit/marginalize.ts";
import { RowSolver } from "../../fit/row_solver.ts";
import { multilateratorOf, stationsOf } from "../../kinds/mod.ts";
import { copyPoint } from "../../linalg/small.ts";
import { median } from "../../linalg/vector.ts";
import type { GaussianPrior } from "../../model/gaussian_prior.ts";
import { type Model, tunedModel } from "../../model/model.ts";
import type { Noise } from "../../model/noise.ts";
import type { Estimate } from "../../model/variables.ts";
import { freeAxes, stationCount } from "../../network/network.ts";
import { type Calibrated, calibratedBy } from "../../report/estimates.ts";
import { Run } from "../../run.ts";
import { DECISIVE } from "../../search/driver.ts";
import { isHopeless } from "../../verdict/assess.ts";
import { hidesBiases } from "../../verdict/checks/common.ts";
import { errorOf } from "../../verdict/errors.ts";
import { Doubt } from "../../verdict/reasons.ts";
import { judge, type Trust } from "../../verdict/trust.ts";
import { knowsNoise } from "../../verdict/widening.ts";
import { alternativeGaps, CARRIED, keepSide, likelihoodAtFixes, sideOf } from "../branches.ts";
import { offerMirrorPaths } from "../mirror_path.ts";
import { placesOf, type Side, stepCosts } from "../places.ts";
import { BURST, spanOfRound } from "../rounds.ts";
import { smooth } from "../smooth.ts";
import { mayBeBlocked, spellsInResiduals } from "../spells/levels.ts";
import { amongStations } from "./among_stations.ts";
import { Round, type StationReading } from "./round.ts";
import { Schedule } from "./schedule.ts";
import type { SharedStations } from "./shared_stations.ts";
import type { Site, Station } from "./site.ts";
import { keepSpells, spellsOf } from "./spells.ts";
import { guessedScale, surveyedOffsets } from "./survey.ts";
import { Window } from "./window.ts";

/**
 * The rounds that are fitted for a fix, and those that are smoothed now and then to tune the model.
 */
const WINDOW = 5, HISTORY = 400;
/**
 * A bend is at most this much stiffer than a range: a tag that has stood still may start to move.
 * Rough readings count as ranges of the same quality, since their tags move no more wildly.
 */
const MOST_STIFFNESS = 24;
/** Stations heard in this many rounds are expected in the next. */
const RECENT = 3;
/**
 * With less redundancy than this a tuning has only guessed the noise, and teaches the other tags
 * nothing.
 */
const LEAST_TO_TEACH = 30;
const A_FIX = { iterations: 3, tolerance: 0.02 };
/**
 * A path can absorb a lasting error for this many rounds. So errors that show none are at first
 * this many times as wide, as those of a still tag are; less where other tags have shown none.
 */
const UNSEEN = { rounds: 8, ratio: 5, least: 2 };

/** What the last smoothing of the history has settled. */
interface Tuning {
  model: Model;
  noise: Noise;
  redundancy: number;
  processNoise: number;
  stride: number;
  side?: Side;
  /** How far off the mirror path lies, if that is an alternative solution. */
  mirror: number;
  /** One that holds for every fix. */
  doubt: number;
}

/** A window with its fit, whose last node is the fix. */
export interface Fitted {
  window: Window;
  fit: Fit;
  trust: Trust;
}

export interface LiveFix extends Fitted {
  point: Float64Array;
  doubt: number;
  /** Its covariance, packed; undefined where nothing tells the noise. */
  block?: Float64Array;
}

export class LiveTag {
  /** Whether the last round has readings that are to get a fix. */
  isOwing = false;
  /** The shared unknowns as of the last tuning, and as of the last fix. */
  calibrations: Calibrated[] = [];
  readonly #rounds: Round[] = [];
  #period = NaN;
  #tuning: Tuning | undefined;
  readonly #schedule = new Schedule();
  /**
   * What the next window takes over: the last `#kept` rounds, a prior for those before, and values
   * to start from.
   */
  #kept = 0;
  #marginal: GaussianPrior | undefined;
  #estimates: Estimate[] = [];
  #window: Window | undefined;
  #solver: RowSolver | undefined;
  /** What the other tags know of the last window's stations. */
  #sitePriors: GaussianPrior[] = [];

  /** No two tags have one `serial`. */
  constructor(readonly serial: number, readonly site: Site, readonly shared: SharedStations) {}

  get lastRound(): Round | undefined {
    return this.#rounds.at(-1);
  }

  /**
   * By the rule of `roundsOf`. Under a slow clock, too, once a station comes again after others.
   */
  beginsRound(readings: StationReading[]): boolean {
    const last = this.lastRound, [{ time, station }] = readings, { kind } = this.site;
    if (!last || kind.hasEvents) return time !== last?.time;
    const repeats = readings.some((reading) => last.has(reading.station));
    return time > last.time
      ? (repeats && !(time - last.began < BURST * this.#period)) ||
        time - last.began >= spanOfRound(kind) * this.#period
      : repeats && time === last.time && station !== last.readings.at(-1)!.station;
  }

  /** An event is dated by its first arrival, which may seem early on that receiver's own clock. */
  isLate(time: number): boolean {
    const { kind, options } = this.site, rounds = this.#rounds;
    return time < (this.lastRound?.began ?? -Infinity) &&
      (!kind.hasEvents || options.offset !== "each" || rounds.some(({ began }) => began === time));
  }

  add(readings: StationReading[], stamp: string): void {
    const rounds = this.#rounds;
    if (this.beginsRound(readings)) {
      rounds.push(
        new Round(this.site, (this.lastRound?.serial ?? -1) + 1, this.lastRound?.ongoing),
      );
      if (rounds.length > HISTORY) rounds.shift();
      this.#kept++;
    }
    const last = this.lastRound!;
    last.add(readings, stamp);
    // An event gets one fix. An arrival that comes after that still serves the later ones.
    this.isOwing = !(last.isFixed && this.site.kind.hasEvents);
  }

  /**
   * Whether the last round has all stations that the tag has lately heard, or at first all there
   * are.
   */
  isComplete(): boolean {
    const [last, ...before] = this.#rounds.slice(-1 - RECENT).reverse();
    return before.length === 0
      ? stationsHeard([last]) >= this.site.ids.length
      : before.every(({ readings }) => readings.every(({ station }) => last.has(station)));
  }

  async fix(): Promise<LiveFix> {
    const round = this.lastRound!, isDue = this.#schedule.isDue(round.serial);
    this.isOwing = false;
    round.isFixed = true;
    const fitted = isDue ? await this.#tune() : this.#advance(this.#tuning!);
    this.#keep(fitted, isDue);
    const { fit, trust, window } = fitted, node = fit.network.count - 1;
    if (isDue) keepSpells(window, this.#tuning!.model.spells ?? []);
    else {
      this.#schedule.watch(round.serial, fit, window.firstEdges.at(-2)!);
      if (trust.outlierCount > 0 && mayBeBlocked(fit.model)) {
        keepSpells(window, spellsInResiduals(fit, fit.model.spells));
      }
    }
    const growth = Math.max(this.#schedule.growth, this.#unseen(round, fit) ** 2);
    const block = trust.blocks.slice(6 * node).map((value) => value * growth);
    const doubt = this.#tuning!.doubt || trust.doubt[node];
    const point = amongStations(fit, errorOf(trust.blocks, node));
    return { ...fitted, point, doubt, block: knowsNoise(fit) ? block : undefined };
  }

  /** The factor on the errors for a lasting error that may not have shown yet. */
  #unseen({ serial }: Round, { model: { lasting } }: Fit): number {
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

  /** Smooths the whole history as `track` does, at first often and then ever more rarely. */
  async #tune(): Promise<Fitted> {
    const rounds = this.#rounds.slice(), { length } = rounds, { site } = this;
    this.#period = median(rounds.slice(1).map(({ began }, k) => began - rounds[k].began)) || NaN;
    const window = new Window(site, rounds, this.#period), { network, names, anchorSigma } = window;
    const priors = this.#sitePriors = this.shared.priorsFor(this.serial, window.stations);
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
    const { alternativeDistance, strides, ends } = branches, node = network.count - 1;
    const byWays = alternativeDistance[node];
    offerMirrorPaths(fit, branches);
    const trust = this.#judge(fit, alternativeDistance), model = tunedModel(fit);
    const tuning = this.#tuning = {
      model,
      noise: fit.noise,
      redundancy: fit.redundancy,
      processNoise: Math.max(
        length > 2 ? median(model.motion!.processNoise.subarray(node + 2 - length, node)) : 1,
        fit.likelihood.variance(0, 1) / fit.likelihood.roughness ** 2 / MOST_STIFFNESS,
      ),
      stride: strides.get(0) ?? 1,
      side: sideOf(fit, false),
      mirror: alternativeDistance[node] > byWays ? alternativeDistance[node] : 0,
      doubt: shared.size > 0
        ? Doubt.SHARED
        : isHopeless(fit)
        ? Doubt.MISFIT
        : hidesBiases(fit, trust.blocks)
        ? Doubt.MOVABLE
        : Doubt.NONE,
    };
    rounds.at(-1)!.ways = ends.get(0);
    this.#marginal = undefined;
    this.#schedule.tuned(rounds.at(-1)!.serial, fit);
    const isSure = !tuning.doubt && !trust.doubt[node] && fit.redundancy >= LEAST_TO_TEACH;
    if (site.hasUnknowns && isSure) this.shared.learn(this.serial, fit);
    return { window, fit, trust };
  }

  #advance({ model, noise, redundancy, processNoise, stride, side, mirror }: Tuning): Fitted {
    const window = new Window(
      this.site,
      this.#rounds.slice(-this.#kept),
      this.#period,
      this.#window,
    );
    const { network, names, anchorSigma, rounds, stations } = window, { count } = network;
    const node = count - 1, last = rounds.at(-1)!, before = rounds.at(-2)!;
    if (this.site.hasUnknowns && !isSameSet(stations, this.#window!.stations)) {
      this.#sitePriors = this.shared.priorsFor(this.serial, stations);
    }
    const start = window.points();
    copyPoint(start, node, start, node - 1);
    const motion = { ...model.motion!, processNoise: new Float64Array(count).fill(processNoise) };
    const priors = [...this.#sitePriors, ...this.#marginal ? [this.#marginal] : []];
    const fit = new Fit(
      { ...model, network, names, anchorSigma, priors, motion, spells: spellsOf(window) },
      noise,
      start,
      [...this.#sitePriors, ...this.#estimates],
    );
    fit.redundancy = redundancy;
    this.#solver = (fit.steps as RowSolver).follow(this.#solver);
    fit.terms.lasting?.carryOn(fit.state, window.firstEdges.at(-2)!);
    fit.measure();
    const multilaterator = multilateratorOf(likelihoodAtFixes(fit), fit.points);
    coast(fit, node);

    const isStation = stationsOf(network)!;
    const places = placesOf(multilaterator, node, isStation, side, before.ways?.places);
    const steps = places && before.ways &&
      stepCosts(before.ways.places, before.ways.costs, places, stride);
    const costs = places?.costs.map((cost, rank) => cost + (steps?.[rank] ?? 0)) ?? [];
    const best = costs.indexOf(Math.min(...costs));
    if (places && multilaterator.costAt(fit.points, node) / 2 > places.costs[best] + DECISIVE) {
      copyPoint(fit.points, node, places.points, best);
    }
    fit.aim();
    fit.descend(A_FIX);
    keepSide(fit, side);

    const carried = places?.isMerged && before.ways?.alternative || 0;
    const gaps = places ? alternativeGaps(places, costs, fit.points, stride) : [];
    last.ways = places ? { places, costs, alternative: Math.max(carried, ...gaps) } : before.ways;
    const alternative = Math.max(mirror, last.ways?.alternative ?? Infinity);
    return { window, fit, trust: this.#judge(fit, new Float64Array(count).fill(alternative)) };
  }

  /** Of the last node. */
  #judge(fit: Fit, distances: Float64Array): Trust {
    const { count, free } = fit.network, firstNode = count - 1;
    // With too few stations the path can swing about them, which taut ranges hide from its error.
    const isHeld = stationsHeard(this.#rounds.slice(-1 - CARRIED)) >= freeAxes(free[firstNode]);
    const alternativeDistance = isHeld ? distances : distances.with(firstNode, Infinity);
    const trust = judge({ fit, alternativeDistance, firstNode }, "window");
    // Where too few stations fix the frame, the errors have had a solver of their own.
    if (stationCount(fit.network) <= this.site.dim) rowsForErrors(fit);
    return trust;
  }

  /** Takes the fit's values for the next window, and marginalizes what will have left it. */
  #keep({ window, fit, trust }: Fitted, isTuned: boolean): void {
    const { rounds, stations, firstEdges } = window, { variables, biases } = fit.terms;
    rounds.forEach(({ point }, k) => copyPoint(point, 0, fit.points, stations.length + k));
    this.#window = window;
    this.#kept = Math.min(rounds.length, WINDOW - 1);
    const gone = rounds.length - this.#kept, firstKept = stations.length + gone;
    const stays = variables.localsFrom(biases, firstEdges[gone]), solver = fit.steps as RowSolver;
    const isCarried = (at: number): boolean =>
      variables.isOfFirstNodes(at, stations.length) || variables.isShared(at) || stays.has(at);
    const estimate = variables.estimate(fit.state, solver.order.filter(isCarried));
    const calibrated = calibratedBy(fit, trust);
    this.#estimates = isTuned ? [estimate] : [this.#estimates[0], estimate];
    this.calibrations = isTuned ? [calibrated] : [this.calibrations[0], calibrated];
    if (gone === 0) return;
    this.#marginal = marginalize(fit, {
      unknown: (at) => !isCarried(at) && variables.nodeAt(at) < firstKept,
      reading: (e) => e < firstEdges[gone],
      prior: this.#marginal,
    }, solver);
  }
}

/** How many different ones, references too. */
function stationsHeard(rounds: Round[]): number {
  const stations = new Set<Station>();
  for (const { readings } of rounds) {
    for (const { station, reference = station } of readings) stations.add(station).add(reference);
  }
  return stations.size;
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
