/** The pipeline: ranges in; positions, with how far each can be trusted, out. */

import { assess } from "./assess.ts";
import type { Ranges } from "./network/types.ts";
import type { LocalizeOptions } from "./options.ts";
import { solutionOf } from "./report/solution.ts";
import type { Solution } from "./result.ts";
import { Run } from "./run.ts";
import { finish, unrefined } from "./solve/finish.ts";
import { putInFrame } from "./solve/frame.ts";
import { prepare } from "./solve/prepare.ts";
import { weighRivals } from "./solve/rivals.ts";
import { firstStart, search } from "./solve/search.ts";

export async function localize(ranges: Ranges, options: LocalizeOptions = {}): Promise<Solution> {
  const run = new Run(options);
  const refine = options.refine !== false;

  const { named, framed } = await prepare(ranges, run);
  const found = refine ? await search(framed, run) : await firstStart(framed, run);
  const finished = refine ? finish(found.best, framed, run) : unrefined(found.best.fit);
  weighRivals(finished, found.others);
  putInFrame(finished.fit.points, framed, options);
  const assessment = await assess(finished, framed, run);
  return solutionOf({ named, framed, found, finished, assessment }, run);
}
