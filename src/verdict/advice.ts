/** Warnings about ambiguous nodes, each with what to measure next. */

import { indicesWhere, listAt } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { someNames } from "../network/build.ts";
import { anchorsOf, freeAxes, isDatum, openAxes } from "../network/network.ts";
import type { Fit } from "../fit/fit.ts";
import type { Framed } from "../network/framed.ts";
import { sidesOf } from "../search/sides.ts";
import { Doubt, type Trust } from "./trust.ts";

const MOST_GROUPS = 3;
/** More outliers than this are a trait of the data, which the summary counts. */
const MOST_NAMED = 2;

export function adviceOn(fit: Fit, trust: Trust, framed: Framed): string[] {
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
  if (!network.paths) advice.push(...adviceOnOutliers(fit, trust, framed));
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
  return [...advice, ...(network.paths ? adviceOnFixes : adviceOnNodes)(fit, trust, framed, dim)];
}

function adviceOnOutliers(
  { network: { from, to, distance }, length }: Fit,
  { outlier, outlierCount, doubt }: Trust,
  { ids, unit }: Framed,
): string[] {
  if (outlierCount === 0 || outlierCount > MOST_NAMED || doubt.includes(Doubt.MISFIT)) return [];
  return Array.from(indicesWhere(from.length, (e) => outlier[e]), (e) => {
    const [given, fitted] = [distance[e], length[e]].map((value) =>
      Number((unit * value).toPrecision(4))
    );
    return `the range between ${[ids[from[e]], ids[to[e]]].sort().join(" and ")} is an outlier, ` +
      `and hardly counts: it reads ${given} where the others give ${fitted}`;
  });
}

function adviceOnNodes(fit: Fit, trust: Trust, { ids }: Framed, dim: number): string[] {
  const { doubt } = trust, advice: string[] = [];
  const withDoubt = (kind: number): Int32Array =>
    indicesWhere(doubt.length, (node) => doubt[node] === kind);
  const subject = (nodes: ArrayLike<number>): string =>
    `${nodes.length === 1 ? "1 node is" : `${nodes.length} nodes are`} ambiguous (${
      someNames(ids, nodes)
    })`;
  const next = (nodes: ArrayLike<number>): string => {
    const partner = newPartner(fit, doubt, nodes[0]);
    if (fit.network.emission) return "more receivers, all round, would settle it";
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
      `${subject(nodes)}: they can ${hinge.length < dim ? "turn" : "flip"} together about ${
        someNames(ids, hinge)
      }; ${next(nodes)}`,
    );
  }
  const named = new Set(groups.flatMap(({ nodes }) => nodes));
  const reasons: [Int32Array, string][] = [
    [
      withDoubt(Doubt.LOOSE).filter((node) => !named.has(node)),
      `each needs ${dim + 1} sound ranges to located nodes`,
    ],
    [withDoubt(Doubt.CONTESTED), "half or more of its ranges are outliers"],
    [withDoubt(Doubt.MOVABLE), "the ranges leave room to move"],
    [withDoubt(Doubt.FAR), "the readings give a direction, and no usable range"],
    [withDoubt(Doubt.ALTERNATIVE), "another place fits about as well"],
  ];
  for (const [nodes, reason] of reasons) {
    if (nodes.length > 0) advice.push(`${subject(nodes)}: ${reason}; ${next(nodes)}`);
  }
  return advice;
}

function adviceOnFixes(
  { network: { paths }, terms }: Fit,
  { doubt }: Trust,
  { ids }: Framed,
  dim: number,
): string[] {
  const biases = terms.ranges.biases.count > terms.usual.length;
  const reasons: [number, string][] = [
    [Doubt.UNHEARD, `too few stations were heard; a fix needs ${dim + 1}`],
    [
      Doubt.MOVABLE,
      `the ranges leave room to move; spread the stations more widely${
        biases ? ", or walk farther to tell the offset or scale" : ""
      }`,
    ],
    [Doubt.CONTESTED, "most ranges around that time are outliers; check them with --residuals"],
    [Doubt.ALTERNATIVE, "another path fits about as well; more stations would settle it"],
  ];
  return reasons.flatMap(([kind, reason]) => {
    const fixes = indicesWhere(doubt.length, (at) => doubt[at] === kind && paths!.tag[at] >= 0);
    const tags = [...new Set(Array.from(fixes, (node) => ids[node]))];
    const [count, verb] = fixes.length === 1 ? ["1 fix", "is"] : [`${fixes.length} fixes`, "are"];
    const names = someNames(tags, [...tags.keys()]);
    return fixes.length === 0 ? [] : [`${count} of ${names} ${verb} ambiguous: ${reason}`];
  });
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
