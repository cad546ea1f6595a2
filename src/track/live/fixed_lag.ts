/** The model of `track` on a live tag's latest rounds, with the rest as a prior. */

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
import { judge, type Trust } from "../../verdict/trust.ts";
import { type Branches, CARRIED, keepSide, likelihoodAtFixes, sideOf } from "../branches.ts";
import { offerMirrorPaths } from "../mirror_path.ts";
import type { Side } from "../places.ts";
import { mayBeBlocked, spellsInResiduals } from "../spells/levels.ts";
import { LastPlaces } from "./last_places.ts";
import type { OpenRound } from "./round.ts";
import type { Station } from "./live_site.ts";
import { keepSpells, spellsOf } from "./spells.ts";
import { priorsOnBiases, type Tuning } from "./tuning.ts";
import { Window } from "./window.ts";

/** The rounds that are fitted for a fix. */
const WINDOW = 5;
const FIRST_STEP = { iterations: 1, tolerance: 0 }, MORE_STEPS = { iterations: 2, tolerance: 0.02 };
/** One step settles a fix that it moves less: in a reading's standard deviations, and in its length. */
const SETTLED = { sigmas: 2, share: 0.03 };

/** A window with its fit, whose last node is the fix. */
export interface Fitted {
  window: Window;
  fit: Fit;
  trust: Trust;
}

export class FixedLag {
  /** Of the unknowns that go on from one window to the next, but for the fixes. */
  values: Estimate = { keys: [], values: [] };
  /** How far off a mirror path lies, if the last smoothing has left that an alternative solution. */
  #mirror = 0;
  readonly #places = new LastPlaces();
  #side: Side | undefined;
  /** The next window has the rounds from this serial on, and a prior for those before. */
  #firstKept = 0;
  #marginal: GaussianPrior | undefined;
  /** The last window's stations, if they have unknowns, and what the other tags know of those. */
  #stations: Station[] = [];
  #sitePriors: GaussianPrior[] = [];

  /** `serial` is the tag's. */
  constructor(
    private readonly serial: number,
    private readonly round: OpenRound,
    private readonly priorsFor: (stations: Station[]) => GaussianPrior[],
  ) {}

  /** Fits the open round. `isNew`: the tuning has just been borrowed. */
  advance(tuning: Tuning, isNew: boolean): Fitted {
    const { site: { scratch }, history } = this.round, places = this.#places;
    const { window, fit } = this.#nextWindow(tuning, scratch), { count } = fit.network;
    if (isNew) this.#side = sideOf(fit, false);
    if (fit.terms.lasting) {
      fit.terms.lasting.carryOn(fit.state, window.firstOfLast);
      fit.measure();
    }
    const multilaterator = multilateratorOf(likelihoodAtFixes(fit), fit.points);
    coast(fit, count - 1);
    const hasPlaces = places.extend(history.serial, multilaterator, this.#side);
    fit.aim();
    descend(fit);
    keepSide(fit, this.#side);
    if (hasPlaces) places.weigh(fit);
    const distances = scratch.floats(count).fill(Math.max(this.#mirror, places.alternative));
    return { window, fit, trust: this.#judge(fit, distances) };
  }

  /** Goes on from what `advance` has fitted. */
  accept({ window, fit, trust }: Fitted): void {
    this.#keep(window, fit);
    if (trust.outlierCount > 0 && mayBeBlocked(fit.model)) {
      keepSpells(window, spellsInResiduals(fit, fit.model.spells));
    }
  }

  /** Goes on from a smoothing of the whole history instead, and judges its last fix. */
  restart(window: Window, fit: Fit, branches: Branches): Fitted {
    const { alternativeDistance } = branches, node = fit.network.count - 1;
    const byWays = alternativeDistance[node];
    this.#places.takeOver(this.round.history.serial, branches);
    this.#side = sideOf(fit, false);
    offerMirrorPaths(fit, branches);
    this.#mirror = alternativeDistance[node] > byWays ? alternativeDistance[node] : 0;
    const trust = this.#judge(fit, alternativeDistance);
    this.#sitePriors = [...fit.model.priors!];
    this.#marginal = undefined;
    this.#keep(window, fit);
    keepSpells(window, tunedModel(fit).spells ?? []);
    return { window, fit, trust };
  }

  /** What is kept, with its errors. */
  standing(tuning: Tuning): Fitted {
    this.round.convert();
    const { window, fit } = this.#nextWindow(tuning);
    return { window, fit, trust: this.#judge(fit, new Float64Array(fit.network.count)) };
  }

  /** The rounds that are kept and any after them, at the values that they were left with. */
  #nextWindow(tuning: Tuning, scratch?: Team): { window: Window; fit: Fit } {
    const { site, history, period } = this.round;
    const rounds = history.latest(history.serial + 1 - this.#firstKept);
    const window = new Window(site, history, rounds, period, this.#stations, scratch);
    const { network, names, anchorSigma, stations } = window, { count } = network;
    if (site.hasUnknowns && !isSameSet(stations, this.#stations)) {
      this.#sitePriors = this.priorsFor(stations);
    }
    const processNoise = scratchOf(network).floats(count).fill(tuning.processNoise);
    const motion = { processNoise, climbing: tuning.climbing };
    const priors = [...this.#sitePriors, ...priorsOnBiases(tuning, this.serial)];
    if (this.#marginal) priors.push(this.#marginal);
    const fit = new Fit(
      { ...tuning.model, network, names, anchorSigma, priors, motion, spells: spellsOf(window) },
      tuning.noise,
      window.points(),
      [...this.#sitePriors, tuning.estimate, this.values],
    );
    fit.redundancy = tuning.redundancy;
    return { window, fit };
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
    if (stationCount(fit.network) <= this.round.site.dim) rowsForErrors(fit);
    return trust;
  }

  /** Marginalizes what will have left the next window, and keeps the values of what stays. */
  #keep(window: Window, fit: Fit): void {
    const { rounds, stations, firstEdges } = window, { variables, biases } = fit.terms;
    const gone = Math.max(0, rounds.length + 1 - WINDOW), firstKept = stations.length + gone;
    window.keepPoints(fit.points);
    this.#firstKept = this.round.history.dropped + rounds[gone];
    if (this.round.site.hasUnknowns) this.#stations = window.latestStations();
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
    this.values = variables.estimate(fit.state, carried);
  }
}

function descend(fit: Fit): void {
  const { points, likelihood, length, network: { count } } = fit, last = length.length - 1;
  const start = scratchOf(fit.network).copy(points);
  fit.descend(FIRST_STEP);
  const move = separation(points, count - 1, start, count - 1);
  const sigma = Math.sqrt(likelihood.variance(last, length[last]));
  if (move > Math.min(SETTLED.sigmas * sigma, SETTLED.share * length[last])) {
    fit.descend(MORE_STEPS);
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
