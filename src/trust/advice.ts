/** Warnings about ambiguous nodes, each with what to measure next. */

import { indicesWhere, listAt } from "../linalg/lists.ts";
import { separation } from "../linalg/small.ts";
import { someNames } from "../network/build.ts";
import { anchorsOf } from "../network/network.ts";
import type { Fit } from "../refine/fit.ts";
import { anchorPlane } from "../repair/sides.ts";
import { Doubt, type Trust } from "./trust.ts";

const MOST_GROUPS = 3;

export function adviceOn(fit: Fit, trust: Trust, ids: string[], sided: boolean): string[] {
  const { network } = fit;
  const { dim, count } = network;
  const { doubt } = trust;
  const advice: string[] = [];
  const withDoubt = (kind: number): Int32Array =>
    indicesWhere(count, (node) => doubt[node] === kind);
  const subject = (nodes: ArrayLike<number>): string =>
    `${nodes.length === 1 ? "1 node is" : `${nodes.length} nodes are`} ambiguous (${
      someNames(ids, nodes)
    })`;
  const next = (nodes: ArrayLike<number>): string => {
    const partner = newPartner(fit, doubt, nodes[0]);
    return partner < 0
      ? "measure more ranges"
      : `measure more ranges, such as ${ids[nodes[0]]} to ${ids[partner]}`;
  };

  const anchors = anchorsOf(network), flat = dim === 2 ? "line" : "plane";
  const mirrorable = doubt.includes(Doubt.LOOSE) || doubt.includes(Doubt.RIVAL);
  if (mirrorable && anchors.length > 0 && !sided && anchorPlane(network)) {
    advice.push(
      `the anchors lie in or near one ${flat}, so a mirror image can fit as well; give --side above or --side below, or add an anchor off that ${flat}`,
    );
  } else if (mirrorable && anchors.length > 0 && anchors.length < dim) {
    advice.push(
      `the network can turn about its ${
        anchors.length === 1 ? "one anchor" : "two anchors"
      }; give ${dim + 1} anchors, or none for a frame of its own`,
    );
  }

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
    [withDoubt(Doubt.RIVAL), "another place fits about as well"],
  ];
  for (const [nodes, reason] of reasons) {
    if (nodes.length > 0) advice.push(`${subject(nodes)}: ${reason}; ${next(nodes)}`);
  }
  return advice;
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
