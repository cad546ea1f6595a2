/** Covers a network with overlapping patches, each grown until it is well braced. */

import { IntBuffer, type Lists } from "../linalg/lists.ts";
import { BallGrower, type BallSize } from "../network/balls.ts";
import type { Network } from "../network/network.ts";

/** The share of a patch, from its centre out, in which no other patch is centred. */
const CORE = 0.75;

/** Each patch lists its nodes from the centre outwards. */
export function coverWithPatches(network: Network, size: BallSize): Lists {
  const { count, dim } = network;
  const grower = new BallGrower(network);
  const covered = new Uint8Array(count), members = new IntBuffer(), start = [0];
  for (let centre = 0; centre < count; centre++) {
    if (covered[centre]) continue;
    const ball = grower.ball(centre, size), patch = grower.braced(ball);
    const core = ball.length < size.least ? ball.length : CORE * ball.length;
    for (let k = 0; k < core; k++) covered[ball[k]] = 1;
    if (patch.length <= dim) continue;
    for (const node of patch) members.push(node);
    start.push(members.length);
  }
  return { start: new Int32Array(start), items: members.toArray() };
}
