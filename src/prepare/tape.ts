/** From the distances of `--tape` to a model's. */

import { InputError } from "../errors.ts";
import { kindOf } from "../kinds/mod.ts";
import type { Tape } from "../model/tape.ts";
import { findIds } from "../network/build.ts";
import type { Framed } from "../network/framed.ts";
import type { Ranges } from "../network/types.ts";
import type { Run } from "../run.ts";

/** As a share of its length: the sigma of a distance that has none. It suits a steel tape. */
const USUAL_SHARE = 2e-4;

export function tapesOf(tape: Ranges, { ids, network, unit }: Framed, run: Run): Tape[] {
  if (tape.lower || kindOf(tape) !== kindOf({})) {
    throw new InputError("--tape takes plain distances; give it rows of from,to,distance,sigma");
  }
  if (!tape.sigma) {
    run.warnings.push(
      `the tape has no sigma column, so each of its distances is taken as good to ${
        100 * USUAL_SHARE
      }%`,
    );
  }
  const nodes = findIds(ids, tape.ids);
  const nameOf = (k: number): string => {
    const id = tape.ids[k], node = nodes[k];
    if (node < 0) {
      throw new InputError(
        `the tape names ${id}, which no reading ties to the network; check its spelling, or drop its rows`,
      );
    }
    if (network.paths?.tag[node]! >= 0) {
      throw new InputError(`the tape names ${id}, which moves; measure between stations only`);
    }
    return id;
  };
  return Array.from(tape.distance, (distance, e) => ({
    from: nameOf(tape.from[e]),
    to: nameOf(tape.to[e]),
    length: distance / unit,
    sigma: (tape.sigma?.[e] ?? USUAL_SHARE * (distance || unit)) / unit,
  })).filter(({ from, to }) => from !== to);
}
