import type { Points, Ranges } from "../../network/types.ts";
import type { LocalizeOptions } from "../../options.ts";
import { printable } from "../cell.ts";
import { readDistances } from "./distances.ts";
import { countSensors, readDim, readPositions } from "./nodes.ts";
import { readPars } from "./pars.ts";
import { Workspace } from "./workspace.ts";

export { formatMatProblem } from "./problem.ts";

export interface MatProblem {
  ranges: Ranges;
  anchors?: Points;
  truth?: Points;
  /** The dimension, and what `pars` sets. The caller's own options go over these. */
  options: LocalizeOptions;
  notes: string[];
}

/** Reads a problem as the Matlab SFSDP saves it. Nodes are named 1 to n, with the anchors last. */
export function readMatProblem(bytes: Uint8Array, name: string): MatProblem {
  const workspace: Workspace = new Workspace(bytes, name);
  const matrix = workspace.matrix("distanceMatrix0");
  if (!matrix) {
    workspace.refuse(
      `distanceMatrix0 is missing or empty (the file holds ${
        printable(workspace.names.join(", ")) || "nothing"
      }); save the distances under that name, a row for each sensor and a column for each node`,
    );
  }
  const sensors = countSensors(workspace, matrix);
  const ranges = readDistances(workspace, matrix);
  const positions = readPositions(workspace, ranges.ids, sensors);
  const dim = (positions.anchors ?? positions.truth)?.dim ?? readDim(workspace);
  const options = { ...(dim && { dim }), ...readPars(workspace) };
  return { ranges, ...positions, options, notes: workspace.notes };
}
