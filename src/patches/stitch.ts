/** From solved patches to groups of nodes, each group in one frame. */

import { groupByKey, IntBuffer, listAt, listCount, listLength } from "../linalg/lists.ts";
import { moved } from "../linalg/rigid.ts";
import { separation } from "../linalg/small.ts";
import { teamOf } from "../network/stripes.ts";
import type { Patchwork } from "./job.ts";
import { findOverlaps } from "./overlaps.ts";
import { synchronize } from "./synchronize.ts";

export interface Group {
  nodes: Int32Array;
  points: Float64Array;
}

/** The largest group comes first. */
export function stitch({ network, patches, points }: Patchwork): Group[] {
  const { count, dim } = network;
  const patchCount = listCount(patches);
  const poses = synchronize(
    patchCount,
    findOverlaps(patches, points, count, dim),
    dim,
    teamOf(network),
  );
  const members = groupByKey(poses.groups, poses.group);
  const local = new Int32Array(count).fill(-1);
  return Array.from({ length: poses.groups }, (_, g) => {
    const own = listAt(members, g), nodes = new IntBuffer();
    const size = own.reduce((sum, p) => sum + listLength(patches, p), 0);
    const voter = new Int32Array(size), weights = new Float64Array(size);
    const votes = new Float64Array(3 * size);
    let at = 0;
    for (const p of own) {
      const patch = listAt(patches, p);
      const pose = {
        rotation: poses.turn.subarray(9 * p),
        shift: poses.shift.subarray(3 * p),
        scale: 1,
      };
      const places = points.subarray(3 * patches.start[p], 3 * patches.start[p + 1]);
      votes.set(moved(pose, places), 3 * at);
      for (let k = 0; k < patch.length; k++, at++) {
        if (local[patch[k]] < 0) {
          local[patch[k]] = nodes.length;
          nodes.push(patch[k]);
        }
        voter[at] = local[patch[k]];
        // A patch knows its middle better than its rim.
        weights[at] = poses.agreement[p] * (1.2 - k / patch.length);
      }
    }
    for (const node of nodes.toArray()) local[node] = -1;
    return { nodes: nodes.toArray(), points: consensus(nodes.length, voter, votes, weights) };
  }).sort((a, b) => b.nodes.length - a.nodes.length);
}

/** Each node's weighted mean of votes, reweighted towards the votes that agree with it. */
function consensus(
  count: number,
  voter: Int32Array,
  votes: Float64Array,
  weights: Float64Array,
): Float64Array {
  let mean = new Float64Array(3 * count);
  for (let round = 0; round < 3; round++) {
    const next = new Float64Array(3 * count), total = new Float64Array(count);
    for (let k = 0; k < voter.length; k++) {
      const miss = round > 0 ? separation(votes, k, mean, voter[k]) : 0;
      const weight = weights[k] / (0.04 + miss * miss);
      total[voter[k]] += weight;
      for (let axis = 0; axis < 3; axis++) {
        next[3 * voter[k] + axis] += weight * votes[3 * k + axis];
      }
    }
    for (let at = 0; at < next.length; at++) next[at] /= total[Math.floor(at / 3)];
    mean = next;
  }
  return mean;
}
