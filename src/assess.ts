/** The verdict on a finished fit: which nodes to trust, and what to tell the user. */

import { diagnose } from "./diagnose/diagnose.ts";
import { listsFrom } from "./linalg/lists.ts";
import { someNames } from "./network/build.ts";
import type { Framed } from "./network/framed.ts";
import { hasSeam } from "./repair/creases.ts";
import { illFittingRegions } from "./repair/suspects.ts";
import type { Run } from "./run.ts";
import type { Finished } from "./solve/finish.ts";
import { HOPELESS, misfitSize } from "./solve/search.ts";
import { adviceOn } from "./trust/advice.ts";
import { Doubt, judge, judgeStructure, type Trust } from "./trust/trust.ts";

export interface Assessment {
  trust: Trust;
  poor: boolean;
}

export async function assess(finished: Finished, framed: Framed, run: Run): Promise<Assessment> {
  await run.enter("trust");
  if (run.options.refine === false) return assessStart(finished, framed, run);
  const { fit, sided, rivalDistance, refutedSigma } = finished,
    { ids, unit, network } = framed,
    { warnings } = run;
  const { law, sigma } = fit.noise.model;
  const regions = finished.seams.length > 0 ? finished.seams : illFittingRegions(fit),
    misfits = listsFrom(regions).items;
  const size = misfitSize(fit),
    hopeless = size >= HOPELESS || (law === "relative" && sigma > 1.3 * HOPELESS);
  const trust = judge(fit, { rivalDistance, misfits, sided }, run.options);
  let poor = hopeless || misfits.length > 0 || refutedSigma !== undefined;

  await run.pause(0.8);
  const diagnosis = await diagnose(fit, trust, poor, framed, run);
  warnings.push(...diagnosis.warnings);
  if (misfits.length > 0) {
    warnings.push(
      `the fit is poor around ${someNames(ids, misfits)}: the map may be folded there, or those ` +
        "ranges are wrong; check them with --residuals",
    );
  } else if (hopeless) {
    warnings.push(
      `the fit is poor: ranges miss by about ${
        (unit * size).toPrecision(2)
      }; check them with --residuals`,
    );
  }
  if (hopeless || diagnosis.bendsMap || hasSeam(fit, regions)) {
    poor = true;
    network.free.forEach((free, node) => trust.doubt[node] = free ? Doubt.MISFIT : Doubt.NONE);
    warnings.push("a fault of this kind can bend the whole map, so every node is marked ambiguous");
  }
  if (refutedSigma !== undefined) {
    warnings.push(
      `the fit is poor: the residuals are far larger than the stated noise, so errors are scaled by the residuals; check --noise and --sigma`,
    );
  }
  warnings.push(...adviceOn(fit, trust, ids, sided));
  return { trust, poor };
}

/** An unrefined start has residuals that say nothing about the data, so only its structure is judged. */
function assessStart({ fit }: Finished, { ids }: Framed, run: Run): Assessment {
  const trust = judgeStructure(fit);
  run.warnings.push(...adviceOn(fit, trust, ids, false));
  return { trust, poor: false };
}
