/** A table of points that was given where distances were wanted. */

import { quoted } from "../input.ts";
import { isPointHeader } from "../points/point_columns.ts";
import { type Claims, Sure } from "./form.ts";

export const claims: Claims = async (opening) => {
  const { head, input } = await opening.table();
  // The same names down the side make it a matrix of the nodes x, y and z.
  const isLabel = (name: string) => head.some((row) => row.cells[0] === name);
  const header = head.find(({ cells }) => isPointHeader(cells) && !cells.slice(1).some(isLabel));
  const read = (): never => {
    throw input.refusal(
      `${
        quoted(header!.cells.join(","))
      } heads coordinates, not distances, so there are no ranges; ` +
        "give this file to --anchors or --truth, or use --format matrix if it is one",
      header!.line,
    );
  };
  return header && { sureness: Sure.BY_HEADING, read };
};
