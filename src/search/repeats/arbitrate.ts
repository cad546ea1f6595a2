/**
 * Only the rest of the network can say which of a pair's readings is right, and whether they differ
 * by more than the noise. So each disputed edge takes its best rival, and the others are then
 * measured by the noise that is left.
 */

import { Fit } from "../../fit/fit.ts";
import { positionsIn } from "../../linalg/lists.ts";
import { scatter } from "../../linalg/vector.ts";
import { isStated, leastSigma } from "../../model/estimate.ts";
import { widestAmong, WILD_GAP } from "../../network/merge.ts";
import { COLUMNS } from "../../network/network.ts";
import { chooseNoiseOfMesh } from "../choose_noise.ts";
import { outliersOf } from "../outliers.ts";
import {
  type Dispute,
  disputesIn,
  readingOf,
  type Source,
  squaredGap,
  valuesOf,
} from "./disputes.ts";
import { setValue, tryRivals } from "./trial.ts";

const MOST_ROUNDS = 4;
/** In nats: a rival that gains less leaves the choice as it is. */
const LEAST_GAIN = 0.25;
/** In standard deviations of a gap: readings nearer than this always agree. */
const LEAST_GAP = 4;
/** The degrees of freedom of a sigma that the user has stated. */
const AS_STATED = 1e3;

export interface Ruling {
  /** The pairs that do disagree. All that agree with the chosen rival have joined it. */
  disputes: Dispute[];
  /** The readings to leave out, if the fit has used others than it should. */
  wrong?: Uint8Array;
}

export function arbitrate(first: Fit, source: Source): Ruling {
  const suspects = disputesIn(first, source), rejected = source.framed.rejected!;
  if (suspects.length === 0) return { disputes: [] };
  let fit = withChoices(first, first.points, source, suspects);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const points = chooseRivals(fit, source, suspects);
    if (!points) break;
    fit = withChoices(fit, points, source, suspects);
  }
  const judged = joinAgreeing(fit, source, suspects), wrong = new Uint8Array(rejected.length);
  let isNew = false;
  for (const { rivals: [kept, ...others], isSeries } of judged) {
    isNew ||= !isSeries && kept.some((k) => rejected[k]);
    for (const k of others.flatMap((rival) => [...rival])) {
      wrong[k] = 1;
      isNew ||= !rejected[k];
    }
  }
  const disputes = judged.filter(({ rivals }) => rivals.length > 1);
  return { disputes, wrong: isNew ? wrong : undefined };
}

/** A fit in which each disputed edge is one reading of its first rival, and so has no scatter. */
function withChoices(fit: Fit, points: Float64Array, source: Source, disputes: Dispute[]): Fit {
  const network = { ...fit.model.network }, read = readingOf(fit, source);
  for (const name of COLUMNS) {
    network[name] = (network[name] && fit.terms.ranges.team.copy(network[name]))!;
  }
  for (const { edge, rivals } of disputes) {
    setValue(network, edge, read(edge, rivals[0]));
    network.repeats![edge] = 1;
    network.scatter![edge] = 0;
  }
  const chosen = new Fit({ ...fit.model, network }, fit.noise, fit.state);
  chosen.redundancy = fit.redundancy;
  chosen.points.set(points);
  chosen.measure();
  chooseNoiseOfMesh(chosen);
  return chosen;
}

/**
 * Puts each dispute's best rival first, and spoils the fit. Returns the points that suit those, if
 * any choice has changed.
 */
function chooseRivals(fit: Fit, source: Source, disputes: Dispute[]): Float64Array | null {
  const values = valuesOf(fit, source, disputes), scratch = positionsIn([], fit.network.count);
  let hasChanged = false;
  disputes.forEach((dispute, k) => {
    const outcomes = tryRivals(fit, dispute, values[k], disputes.length, scratch);
    const best = outcomes.reduce((a, b) => b.change < a.change ? b : a);
    if (!(best.change < -LEAST_GAIN)) return;
    const rank = 1 + outcomes.indexOf(best);
    dispute.rivals.unshift(...dispute.rivals.splice(rank, 1));
    setValue(fit.network, dispute.edge, values[k][rank]);
    scatter(fit.points, best.nodes, best.places, 3);
    hasChanged = true;
  });
  return hasChanged ? fit.points : null;
}

/** What is known of a variance. */
interface Pool {
  squares: number;
  freedom: number;
}

/**
 * A forward search: from the smallest gap up, each that the noise explains joins the chosen rival,
 * and tells more of the noise. Repeats show that best, but residuals set a bound where they are few.
 * The modes of a series are averaged unless they differ by more than all errors of a link.
 */
function joinAgreeing(fit: Fit, source: Source, disputes: Dispute[]): Dispute[] {
  const values = valuesOf(fit, source, disputes), { noise, likelihood } = fit;
  const gaps = values.flatMap(([own, ...others], k) =>
    others.map((other, rank) => ({
      k,
      rival: disputes[k].rivals[rank + 1],
      square: squaredGap(fit, disputes[k].edge, own, other),
      isWild: Math.abs(Math.log(own.distance / other.distance)) > WILD_GAP * likelihood.roughness,
    }))
  ).sort((a, b) => a.square - b.square);
  const freedom = isStated(fit, noise)
    ? AS_STATED
    : Math.max(0, fit.redundancy - outliersOf(fit).outlierCount);
  const ofResiduals = { squares: freedom * noise.sigma ** 2, freedom }, ofRepeats = scatterOf(fit);
  const pairs = disputes.length + fit.network.repeats!.filter((count) => count > 1).length;
  const widest = widestAmong(pairs), least = leastSigma(fit, noise.law) ** 2;

  const judged = disputes.map((dispute) => ({ ...dispute, rivals: dispute.rivals.slice(0, 1) }));
  for (const { k, rival, square, isWild } of gaps) {
    const { rivals, isSeries } = judged[k];
    const isBeyond = (...pools: Pool[]): boolean => {
      const freedom = pools.reduce((sum, pool) => sum + pool.freedom, 0);
      const squares = Math.max(least * freedom, pools.reduce((sum, pool) => sum + pool.squares, 0));
      if (freedom === 0) return isWild && pools.includes(ofResiduals);
      // The tail of Student's t, in nats.
      const surprise = freedom / 2 * Math.log1p(square / squares);
      return square * freedom > LEAST_GAP ** 2 * squares && (isWild || surprise > widest ** 2 / 2);
    };
    if (
      isSeries ? isBeyond(ofResiduals) : isBeyond(ofRepeats) || isBeyond(ofRepeats, ofResiduals)
    ) {
      rivals.push(rival);
      continue;
    }
    rivals[0] = Int32Array.from([...rivals[0], ...rival]);
    if (isSeries) continue;
    ofRepeats.squares += square;
    ofRepeats.freedom++;
  }
  return judged;
}

function scatterOf({ network: { repeats, scatter }, likelihood, length }: Fit): Pool {
  const pool = { squares: 0, freedom: 0 };
  repeats!.forEach((count, e) => {
    pool.squares += (count - 1) * scatter![e] ** 2 * likelihood.averaging(e) /
      likelihood.shape(e, length[e]);
    pool.freedom += count - 1;
  });
  return pool;
}
