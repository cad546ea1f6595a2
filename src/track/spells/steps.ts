/**
 * Blocked spells as the readings alone show them. With little redundancy a path can absorb a block
 * and leave no telling residual, but a link's readings still step where those of the others do not.
 */

import type { Fit } from "../../fit/fit.ts";
import { kindOf } from "../../kinds/mod.ts";
import { edgesAt } from "../../linalg/lists.ts";
import { median, quantile, sum } from "../../linalg/vector.ts";
import type { Spell } from "../../model/bias/spells.ts";
import { leastSigma } from "../../model/estimate.ts";
import { fixOf, linksOf } from "../../model/links.ts";
import { CONVINCING } from "../../model/score.ts";
import { NUMBERED } from "../../model/variables.ts";
import { degree, freeAxes, onOnePath, stationCount } from "../../network/network.ts";
import { groupBy } from "../../runtime/builtins.ts";
import { LEAST_READINGS } from "./levels.ts";

/** In the standard deviations of all leaps: noise does not make one so large. */
const STEP = 5;
/** Shares of Gaussian noise, each with the standard deviations within which it lies. */
const BULK = { share: 0.5, within: 0.6745 }, TAIL = { share: 0.99, within: 2.576 };
/** The readings on each side of a step whose residuals are compared. */
const BESIDE = 8;
/** In readings. */
const BRIEF = 3 * BESIDE;
/** The least share of an excess that a round with a redundant reading usually leaves as misfit. */
const VISIBLE = 0.1;

/** Before the reading at that place of its link. */
interface Step {
  link: number[];
  at: number;
  size: number;
}

/** The fit has each round at its own best place. */
export function spellsAtSteps(fit: Fit): Spell[] {
  const { network, model: { names = NUMBERED } } = fit, links = linksOf(network);
  const leap = leapsOf(fit, links), spells: Spell[] = [];
  const scale = scaleOf(leap, leastSigma(fit, fit.noise.law));
  const steps = links.map((link) => stepsOf(link, leap, STEP * scale));
  const byFix = groupBy(steps.flat(), ({ link, at }) => fixOf(network, link[at]));
  // A tag that jumps makes most of its links step, and leaves their residuals as they were.
  const isOfLink = ({ link, at }: Step): boolean => {
    const node = fixOf(network, link[at]);
    const near = [node - 1, node, node + 1].filter((other) =>
      onOnePath(network.paths!, node, other)
    );
    const together = near.flatMap((other) => byFix.get(other) ?? []);
    const heard = Math.max(...near.map((other) => degree(network, other)));
    return 2 * together.length < heard || shiftsResiduals(fit, together, scale);
  };
  const known = new Set(fit.model.spells?.flatMap(({ edges }) => edges));
  for (const all of steps) {
    const own = withoutBriefDips(all).filter(isOfLink);
    if (own[0]?.link.some((e) => known.has(e))) continue;
    for (let k = 0; own.length > 0 && k <= own.length; k++) {
      // A stretch that is lower than both its neighbours is clear.
      const excess = Math.max(own[k - 1]?.size ?? 0, -own[k]?.size || 0);
      const edges = own[0].link.slice(own[k - 1]?.at, own[k]?.at);
      if (excess > 0 && !isRefuted(fit, edges, excess, scale)) {
        spells.push({ name: names.edge(edges[0]), edges, excess });
      }
    }
  }
  return spells;
}

/** What a round's leaps have in common is the error of its emission time, and is taken out. */
function leapsOf({ network }: Fit, links: number[][]): Float64Array {
  const { count, paths, graph } = network, readings = network.distance.slice();
  const leap = leapsIn(readings, links, paths!.readAt);
  if (kindOf(network).ownUnknowns === 0) return leap;
  for (let node = stationCount(network), common = 0; node < count; node++) {
    const own = edgesAt(graph, node);
    common += median(Array.from(own, (e) => leap[e]).filter(Number.isFinite)) || 0;
    for (const e of own) readings[e] -= common;
  }
  return leapsIn(readings, links, paths!.readAt);
}

/** By edge: how far a reading lies from where its link's last one and its rate would have put it. */
function leapsIn(readings: Float64Array, links: number[][], readAt: Float64Array): Float64Array {
  const leap = new Float64Array(readings.length).fill(NaN);
  for (const link of links) {
    const wait = (k: number): number => readAt[link[k]] - readAt[link[k - 1]];
    const rates = link.map((e, k) => k > 0 ? (readings[e] - readings[link[k - 1]]) / wait(k) : NaN);
    const rateAbout = (k: number): number =>
      k > 0 && k + 1 < rates.length ? middleOf(rates[k - 1], rates[k], rates[k + 1]) : NaN;
    for (let k = 1; k < link.length; k++) {
      // After a silence the tag may be anywhere.
      if (wait(k) > LEAST_READINGS + 0.5) continue;
      const before = rateAbout(k - 2), after = rateAbout(k + 2);
      leap[link[k]] = (rates[k] - ((before || after) + (after || before)) / 2) * wait(k);
    }
  }
  return leap;
}

/**
 * The leaps' standard deviation, as their tail has it. A real radio's leaps thin out slowly, and a
 * block's must stand apart from them.
 */
function scaleOf(leap: Float64Array, least: number): number {
  const sizes: number[] = [];
  for (const size of leap) if (Number.isFinite(size)) sizes.push(Math.abs(size));
  let scale = Math.max(least, quantile(sizes, BULK.share) / BULK.within);
  for (;;) {
    const ofTail = quantile(sizes.filter((size) => size < STEP * scale), TAIL.share) / TAIL.within;
    if (!(ofTail > scale)) return scale;
    scale = ofTail;
  }
}

function middleOf(a: number, b: number, c: number): number {
  return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
}

/** Leaps that follow each other closely are one step, and those of a spike cancel. */
function stepsOf(link: number[], leap: Float64Array, least: number): Step[] {
  const steps: Step[] = [];
  for (let at = LEAST_READINGS; at + LEAST_READINGS <= link.length; at++) {
    if (!(Math.abs(leap[link[at]]) > least)) continue;
    const near = link.slice(at + 1 - LEAST_READINGS, at + LEAST_READINGS);
    const size = sum(near.map((e) => Math.abs(leap[e]) > least / 2 ? leap[e] : 0));
    const isLasting = size / leap[link[at]] > 0.5 && Math.abs(size) > least;
    if (isLasting) steps.push({ link, at, size });
    if (isLasting) at += LEAST_READINGS - 1;
  }
  return steps;
}

/** A few readings that are short are likelier than two long blocks around them. */
function withoutBriefDips(steps: Step[]): Step[] {
  const isFall = (k: number): boolean =>
    steps[k]?.size < 0 && steps[k + 1]?.size > 0 && steps[k + 1].at - steps[k].at <= BRIEF &&
    !(steps[k - 1]?.size > -steps[k].size / 2);
  return steps.filter((_, k) => !isFall(k) && !isFall(k - 1));
}

/** The readings just before a step, and those just after. */
function sidesOf({ link, at }: Step): number[][] {
  return [link.slice(Math.max(0, at - BESIDE), at), link.slice(at, at + BESIDE)];
}

/**
 * Whether the rounds that could show such an excess hardly do. The step was then the end of short
 * readings, of a block that crept in, or of one whose other step was missed. They must show
 * it beyond their noise, which is about half of the leaps' `scale`.
 */
function isRefuted(fit: Fit, edges: number[], excess: number, scale: number): boolean {
  const { network, likelihood, length } = fit, { graph, free } = network, squares = [];
  const noise = (scale / 2) ** 2;
  for (const node of edges.map((e) => fixOf(network, e))) {
    const redundancy = degree(network, node) - freeAxes(free[node]) - kindOf(network).ownUnknowns;
    let square = -redundancy * noise;
    for (let at = graph.start[node]; at < graph.start[node + 1]; at++) {
      square += likelihood.residual(graph.edge[at], length[graph.edge[at]]) ** 2;
    }
    if (redundancy > 0) squares.push(square);
  }
  return squares.length > 0 ? median(squares) < (VISIBLE * excess) ** 2 : fit.countedRedundancy > 0;
}

function shiftsResiduals({ likelihood, length }: Fit, steps: Step[], scale: number): boolean {
  const level = (edges: number[]): number =>
    median(edges.map((e) => likelihood.residual(e, length[e])));
  const squares = steps.map(sidesOf).map(([before, after]) =>
    Math.min(before.length, after.length) * ((level(before) - level(after)) / scale) ** 2
  );
  return sum(squares) / 2 > CONVINCING + steps.length;
}
