/** Says of each node whether its position can be believed, and how far off it may be. */

import type { Fit } from "../fit/fit.ts";
import { kindOf } from "../kinds/mod.ts";
import { scratchOf } from "../network/stripes.ts";
import { outliersOf } from "../search/outliers.ts";
import type { LooseGroup } from "../search/pinning.ts";
import type { Check, Evidence, Judging } from "./checks/check.ts";
import type { Errors } from "./errors.ts";

import * as common from "./checks/common.ts";
import * as events from "./checks/events.ts";
import * as mesh from "./checks/mesh.ts";
import * as paths from "./checks/paths.ts";

export interface Trust extends Errors {
  /** A `Doubt` for each node. */
  doubt: Uint8Array;
  loose: LooseGroup[];
  /** The nodes to which errors are relative, where no anchor gives a frame. */
  frame?: Int32Array;
}

/** A "start" is a mesh that was not refined, and a "window" the last few rounds of a live path. */
export type Judged = "start" | "mesh" | "events" | "paths" | "window";

/** Every check, in order, with what it applies to. A node keeps the first reason that it gets. */
const CHECKS: [Check, ...Judged[]][] = [
  [mesh.illFitting, "mesh"],
  [mesh.outvotedNodes, "mesh"],
  [mesh.findPinning, "start", "mesh"],
  [common.findErrors, "mesh", "events", "paths", "window"],
  [mesh.confoundedParameters, "mesh"],
  [mesh.swingingParts, "mesh"],
  [mesh.unpinned, "start", "mesh"],
  [paths.looseStations, "paths"],
  [events.farEvents, "events"],
  [paths.adriftFixes, "paths", "window"],
  [common.movable, "mesh", "events"],
  [common.alternative, "mesh", "events", "paths", "window"],
  [events.outvotedEvents, "events"],
  [paths.outvotedFixes, "paths", "window"],
  [mesh.frameOfLocated, "mesh"],
  [events.unframedReceivers, "events"],
  [common.hiddenBiases, "events", "paths"],
  [paths.tooFewStations, "paths"],
];

export function judge(evidence: Evidence, what: Judged = shapeToJudge(evidence.fit)): Trust {
  const { fit } = evidence, doubt = scratchOf(fit.network).bytes(fit.network.count);
  const judging = Object.assign({ doubt }, evidence) as Judging;
  for (const entry of CHECKS) if (entry.includes(what)) entry[0](judging);
  const { errors = withoutErrors(fit), pinning, frame } = judging;
  return Object.assign(errors, { doubt, loose: pinning?.loose ?? [], frame });
}

export function shapeToJudge({ network }: Fit): Judged {
  return network.paths ? "paths" : kindOf(network).shape;
}

function withoutErrors(fit: Fit): Errors {
  const { count } = fit.network;
  return {
    ...outliersOf(fit),
    method: "none",
    movable: new Uint8Array(count),
    blocks: new Float64Array(6 * count).fill(NaN),
    lengthVariance: () => 0,
    parameters: new Float64Array(0),
    widening: 1,
    mirrorPairs: [],
  };
}
