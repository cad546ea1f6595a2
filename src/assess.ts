/** The verdict on a finished fit: which nodes to trust, and what to tell the user. */

import { diagnose } from "./diagnose/diagnose.ts";
import { listsFrom } from "./linalg/lists.ts";
import { someNames } from "./network/build.ts";
import type { Framed } from "./network/framed.ts";
import { misfitSize } from "./refine/estimate.ts";
import type { Fit } from "./refine/fit.ts";
import { hasSeam } from "./repair/creases.ts";
import { illFittingRegions } from "./repair/suspects.ts";
import type { Run } from "./run.ts";
import type { Finished } from "./solve/finish.ts";
import { HOPELESS } from "./solve/search.ts";
import { adviceOn } from "./trust/advice.ts";
import { Doubt, judge, judgeStructure, type Trust } from "./trust/trust.ts";

export interface Assessment {
  trust: Trust;
  poor: boolean;
}

export async function assess(finished: Finished, framed: Framed, run: Run): Promise<Assessment> {
  await run.enter("trust");
  if (run.options.refine === false) return assessStart(finished, framed, run);
  const { fit, sided, rivalDistance, seams } = finished;
  const regions = seams.length > 0 ? seams : illFittingRegions(fit);
  const misfits = listsFrom(regions).items;
  const trust = judge(fit, { rivalDistance, misfits, sided }, run.options);
  const complaints = complaintsAbout(finished, misfits, framed);

  await run.pause(0.8);
  const diagnosis = await diagnose(fit, trust, complaints.length > 0, framed, run);
  if (isHopeless(fit) || diagnosis.bendsMap || hasSeam(fit, regions)) {
    fit.network.free.forEach((free, node) => trust.doubt[node] = free ? Doubt.MISFIT : Doubt.NONE);
    complaints.push(
      "a fault of this kind can bend the whole map, so every node is marked ambiguous",
    );
  }
  run.warnings.push(
    ...diagnosis.warnings,
    ...complaints,
    ...adviceOn(fit, trust, framed.ids, sided),
  );
  return { trust, poor: complaints.length > 0 };
}

function isHopeless(fit: Fit): boolean {
  const { law, sigma } = fit.noise.model;
  return misfitSize(fit) >= HOPELESS || (law === "relative" && sigma > 1.3 * HOPELESS);
}

/** The ways in which the fit is poor. */
function complaintsAbout(
  { fit, sigmaRefuted }: Finished,
  misfits: Int32Array,
  { ids, unit }: Framed,
): string[] {
  const complaints: string[] = [];
  if (misfits.length > 0) {
    complaints.push(
      `the fit is poor around ${someNames(ids, misfits)}: the map may be folded there, or those ` +
        "ranges are wrong; check them with --residuals",
    );
  } else if (isHopeless(fit)) {
    const miss = (unit * misfitSize(fit)).toPrecision(2);
    complaints.push(`the fit is poor: ranges miss by about ${miss}; check them with --residuals`);
  }
  if (sigmaRefuted) {
    complaints.push(
      "the fit is poor: the residuals are far larger than the stated noise, so errors are scaled " +
        "by the residuals; check --noise and --sigma",
    );
  }
  return complaints;
}

/**
 * An unrefined start has residuals that say nothing about the data, so only its structure is
 * judged.
 */
function assessStart({ fit }: Finished, { ids }: Framed, run: Run): Assessment {
  const trust = judgeStructure(fit);
  run.warnings.push(...adviceOn(fit, trust, ids, false));
  return { trust, poor: false };
}
