/** A thread of the pool: it helps with each task that is offered, or solves whole networks. */

import * as coarse from "./fit/coarse.ts";
import * as forest from "./fit/forest.ts";
import * as iterative from "./fit/iterative.ts";
import * as normal from "./fit/normal_tasks.ts";
import * as rows from "./fit/row_tasks.ts";
import * as lines from "./io/read/forms/split_lines.ts";
import { likelihoodOf } from "./kinds/mod.ts";
import type { Likelihood } from "./model/likelihood.ts";
import type { Assignment } from "./library/in_turn.ts";
import type { Answer, Call } from "./parallel/crew.ts";
import { Job, type Offer, type Task } from "./parallel/task.ts";
import * as blocks from "./linalg/block_matrix.ts";
import * as cholesky from "./linalg/shared_cholesky.ts";
import * as estimate from "./model/estimate.ts";
import { promptCollection } from "./memory.ts";
import * as lags from "./model/lags.ts";
import * as ranges from "./model/ranges.ts";
import * as team from "./parallel/team.ts";
import * as assemble from "./patches/assemble.ts";
import * as patches from "./patches/job.ts";
import * as cones from "./sdp/cones.ts";
import * as newton from "./sdp/newton_tasks.ts";
import * as schur from "./sdp/schur.ts";
import * as outliers from "./search/outliers.ts";
import * as tags from "./search/place_tags.ts";
import * as suspects from "./search/suspects.ts";
import * as places from "./track/places.ts";

const TASKS = new Map<string, Task<unknown>>(
  [
    coarse,
    forest,
    iterative,
    normal,
    rows,
    lines,
    blocks,
    cholesky,
    estimate,
    lags,
    ranges,
    team,
    assemble,
    patches,
    cones,
    newton,
    schur,
    outliers,
    suspects,
    tags,
    places,
  ]
    .flatMap((module): Task<never>[] => module.TASKS).map((task) => [task.name, task]),
);

const scope = globalThis as unknown as {
  onmessage(event: MessageEvent<Offer | Call | "collect">): void;
  postMessage(answer: Answer): void;
};

let last = Promise.resolve();

/** One at a time, since a run holds its thread's pool and its memory. */
function answer({ call, args }: Call): void {
  last = last.then(async () => {
    const { attempt } = await import("./library/in_turn.ts");
    scope.postMessage({ call, result: await attempt(args as Assignment) });
  });
}

scope.onmessage = ({ data }) => {
  if (data === "collect") return promptCollection();
  if ("call" in data) return answer(data);
  // A likelihood arrives as plain data.
  const args = data.args as { likelihood?: Likelihood };
  if (args.likelihood) {
    args.likelihood = likelihoodOf(args.likelihood.network, args.likelihood.noise);
  }
  const job = new Job(TASKS.get(data.name)!, data);
  while (job.step());
};
