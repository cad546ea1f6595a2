/** The steps of an iteration that treat each cone alone, a batch of cones at a time. */

import type { Task } from "../parallel/task.ts";
import { Cones } from "./cones.ts";
import { addCombination, addIdentity, type Layout } from "./layout.ts";

/** Flat arrays, apart from the layout. */
export interface Space {
  layout: Layout;
  s: Float64Array;
  z: Float64Array;
  /** Σ y F − F(0) − S. */
  slackResidual: Float64Array;
  dS: Float64Array;
  dZ: Float64Array;
  sInverse: Float64Array;
  /** T − Z·slackResidual. */
  target: Float64Array;
  scratch: Float64Array;
}

/** This thread's own calls keep their tools; a Worker gets a new `space` with each offer. */
const tools = new WeakMap<Space, Cones>();

function equip({ space }: { space: Space }): Cones {
  // Most pages have no SharedArrayBuffer to ask.
  const isShared = !(space.s.buffer instanceof ArrayBuffer);
  return tools.get(space) ?? tools.set(space, new Cones(space.layout, isShared)).get(space)!;
}

/** Inverts S, and aims at ZS = 0: dZ = target·S⁻¹. Counts the batches where S has no inverse. */
export const PREDICT: Task<{ space: Space; isFeasible: boolean }, Cones> = {
  name: "predict",
  equip,
  work({ space: { layout, s, z, slackResidual, dZ, sInverse, target }, isFeasible }, batch, cones) {
    const { linear, batches, coneAt } = layout, first = batches[batch], end = batches[batch + 1];
    for (let k = first; k < Math.min(end, linear); k++) {
      if (!(s[k] > 0)) return 1;
      sInverse[k] = 1 / s[k];
      target[k] = -z[k] * slackResidual[k];
      dZ[k] = target[k] * sInverse[k];
    }
    if (first >= linear && isFeasible) {
      for (const flat of [target, dZ]) flat.fill(0, coneAt[first], coneAt[end]);
    }
    for (let cone = Math.max(first, linear); cone < end; cone++) {
      if (!cones.invert(cone, s, sInverse)) return 1;
      if (isFeasible) continue;
      cones.multiplyByData(cone, -1, z, slackResidual, 0, target);
      cones.multiply(cone, 1, target, sInverse, 0, dZ);
    }
  },
};

/** Aims at ZS = μI, less the product that the predictor left out: dZ = target·S⁻¹. */
export const CORRECT: Task<{ space: Space; mu: number }, Cones> = {
  name: "correct",
  equip,
  work({ space: { layout, dS, dZ, sInverse, target }, mu }, batch, cones) {
    const { linear, batches } = layout, first = batches[batch], end = batches[batch + 1];
    for (let k = first; k < Math.min(end, linear); k++) {
      dZ[k] = (target[k] - dZ[k] * dS[k] + mu) * sInverse[k];
    }
    for (let cone = Math.max(first, linear); cone < end; cone++) {
      cones.multiplyByData(cone, -1, dZ, dS, 1, target);
      addIdentity(layout, target, cone, mu);
      cones.multiply(cone, 1, target, sInverse, 0, dZ);
    }
  },
};

/**
 * Takes sym(Z·ΣdyF·S⁻¹) from dZ. A whole direction then loses Z and gets its dS; a refinement adds
 * to dS, and spends the target.
 */
export const FOLLOW: Task<{ space: Space; dy: Float64Array; isWhole: boolean }, Cones> = {
  name: "follow",
  equip,
  work({ space, dy, isWhole }, batch, cones) {
    const { layout, z, slackResidual, dS, dZ, sInverse, target, scratch } = space;
    const { linear, batches, coneAt } = layout, first = batches[batch], end = batches[batch + 1];
    const change = isWhole ? dS : target, rest = isWhole ? slackResidual : target;
    const share = isWhole ? 1 : 0;
    change.fill(0, coneAt[first], coneAt[end]);
    addCombination(layout, dy, change, first, end);
    for (let k = first; k < Math.min(end, linear); k++) {
      dZ[k] -= z[k] * (change[k] * sInverse[k] + share);
    }
    for (let cone = Math.max(first, linear); cone < end; cone++) {
      cones.multiplyByData(cone, 1, z, change, 0, scratch);
      cones.multiply(cone, -1, scratch, sInverse, 1, dZ);
      cones.symmetrize(cone, dZ, share, z);
    }
    for (let k = coneAt[first]; k < coneAt[end]; k++) dS[k] += rest[k];
  },
};

interface Reach {
  space: Space;
  limit: number;
  roughly: boolean;
  /** Receives the longest steps for S and for Z. */
  steps: Float64Array;
}

export const REACH: Task<Reach, Cones> = {
  name: "reach",
  equip,
  work({ space: { s, z, dS, dZ }, limit, roughly, steps }, side, cones) {
    steps[side] = cones.longestStep(side ? z : s, side ? dZ : dS, limit, roughly);
  },
};

export const TASKS = [PREDICT, CORRECT, FOLLOW, REACH];
