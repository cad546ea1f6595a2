/** One tag of a live log: the model of `track` on its latest rounds, with the rest as a prior. */

import { Fit } from "../../fit/fit.ts";
import { multilateratorOf } from "../../locate/hyperbolic.ts";
import { RowSolver } from "../../fit/row_solver.ts";
import { sequence } from "../../linalg/lists.ts";
import { copyPoint } from "../../linalg/small.ts";
import { median } from "../../linalg/vector.ts";
import type { Model } from "../../model/model.ts";
import type { Noise } from "../../model/noise.ts";
import { freeAxes, type Network } from "../../network/network.ts";
import type { Run } from "../../run.ts";
import { DECISIVE } from "../../search/driver.ts";
import { isHopeless } from "../../verdict/assess.ts";
import { errorOf, type Errors, errorsOf } from "../../verdict/errors.ts";
import { Doubt } from "../../verdict/trust.ts";
import { knowsNoise } from "../../verdict/widening.ts";
import { alternativeGaps, CARRIED, keepSide, likelihoodAtFixes, sideOf } from "../branches.ts";
import { doubtOf, doubtStations, judgeFixes } from "../doubts.ts";
import { placesOf, type Side, stepCosts } from "../places.ts";
import { SPAN } from "../rounds.ts";
import { smooth } from "../smooth.ts";
import { fold } from "./fold.ts";
import {
  type Heard,
  type Memory,
  type Owner,
  type Round,
  type Setting,
  type Station,
  Window,
} from "./window.ts";

/** The rounds that are fitted for a fix, and those that are smoothed now and then to tune the model. */
const WINDOW = 5, HISTORY = 400;
/** The next tuning comes after this share of the rounds so far, and after this many at most. */
const BETWEEN = { share: 0.4, most: 1600 };
/** A bend is at most this much stiffer than a range: a tag that has stood still may start to move. */
const MOST_STIFFNESS = 24;
/** Stations heard in this many rounds are expected in the next. */
const RECENT = 3;
/** In the follower's unit: what the reference of a difference is taken to read. Any length serves. */
const LEVEL = 1;
const A_FIX = { iterations: 3, tolerance: 0.02 };
/**
 * A path can absorb a lasting error for this many rounds. So errors that show none are at first this
 * many times as wide, as those of a still tag are.
 */
const UNSEEN = { rounds: 8, ratio: 5 };

/** What the last smoothing of the history has settled. */
interface Tuning {
  model: Omit<Model, "network">;
  noise: Noise;
  redundancy: number;
  processNoise: number;
  stride: number;
  side?: Side;
  /** How far off the mirror path lies, if that is a rival. */
  mirror: number;
  /** One that holds for every fix. */
  doubt: number;
}

export interface LiveFix {
  point: Float64Array;
  stamp: string;
  time: number;
  doubt: number;
  /** Its covariance, packed; undefined where nothing tells the noise. */
  block?: Float64Array;
  /** For each reading of its round: measured less fitted, with its lasting error. */
  misses: { station: Station; miss: number; isOutlier: boolean }[];
}

/** The offsets and the log of the scale, each with its standard deviation as of the last tuning. */
export type Estimates = Map<Owner, { value: number; error: number }>;

export class LiveTag {
  /** Whether the last round has readings that no fix has used. */
  isOwing = false;
  readonly estimates: Estimates = new Map();
  #rounds: Round[] = [];
  #period = NaN;
  #tuning: Tuning | undefined;
  #untilTuning = 0;
  /** Of the rounds before the last `#kept`. */
  #memory: Memory | undefined;
  #kept = 0;
  #solver: RowSolver | undefined;

  constructor(
    readonly setting: Setting,
    /** All but the motion, before any tuning. */
    readonly modelOf: (network: Network) => Model,
    readonly run: Run,
  ) {}

  /** The time before which a reading is too late for the last round. */
  get began(): number {
    return this.#rounds.at(-1)?.heard[0].time ?? -Infinity;
  }

  /** By the rule of `roundsOf`. Under a slow clock, too, once a station comes again after others. */
  beginsRound(heard: Heard[]): boolean {
    const last = this.#rounds.at(-1), { time } = heard[0];
    if (!last) return true;
    const repeats = heard.some((own) => last.heard.some((old) => isSameLink(old, own)));
    return time > last.time
      ? repeats || time - this.began >= SPAN * this.#period
      : repeats && time === last.time && heard[0].station !== last.heard.at(-1)!.station;
  }

  add(heard: Heard[], stamp: string): void {
    const rounds = this.#rounds, { time } = heard[0];
    if (this.beginsRound(heard)) {
      rounds.push({
        heard: [],
        time,
        stamp,
        serial: (rounds.at(-1)?.serial ?? -1) + 1,
        point: Float64Array.of(0.5, -0.4, this.setting.dim === 3 ? -1 : 0),
      });
      if (rounds.length > HISTORY) rounds.shift();
      this.#untilTuning--;
      this.#kept++;
    }
    const last = rounds.at(-1)!;
    // A clock that stands still must not fill the memory.
    for (const each of last.heard.length < HISTORY ? heard : []) {
      const { reference } = each,
        own = reference && { ...each, station: reference, distance: LEVEL };
      if (own && !last.heard.some((old) => isSameLink(old, own))) last.heard.push(own);
      last.heard.push(own ? { ...each, distance: LEVEL + each.distance } : each);
    }
    if (time >= last.time) Object.assign(last, { time, stamp });
    this.isOwing = true;
  }

  /** Whether the last round has all stations that the tag has lately heard, or at first `all`. */
  isComplete(all: number): boolean {
    const [last, ...before] = this.#rounds.slice(-1 - RECENT).reverse();
    const has = (old: Heard): boolean => last.heard.some((own) => isSameLink(old, own));
    return before.length === 0
      ? new Set(last.heard.map(({ station }) => station)).size >= all
      : before.every(({ heard }) => heard.every(has));
  }

  async fix(): Promise<LiveFix> {
    this.isOwing = false;
    const isDue = this.#untilTuning <= 0 || this.#rounds.length === 1;
    const { fit, window, errors, alternative } = isDue
      ? await this.#tune()
      : this.#advance(this.#tuning!);
    const { network, length, likelihood, terms: { ranges } } = fit, node = network.count - 1;
    const { point, stamp, time, heard, serial } = window.rounds.at(-1)!;
    const unseen = fit.model.lasting
      ? 0
      : UNSEEN.ratio * Math.min(1, UNSEEN.rounds / (serial + 1)) ** 2;
    const block = errors.blocks.slice(6 * node).map((value) => value * Math.max(1, unseen ** 2));
    // With too few stations the path can swing about them, which taut ranges hide from its error.
    const recent = this.#rounds.slice(-1 - CARRIED).flatMap(({ heard }) =>
      heard.map(({ station }) => station)
    );
    const isHeld = new Set(recent).size >= freeAxes(network.free[node]) && !errors.movable[node];
    const error = isHeld ? errorOf(errors.blocks, node) : Infinity;
    const doubt = this.#tuning!.doubt || doubtOf(fit, node, error, alternative, errors.rejected);
    const misses = heard.map(({ station }, k) => {
      const e = length.length - heard.length + k;
      return {
        station,
        miss: likelihood.residual(e, length[e]) + ranges.lastingOf(e),
        isOutlier: !!errors.outlier[e],
      };
    });
    return { point, stamp, time, doubt, block: knowsNoise(fit) ? block : undefined, misses };
  }

  /** Smooths the whole history as `track` does, at first often and then ever more rarely. */
  async #tune(): Promise<Fitted> {
    const rounds = this.#rounds, { length } = rounds;
    this.#untilTuning = Math.min(
      BETWEEN.most,
      Math.ceil(BETWEEN.share * (rounds.at(-1)!.serial + 1)),
    );
    this.#period =
      median(rounds.slice(1).map(({ heard }, k) => heard[0].time - rounds[k].heard[0].time)) || NaN;
    const window = new Window(rounds, this.#period, this.setting), node = window.network.count - 1;
    const { fit, branches } = await smooth(this.modelOf(window.network), window.points(), this.run);
    const { alternativeDistance, strides, ends } = branches, byWays = alternativeDistance[node];
    const errors = judgeFixes(fit, alternativeDistance), before = errors.doubt.slice();
    doubtStations(fit, errors, null, []);
    const { network: _, processNoise, ...model } = fit.model;
    this.#tuning = {
      model,
      noise: fit.noise,
      redundancy: fit.redundancy,
      processNoise: Math.max(
        length > 2 ? median(processNoise!.subarray(node + 2 - length, node)) : 1,
        fit.likelihood.variance(0, 1) / MOST_STIFFNESS,
      ),
      stride: strides.get(0) ?? 1,
      side: sideOf(fit, false),
      mirror: alternativeDistance[node] > byWays ? alternativeDistance[node] : 0,
      doubt: isHopeless(fit)
        ? Doubt.MISFIT
        : errors.doubt[node] === before[node]
        ? Doubt.NONE
        : errors.doubt[node],
    };
    rounds.at(-1)!.ways = ends.get(0);
    this.estimates.clear();
    this.#memory = undefined;
    this.#keep(fit, window, errors);
    return { fit, window, errors, alternative: alternativeDistance[node] };
  }

  #advance({ model, noise, redundancy, processNoise, stride, side, mirror }: Tuning): Fitted {
    const window = new Window(this.#rounds.slice(-this.#kept), this.#period, this.setting);
    const { network, rounds } = window, { count, paths } = network, node = count - 1;
    const owners = window.owners(model), past = this.#memory && window.recall(this.#memory, owners);
    const start = new Float64Array(3 * count + owners.length),
      last = rounds.at(-1)!,
      before = rounds.at(-2)!;
    start.set(window.points());
    copyPoint(start, node, start, node - 1);
    owners.forEach((owner, k) =>
      start[3 * count + k] = this.estimates.get(owner)?.value ?? (owner as Heard).lasting ?? 0
    );
    const fit = new Fit(
      { ...model, network, past, processNoise: new Float64Array(count).fill(processNoise) },
      noise.law === "weighted" && !network.sigma ? { ...noise, law: "absolute" } : noise,
      start,
    );
    fit.redundancy = redundancy;
    this.#solver = (fit.steps as RowSolver).follow(this.#solver);
    // A new reading starts with the lasting error of its link's last.
    const { lasting } = fit.terms;
    for (let e = network.from.length - last.heard.length; lasting && e < network.from.length; e++) {
      if (lasting.before[e] >= 0) {
        fit.state[lasting.first + e] = fit.state[lasting.first + lasting.before[e]];
      }
    }
    fit.measure();
    const multilaterator = multilateratorOf(likelihoodAtFixes(fit), fit.points);
    coast(fit, node);

    const places = placesOf(
      multilaterator,
      node,
      Uint8Array.from(paths!.tag, (tag) => -tag),
      side,
      before.ways?.places,
    );
    const steps = places && before.ways &&
      stepCosts(before.ways.places, before.ways.costs, places, stride);
    const costs = places?.costs.map((cost, rank) => cost + (steps?.[rank] ?? 0)) ?? [];
    const best = costs.indexOf(Math.min(...costs));
    if (places && multilaterator.costAt(fit.points, node) / 2 > places.costs[best] + DECISIVE) {
      copyPoint(fit.points, node, places.points, best);
    }
    fit.terms.ranges.lags.aim(fit.points);
    fit.measure();
    fit.descend(A_FIX);
    keepSide(fit, side);

    const carried = places?.isMerged && before.ways?.alternative || 0;
    last.ways = places
      ? {
        places,
        costs,
        alternative: Math.max(carried, ...alternativeGaps(places, costs, fit.points, stride)),
      }
      : before.ways;
    const errors = errorsOf(fit, sequence(window.stations.length), { errors: "exact" });
    this.#keep(fit, window, errors);
    return {
      fit,
      window,
      errors,
      alternative: Math.max(mirror, last.ways?.alternative ?? Infinity),
    };
  }

  /** Takes the fit's values for the next window, and folds what will have left it. */
  #keep(fit: Fit, window: Window, { parameters }: Errors): void {
    const { rounds, stations } = window, owners = window.owners(fit.model);
    rounds.forEach(({ point }, k) => copyPoint(point, 0, fit.points, stations.length + k));
    owners.forEach((owner, k) => {
      const value = fit.state[fit.points.length + k];
      if (k < parameters.length) {
        this.estimates.set(owner, { value, error: Math.sqrt(parameters[k]) });
      } else (owner as Heard).lasting = value;
    });
    this.#kept = Math.min(rounds.length, WINDOW - 1);
    if (rounds.length > this.#kept) {
      // Where too few stations fix the frame, the errors have had a solver of their own.
      if (stations.length <= this.setting.dim) fit.linearize("errors");
      this.#memory = window.remember(fold(fit, rounds.length - this.#kept), owners);
    }
  }
}

/** As the anchor of a difference, or as its reference. */
function isSameLink(a: Heard, b: Heard): boolean {
  return a.station === b.station && (a.reference === a.station) === (b.reference === b.station);
}

interface Fitted {
  fit: Fit;
  window: Window;
  errors: Errors;
  /** How far from the last fix a likely other way passes. */
  alternative: number;
}

/** Moves the node on at the velocity before it, for no longer than that was seen. */
function coast({ points, network: { paths } }: Fit, node: number): void {
  const { time } = paths!;
  const share = Math.min(1, (time[node] - time[node - 1]) / (time[node - 1] - time[node - 2])) || 0;
  for (let at = 3 * node; at < 3 * node + 3 && share; at++) {
    points[at] += share * (points[at - 3] - points[at - 6]);
  }
}
