/** Warnings about ambiguous nodes, each with what to measure next. */

import type { Fit } from "../fit/fit.ts";
import { kindOf } from "../kinds/mod.ts";
import { indicesWhere, listAt } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { isStated } from "../model/estimate.ts";
import { someNames } from "../network/build.ts";
import type { Framed } from "../network/framed.ts";
import { anchorsOf, freeAxes, isDatum, openAxes, stationCount } from "../network/network.ts";
import { readingsOf, whereRead } from "../network/origins.ts";
import type { LocalizeOptions } from "../options.ts";
import { sidesOf } from "../search/sides.ts";
import { openBiases } from "./checks/common.ts";
import { type Circumstances, Doubt, REASONS } from "./reasons.ts";
import type { Trust } from "./trust.ts";

const MOST_GROUPS = 3;
/** More outliers than this are a trait of the data, which the summary counts. */
const MOST_NAMED = 2;

export function adviceOn(fit: Fit, trust: Trust, framed: Framed): string[] {
  const at = circumstancesOf(fit), onFrame = adviceOnFrame(fit, trust);
  return fit.network.paths
    ? [
      ...adviceOnStations(fit, trust, framed),
      ...onFrame,
      ...adviceOnFixes(fit, trust, framed, at),
    ]
    : [
      ...adviceOnOutliers(fit, trust, framed),
      ...onFrame,
      ...adviceOnNodes(fit, trust, framed, at),
    ];
}

/** A sigma that was meant as a length can suit the readings better as a share. */
export function adviceOnSigma(fit: Fit, { sigma }: LocalizeOptions): string[] {
  const { noise, model: { noiseOptions } } = fit;
  const wasChosen = noise.law === "relative" && noiseOptions!.laws.length > 1;
  if (!sigma || !wasChosen || !isStated(fit, noise)) return [];
  return [
    `took --sigma ${sigma} as ${Number((100 * sigma).toPrecision(6))}% of each distance, which ` +
    "suits the readings better than a length does; give --noise absolute if it is a length, or " +
    "--noise relative if it is a share",
  ];
}

export function circumstancesOf(fit: Fit): Circumstances {
  return { dim: freeAxes(openAxes(fit.network)), hasBiases: openBiases(fit) > 0 };
}

/** On anchors that leave a side or a turn open. */
export function adviceOnFrame(fit: Fit, trust: Trust): string[] {
  const { network, points, model } = fit, { doubt } = trust;
  const dim = freeAxes(openAxes(network)), flat = dim === 2 ? "line" : "plane";
  const mirrorable = doubt.includes(Doubt.ALTERNATIVE) ||
    (!network.paths && doubt.includes(Doubt.LOOSE));
  const straddles = mirrorable || trust.mirrorPairs.length > 0;
  const sides = model.side || straddles ? sidesOf(network, points) : null;
  const advice: string[] = [], anchors = anchorsOf(network).length;
  if (model.side && !sides && !isDatum(network)) {
    advice.push(`--side was not used: the anchors do not lie near one ${flat}`);
  }
  if (straddles && !model.side && sides) {
    advice.push(
      `the anchors lie in or near one ${flat}, so a mirror image can fit as well; give --side above or --side below, ${
        network.paths && dim === 3 ? "or --height, " : ""
      }or add an anchor off that ${flat}`,
    );
  } else if (mirrorable && anchors > 0 && anchors < dim) {
    advice.push(
      `the network can turn about its ${anchors === 1 ? "one anchor" : "two anchors"}; give ${
        dim + 1
      } anchors, or none for a frame of its own`,
    );
  }
  return advice;
}

function adviceOnOutliers(
  { network: { from, to, distance }, length }: Fit,
  { outlier, outlierCount, doubt }: Trust,
  framed: Framed,
): string[] {
  const { ids, unit, edges } = framed;
  if (outlierCount === 0 || outlierCount > MOST_NAMED || doubt.includes(Doubt.MISFIT)) return [];
  return Array.from(indicesWhere(from.length, (e) => outlier[e]), (e) => {
    const [given, fitted] = [distance[e], length[e]].map((value) =>
      Number((unit * value).toPrecision(4))
    );
    const where = whereRead(framed, readingsOf(framed, edges[e]));
    return `the range between ${[ids[from[e]], ids[to[e]]].sort().join(" and ")} is an outlier, ` +
      `and hardly counts: it reads ${given} where the others give ${fitted}` +
      (where && `; see ${where}`);
  });
}

function adviceOnNodes(fit: Fit, trust: Trust, { ids }: Framed, at: Circumstances): string[] {
  const { doubt } = trust, { remedy } = kindOf(fit.network).words, advice: string[] = [];
  const withDoubt = (kind: number): Int32Array =>
    indicesWhere(doubt.length, (node) => doubt[node] === kind);
  const subject = (nodes: ArrayLike<number>): string =>
    `${nodes.length === 1 ? "1 node is" : `${nodes.length} nodes are`} ambiguous (${
      someNames(ids, nodes)
    })`;
  const next = (nodes: ArrayLike<number>): string => {
    if (remedy) return remedy;
    const partner = newPartner(fit, doubt, nodes[0]);
    return partner < 0
      ? "measure more ranges"
      : `measure more ranges, such as ${ids[nodes[0]]} to ${ids[partner]}`;
  };

  const groups = trust.loose.map(({ nodes, hinge }) => ({
    nodes: nodes.filter((node) => doubt[node] === Doubt.LOOSE),
    hinge,
  }))
    .filter(({ nodes, hinge }) => nodes.length > 1 && hinge.length > 0)
    .sort((a, b) => b.nodes.length - a.nodes.length).slice(0, MOST_GROUPS);
  for (const { nodes, hinge } of groups) {
    advice.push(
      `${subject(nodes)}: they can ${hinge.length < at.dim ? "turn" : "flip"} together about ${
        someNames(ids, hinge)
      }; ${next(nodes)}`,
    );
  }
  const named = new Set(groups.flatMap(({ nodes }) => nodes));
  for (const { doubt: kind, node: reason } of REASONS) {
    const nodes = reason ? withDoubt(kind).filter((node) => !named.has(node)) : [];
    if (nodes.length > 0) advice.push(`${subject(nodes)}: ${reason!(at)}; ${next(nodes)}`);
  }
  return advice;
}

function adviceOnStations({ network }: Fit, { doubt }: Trust, { ids }: Framed): string[] {
  const loose = indicesWhere(
    stationCount(network),
    (node) => doubt[node] && doubt[node] !== Doubt.MISFIT,
  );
  return loose.length === 0 ? [] : [
    `the walk does not pin down ${someNames(ids, loose)}; walk farther, and not along one line, ` +
    "or give the stations' positions",
  ];
}

function adviceOnFixes(
  { network: { paths } }: Fit,
  { doubt }: Trust,
  { ids }: Framed,
  at: Circumstances,
): string[] {
  // A poor fit has had its warning.
  return REASONS.filter(({ doubt, fix }) => fix && doubt !== Doubt.MISFIT).flatMap(
    ({ doubt: kind, fix }) => {
      const fixes = indicesWhere(
        doubt.length,
        (node) => doubt[node] === kind && paths!.tag[node] >= 0,
      );
      const tags = [
        ...new Set(Array.from(fixes, (node) => ids[node])),
      ];
      const [count, verb] = fixes.length === 1 ? ["1 fix", "is"] : [`${fixes.length} fixes`, "are"];
      const names = someNames(tags, [...tags.keys()]);
      return fixes.length === 0 ? [] : [`${count} of ${names} ${verb} ambiguous: ${fix!(at)}`];
    },
  );
}

/** The nearest trusted node to which this one has no range yet, or −1. */
function newPartner({ network, points }: Fit, doubt: Uint8Array, node: number): number {
  const measured = new Set(listAt(network.graph, node));
  let best = -1, least = Infinity;
  for (let other = 0; other < network.count; other++) {
    const gap = separation(points, node, points, other);
    if (gap < least && !doubt[other] && other !== node && !measured.has(other)) {
      [best, least] = [other, gap];
    }
  }
  return best;
}
