/** Lifts a large network a neighbourhood at a time. */

import { separations } from "../../fit/anchoring.ts";
import { Fit } from "../../fit/fit.ts";
import { components } from "../../graph/walks.ts";
import { listAt, listCount, positionsIn } from "../../linalg/lists.ts";
import { gather } from "../../linalg/vector.ts";
import { BallGrower } from "../../network/balls.ts";
import { DECISIVE, type Proposal, type Scene } from "../driver.ts";
import { refitProposal, type Surroundings, surroundingsOf } from "../trial.ts";
import { lifted } from "./lift.ts";
import { signsOfFolds } from "./sparse.ts";

/** The nodes of a neighbourhood, and the kick. Each pass tries what those before it have left. */
const PASSES = [{ size: 60, kick: 1 }, { size: 30, kick: 2 }, { size: 120, kick: 1 }];
/** The lifts of a pass, for each node of the network. More signs than that are outliers. */
const MOST_LIFTS = 0.02;
/** This share of a neighbourhood, from its centre, needs no lift of its own. */
const CORE = 0.4;
/** In median ranges: a node that a lift moves less has only given way to others. */
const MOVED = 0.15;

export function* liftNeighbourhoods(scene: Scene): Iterable<Proposal> {
  const { fit } = scene, { network } = fit;
  for (const { size, kick } of PASSES) {
    const centres = signsOfFolds(scene);
    if (centres.length === 0) return;
    const grower = new BallGrower(network), scratch = positionsIn([], network.count);
    const covered = new Set<number>();
    let budget = MOST_LIFTS * network.count;
    for (const centre of centres) {
      if (covered.has(centre)) continue;
      if (budget-- < 0) break;
      const ball = Int32Array.from(grower.ball(centre, { least: size, most: size, bracing: 0 }));
      for (const node of ball.subarray(0, CORE * size)) covered.add(node);
      const part = surroundingsOf(fit, ball.filter((node) => network.free[node]), scratch);
      yield* groupsMoved(scene, part, kick);
    }
  }
}

/** Each is proposed by itself, since a lift can mend one group and spoil another. */
function* groupsMoved(scene: Scene, part: Surroundings, kick: number): Iterable<Proposal> {
  const { network, nodes, points } = part, reach = scene.absence?.reach;
  const trial = new Fit({ network }, scene.fit.noise, points), cost = trial.cost();
  trial.points.set(lifted(scene, part, kick, reach && gather(reach, nodes)));
  refitProposal(trial, cost + 2 * DECISIVE);
  const hasMoved = separations(trial.points, points).map((gap) => Number(gap > MOVED));
  const groups = components(network.graph, undefined, hasMoved);
  for (let k = 0; k < listCount(groups); k++) {
    const group = listAt(groups, k);
    if (group.length === 1) continue;
    yield { nodes: group.map((node) => nodes[node]), places: gather(trial.points, group, 3) };
  }
}
