/** Many networks, solved side by side on Workers and handed back in their order. */

import { InputError, SolverError } from "../errors.ts";
import { localize } from "../localize.ts";
import type { Ranges } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import { Crew } from "../parallel/crew.ts";
import type { Solution } from "../result.ts";
import { host } from "../runtime/mod.ts";
import { checkedForBlends } from "./blend_check.ts";

export interface Assignment {
  ranges: Ranges;
  options: LocalizeOptions;
}

export type Outcome = { solution: Solution; error?: undefined } | {
  solution?: undefined;
  error: Error;
};

/** An error loses its class between threads. */
type Attempt = Solution | { failure: string; isOfInput: boolean };

/** A Worker starts cold. With fewer networks than this for each, they share the threads instead. */
const NETWORKS_A_WORKER = 4;
/** For each Worker: how many networks may be under way or done behind one that is slow. */
const AHEAD = 32;

export async function attempt({ ranges, options }: Assignment): Promise<Attempt> {
  try {
    // As plain data, it keeps no fit alive.
    return { ...await checkedForBlends(localize, ranges, options) };
  } catch (error) {
    return { failure: (error as Error).message, isOfInput: error instanceof InputError };
  }
}

/**
 * `assign` makes the assignment for each item, or throws why there is none. `options` are those that
 * all have in common.
 */
export async function* solveInTurn<Item, Made extends Assignment>(
  items: Item[],
  assign: (item: Item) => Made | Promise<Made>,
  { threads = host.cores, ...options }: LocalizeOptions,
): AsyncGenerator<{ item: Item; made?: Made } & Outcome> {
  const { signal, onProgress, solver, onRelaxation, maxMemory } = options;
  // A function cannot be sent to a Worker, and a limit on memory leaves room for one network.
  const mayShare = !solver && !onRelaxation && maxMemory === undefined;
  const wanted = mayShare ? Math.min(threads, Math.floor(items.length / NETWORKS_A_WORKER)) : 0;
  const crew = new Crew(wanted > 1 ? wanted : 0, attempt);
  const own = crew.size > 0
    ? { threads: Math.floor(threads / crew.size), signal: undefined, onProgress: undefined }
    : { threads, signal, onProgress: undefined };

  const start = async (item: Item) => {
    try {
      const made = await assign(item);
      return {
        item,
        made,
        done: crew.call({ ranges: made.ranges, options: { ...made.options, ...own } }),
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { item, done: { failure: error.message, isOfInput: true } };
    }
  };
  const started: Awaited<ReturnType<typeof start>>[] = [];
  try {
    for (let k = 0; k < items.length; k++) {
      while (k + started.length < items.length && started.length <= AHEAD * crew.size) {
        started.push(await start(items[k + started.length]));
      }
      const { done, ...which } = started.shift()!, result = await done;
      onProgress?.({ stage: "groups", fraction: (k + 1) / items.length });
      signal?.throwIfAborted();
      yield "failure" in result
        ? { ...which, error: new (result.isOfInput ? InputError : SolverError)(result.failure) }
        : { ...which, solution: result };
    }
  } finally {
    crew.dismiss();
  }
}
