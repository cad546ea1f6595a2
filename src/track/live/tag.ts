/** One tag of a live log: when it is smoothed, when it borrows a tuning, and its fixes. */

import type { Fit } from "../../fit/fit.ts";
import { calibratedBy, estimatesOf } from "../../report/estimates.ts";
import type { Estimates } from "../../result.ts";
import { Run } from "../../run.ts";
import { isHopeless } from "../../verdict/assess.ts";
import { hidesBiases } from "../../verdict/checks/common.ts";
import { errorOf } from "../../verdict/errors.ts";
import { Doubt } from "../../verdict/reasons.ts";
import { knowsNoise } from "../../verdict/widening.ts";
import { flatWithOpenSide } from "../mirror_path.ts";
import { smooth } from "../smooth.ts";
import { tagLevels } from "../survey.ts";
import { amongStations } from "./among_stations.ts";
import { Evidence } from "./evidence.ts";
import { type Fitted, FixedLag } from "./fixed_lag.ts";
import { OpenRound } from "./round.ts";
import { Schedule } from "./schedule.ts";
import type { SharedStations } from "./shared_stations.ts";
import type { SharedTunings } from "./shared_tunings.ts";
import type { LiveSite } from "./live_site.ts";
import { spellsOf } from "./spells.ts";
import { guessedScale, surveyedOffsets } from "./survey.ts";
import { type Tuning, tuningOf } from "./tuning.ts";
import { Window } from "./window.ts";

/**
 * With less redundancy than this a tuning has only guessed the noise, and teaches the other tags
 * nothing of the stations.
 */
const LEAST_TO_TEACH = 30;
/**
 * A path can absorb a lasting error for this many rounds. So errors that show none are at first
 * this many times as wide, as those of a still tag are; less where other tags have shown none.
 */
const UNSEEN = { rounds: 8, ratio: 5, least: 2 };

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
  readonly #lag: FixedLag;
  readonly #schedule: Schedule;
  #tuning: Tuning | undefined;
  #evidence = new Evidence();
  /** From its last own smoothing: a doubt of every fix, and the shared unknowns. */
  #doubt: number = Doubt.NONE;
  #smoothedEstimates: Estimates | undefined;
  /** Whether its last fix had an alternative solution. */
  #hadAlternative = false;

  /** No two tags have one `serial`. A tag that starts afresh may keep its `round`, with a history. */
  constructor(
    readonly serial: number,
    readonly site: LiveSite,
    readonly shared: Shared,
    readonly round = new OpenRound(site),
  ) {
    this.#schedule = new Schedule(round.history.dropped);
    this.#lag = new FixedLag(serial, this.round, (some) => shared.stations.priorsFor(serial, some));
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
    this.#hadAlternative = doubt === Doubt.ALTERNATIVE;
    const point = amongStations(fit, errorOf(trust.blocks, node));
    return { window, fit, trust, point, doubt, block: knowsNoise(fit) ? block : undefined };
  }

  /**
   * As of its last own smoothing, and as of its last fix, which has only some of the stations.
   * Empty if its model has no shared unknowns.
   */
  estimates(): Estimates[] {
    if (!this.#tuning?.estimate.keys.length) return [];
    const latest = this.#estimatesOf(this.#lag.standing(this.#tuning));
    return this.#smoothedEstimates ? [this.#smoothedEstimates, latest] : [latest];
  }

  #estimatesOf({ fit, trust }: Fitted): Estimates {
    return estimatesOf(calibratedBy(fit, trust), this.site.unit, this.site.correction);
  }

  /** Undefined if the tag must be tuned by its own history first. */
  #withoutSmoothing(): Fitted | undefined {
    const { history } = this.round, schedule = this.#schedule, { tunings } = this.shared;
    const isDue = schedule.isDue(history.serial), isNew = isDue && this.#borrow();
    // A tag that fits worse cannot wait for its turn.
    const mayRenew = !this.#tuning || schedule.growth > 1 || tunings.hasTurn(history.length);
    if (isDue && !isNew && mayRenew) return undefined;
    const tuning = this.#tuning!, fitted = this.#lag.advance(tuning, isNew);
    const { window: { firstOfLast }, fit, trust } = fitted;
    this.#evidence.add(fit, tuning, trust.leverage!, firstOfLast);
    if (tuning.tag !== this.serial && !this.#evidence.allows(tuning)) return undefined;
    // Only a smoothing can weigh the mirror path.
    if (isNew && flatWithOpenSide(fit)) return undefined;
    this.#lag.accept(fitted);
    // What came before a change would hide it.
    if (schedule.watch(history.serial, fit, firstOfLast)) this.#evidence = new Evidence();
    return fitted;
  }

  #borrow(): boolean {
    // Only its whole history can lift a doubt, or settle what single rounds leave open.
    if (this.#doubt || this.#hadAlternative) return false;
    const { serial, round } = this;
    const tuning = this.shared.tunings.lend({
      serial,
      rounds: round.history.length,
      hasSigmas: round.hasSigmas,
      evidence: this.#evidence,
      tuning: this.#tuning,
      values: this.#lag.values,
    });
    if (!tuning) return false;
    round.period = round.history.period();
    if (tuning.tag !== serial) this.#smoothedEstimates = undefined;
    this.#adopt(tuning);
    return true;
  }

  #adopt(tuning: Tuning): void {
    if (tuning !== this.#tuning) this.#evidence = new Evidence();
    this.#tuning = tuning;
    this.#schedule.tuned(this.round.history.serial, tuning.usualSquare);
  }

  /** The factor on the errors for a lasting error that may not have shown yet. */
  #unseen(serial: number, { model: { lasting, noiseOptions } }: Fit): number {
    if (noiseOptions!.usual?.lasting === null) return 0;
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
    const { serial, site, round, round: { history }, shared: { stations, tunings } } = this;
    const window = new Window(site, history, history.latest(), round.period = history.period());
    const { network, names, anchorSigma } = window;
    const priors = stations.priorsFor(serial, window.stations);
    const given = {
      ...site.modelOf({ network, names, anchorSigma }),
      priors,
      spells: spellsOf(window),
    };
    const { fit, branches, shared } = await smooth(given, window.points(), new Run({}), [
      ...guessedScale(window),
      ...tagLevels(given),
      ...surveyedOffsets(window),
      ...priors,
    ]);
    const fitted = this.#lag.restart(window, fit, branches), { trust } = fitted;
    const tuning = tuningOf(serial, fit, round.hasSigmas);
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
    const isSure = !this.#doubt && !trust.doubt[network.count - 1] &&
      fit.redundancy >= LEAST_TO_TEACH;
    if (site.hasUnknowns && isSure) stations.learn(serial, fit);
    this.#smoothedEstimates = this.#estimatesOf(fitted);
    return fitted;
  }
}
