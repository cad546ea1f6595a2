/** The pipeline: ranges in; positions, with how far each can be trusted, out. */

import { assess } from "./assess.ts";
import { backend } from "./linalg/backend.ts";
import { buildNetwork } from "./network/build.ts";
import { framedPart } from "./network/framed.ts";
import type { Ranges } from "./network/types.ts";
import type { LocalizeOptions } from "./options.ts";
import { reportOf } from "./report.ts";
import type { Solution } from "./result.ts";
import { Run } from "./run.ts";
import { checkOptions } from "./solve/check_options.ts";
import { checkRunMemory } from "./solve/cost.ts";
import { finish, unrefined } from "./solve/finish.ts";
import { alignedStart, putInFrame } from "./solve/frame.ts";
import { weighRivals } from "./solve/rivals.ts";
import { firstStart, search } from "./solve/search.ts";
import { coordinatesOf, residualsOf, verdictsOf } from "./solve/solution.ts";

export async function localize(ranges: Ranges, options: LocalizeOptions = {}): Promise<Solution> {
  const run = new Run(options),
    dim = checkOptions(options, ranges),
    refine = options.refine !== false;
  checkRunMemory(ranges, options);
  await run.enter("prepare");
  const givenOffset = typeof options.offset === "number" ? options.offset : 0;
  const named = buildNetwork(ranges, dim, options.anchors, givenOffset);
  const framed = framedPart(named, options.frame && named.ids.indexOf(options.frame[0]));
  const { warning } = backend();
  run.warnings.push(...warning ? [warning] : [], ...named.warnings, ...framed.warnings);

  const found = await (refine ? search : firstStart)(framed, run), { best } = found;
  const finished = refine ? finish(best, framed, run) : unrefined(best.fit, framed);
  const { fit } = finished;
  weighRivals(finished, found.others);
  if (!options.initial || options.frame) putInFrame(fit.points, framed, options.frame);
  const assessment = await assess(finished, framed, run);

  const offset = finished.offset * framed.unit,
    start = refine ? alignedStart(best.points, fit.points, framed) : fit.points;
  const verdicts = verdictsOf(assessment.trust, finished.sigmaKnown, framed, named);
  return {
    ids: named.ids,
    dim,
    coordinates: coordinatesOf(fit.points, framed, named),
    unrefined: coordinatesOf(start, framed, named),
    ...verdicts,
    residuals: residualsOf(fit, assessment.trust, offset, framed, named),
    report: reportOf(
      { found, finished, ...assessment, status: verdicts.status, offset: givenOffset + offset },
      framed,
      run,
    ),
  };
}
