/** One tag of a live log: each fix is the end of a fit to its latest rounds. */

import { Fit } from "../fit/fit.ts";
import { Multilaterator } from "../fit/multilaterate.ts";
import { copyPoint } from "../linalg/small.ts";
import { median } from "../linalg/vector.ts";
import type { Belief } from "../model/model.ts";
import type { Noise } from "../model/noise.ts";
import { freeAxes, type Network } from "../network/network.ts";
import type { Run } from "../run.ts";
import { DECISIVE } from "../search/driver.ts";
import { isHopeless } from "../verdict/assess.ts";
import { errorOf, outliersOf } from "../verdict/errors.ts";
import { Doubt } from "../verdict/trust.ts";
import { knowsNoise } from "../verdict/widening.ts";
import { CARRIED, keepSide, rivalGaps, sideOf } from "./branches.ts";
import type { RowSolver } from "../fit/row_solver.ts";
import { placesOf, type Side, stepCosts } from "./places.ts";
import { SPAN } from "./rounds.ts";
import { smooth } from "./smooth.ts";
import { doubtOf, judgeFixes } from "./doubts.ts";
import { type Heard, type Round, type Setting, windowOf } from "./window.ts";

/** The rounds that give a fix, and those that give the noise and the agility. */
const WINDOW = 16, HISTORY = 240;
/** A bend is at most this much stiffer than a range: a tag that has stood still may start to move. */
const MOST_STIFFNESS = 30;
/** Stations heard in this many rounds are expected in the next. */
const RECENT = 3;
const A_FIX = { iterations: 3, tolerance: 0.02 };

interface Tuning {
  noise: Noise;
  agility: number;
  stride: number;
  side?: Side;
  /** On the classical errors; NaN where nothing tells the noise. */
  widening: number;
  hopeless: boolean;
}

export interface LiveFix {
  point: Float64Array;
  stamp: string;
  doubt: number;
  error: number;
}

export class LiveTag {
  /** Whether the last round has readings that no fix has used. */
  isOwing = false;
  #rounds: Round[] = [];
  #period = NaN;
  #tuning: Tuning | undefined;
  #untilTuning = 0;

  constructor(
    readonly setting: Setting,
    readonly beliefOf: (network: Network) => Belief,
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
    const repeats = heard.some(({ station }) => last.heard.some((old) => old.station === station));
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
    }
    const last = rounds.at(-1)!;
    last.heard.push(...heard);
    // A clock that stands still must not fill the memory.
    if (last.heard.length > HISTORY) last.heard.splice(0, last.heard.length - HISTORY);
    if (time >= last.time) Object.assign(last, { time, stamp });
    this.isOwing = true;
  }

  /** Whether the last round has all stations that the tag has lately heard, or at first `all`. */
  isComplete(all: number): boolean {
    const [last, ...before] = this.#rounds.slice(-1 - RECENT).reverse();
    const has = ({ station }: Heard): boolean => last.heard.some((own) => own.station === station);
    return before.length === 0
      ? new Set(last.heard.map(({ station }) => station)).size >= all
      : before.every(({ heard }) => heard.every(has));
  }

  async fix(): Promise<LiveFix> {
    this.isOwing = false;
    const last = this.#rounds.at(-1)!, isDue = this.#untilTuning <= 0 || this.#rounds.length === 1;
    const { doubt, error } = isDue ? await this.#tune() : this.#advance(this.#tuning!);
    const { hopeless, widening } = this.#tuning!;
    return {
      point: last.point,
      stamp: last.stamp,
      doubt: hopeless ? Doubt.MISFIT : doubt,
      error: widening ? error : NaN,
    };
  }

  /** Smooths the whole history, at first often and then each time that it is new. */
  async #tune(): Promise<Pick<LiveFix, "doubt" | "error">> {
    const rounds = this.#rounds;
    this.#untilTuning = rounds.length < HISTORY ? Math.ceil(rounds.length / 3) : HISTORY;
    this.#period = median(
      rounds.slice(1).map(({ heard }, k) => heard[0].time - rounds[k].heard[0].time),
    ) || NaN;
    const { model, start } = windowOf(rounds, this.#period, this.setting);
    const { fit, branches } = await smooth(
      { ...model, belief: this.beliefOf(model.network) },
      start,
      this.run,
    );
    const { doubt, blocks, widening } = judgeFixes(fit, branches.rivalDistance);
    const node = fit.network.count - 1, first = node + 1 - rounds.length;
    rounds.forEach(({ point }, k) => copyPoint(point, 0, fit.points, first + k));
    const agility = rounds.length > 2 ? median(model.agility!.subarray(first + 1, node)) : NaN;
    const variance = fit.likelihood.variance(0, 1);
    this.#tuning = {
      noise: fit.noise,
      agility: Math.max(agility || 1, variance / MOST_STIFFNESS),
      stride: branches.strides.get(0) ?? 1,
      side: sideOf(fit, false),
      widening: knowsNoise(fit) ? widening : NaN,
      hopeless: isHopeless(fit),
    };
    rounds.at(-1)!.ways = branches.ends.get(0);
    return { doubt: doubt[node], error: errorOf(blocks, node) };
  }

  #advance({ noise, agility, stride, side, widening }: Tuning): Pick<LiveFix, "doubt" | "error"> {
    const rounds = this.#rounds.slice(-WINDOW), last = rounds.at(-1)!, before = rounds.at(-2)!;
    const { model, start } = windowOf(rounds, this.#period, this.setting);
    const { count, paths, sigma } = model.network, node = count - 1;
    model.agility!.fill(agility);
    copyPoint(start, node, start, node - 1);
    const fit = new Fit(
      model,
      noise.law === "weighted" && !sigma ? { ...noise, law: "absolute" } : noise,
      start,
    );
    const multilaterator = new Multilaterator(fit.likelihood, fit.points);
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

    coast(fit, node);
    const best = costs.indexOf(Math.min(...costs));
    if (places && multilaterator.costAt(fit.points, node) / 2 > places.costs[best] + DECISIVE) {
      copyPoint(fit.points, node, places.points, best);
    }
    fit.measure();
    keepSide(fit, side);
    fit.terms.ranges.lags.aim(fit.points);
    fit.measure();
    fit.descend(A_FIX);
    rounds.forEach(({ point }, k) => copyPoint(point, 0, fit.points, count - rounds.length + k));

    const carried = places?.isMerged && before.ways?.rival || 0;
    last.ways = places
      ? { places, costs, rival: Math.max(carried, ...rivalGaps(places, costs, fit.points, stride)) }
      : before.ways;
    // With too few stations the path can swing about them, which taut ranges hide from its error.
    const recent = rounds.slice(-1 - CARRIED).flatMap(({ heard }) =>
      heard.map(({ station }) => station)
    );
    const isHeld = new Set(recent).size >= freeAxes(model.network.free[node]);
    const error = isHeld ? (widening || 1) * errorAt(fit, node) : Infinity;
    return {
      error,
      doubt: doubtOf(fit, node, error, last.ways?.rival ?? Infinity, outliersOf(fit).rejected),
    };
  }
}

/** Moves the node on at the velocity before it, for no longer than that was seen. */
function coast({ points, network: { paths } }: Fit, node: number): void {
  const { time } = paths!;
  const share = Math.min(1, (time[node] - time[node - 1]) / (time[node - 1] - time[node - 2])) || 0;
  for (let at = 3 * node; at < 3 * node + 3 && share; at++) {
    points[at] += share * (points[at - 3] - points[at - 6]);
  }
}

/** From the factor of the last step. */
function errorAt({ steps, points, network }: Fit, node: number): number {
  let variance = 0;
  for (let at = 3 * node; at < 3 * node + network.dim; at++) {
    const column = new Float64Array(points.length).fill(1, at, at + 1);
    (steps as RowSolver).solve(column);
    variance += column[at];
  }
  return Math.sqrt(variance);
}
