import type { LocalizeOptions } from "../../options.ts";
import type { Workspace } from "./workspace.ts";

/** From this κ up, the paper keeps every range. */
const ALL_RANGES = 100;

/**
 * The options that `pars` sets. `noisyFac` is not one: it records how a test problem was made,
 * and is sometimes wrong, whereas the noise can be measured from the residuals.
 */
export function readPars(workspace: Workspace): LocalizeOptions {
  return { ...readMinDegree(workspace), ...readObjective(workspace) };
}

function readMinDegree(workspace: Workspace): LocalizeOptions {
  const degree = workspace.parameter("minDegree");
  if (degree === undefined) return {};
  if (degree >= ALL_RANGES) return { minDegree: "all" };
  if (Number.isInteger(degree) && degree >= 1) return { minDegree: degree };
  workspace.note(`ignoring pars.minDegree (${degree}), which is not a positive whole number`);
  return {};
}

/**
 * Codes 0 and 2 demand that every distance is met exactly, which mere rounding can make impossible,
 * so each is taken with the l1 misfit. Where code 0 has solutions, that has the very same ones.
 */
function readObjective(workspace: Workspace): LocalizeOptions {
  const code = workspace.parameter("objSW");
  if (code === undefined) return {};
  if (code === 0 || code === 1) return { objective: "l1" };
  if (code === 2) {
    workspace.note("taking pars.objSW 2 as 3, to allow for rounding; --objective 2 is strict");
  }
  if (code === 2 || code === 3) return { objective: "l1-spread" };
  workspace.note(`ignoring pars.objSW (${code}), which is not 0, 1, 2 or 3`);
  return {};
}
