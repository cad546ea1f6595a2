import { type LocalizeOptions, OBJECTIVES } from "../../options.ts";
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

function readObjective(workspace: Workspace): LocalizeOptions {
  const code = workspace.parameter("objSW");
  if (code === undefined) return {};
  if (![0, 1, 2, 3].includes(code)) {
    workspace.note(`ignoring pars.objSW (${code}), which is not 0, 1, 2 or 3`);
    return {};
  }
  const noise = workspace.parameter("noisyFac") ?? 0;
  const needsExact = code % 2 === 0;
  if (!needsExact || !(noise > 0)) return { objective: OBJECTIVES[code + 1] };
  workspace.note(
    `pars.objSW is ${code}, which needs exact distances, but pars.noisyFac is ${noise}; ` +
      `taking objSW ${code + 1}`,
  );
  return { objective: OBJECTIVES[code + 2] };
}
