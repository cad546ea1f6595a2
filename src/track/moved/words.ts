/** A move as the report has it, and as its warning. */

import type { Spelling } from "../../options.ts";
import type { Move } from "../../result.ts";
import { gapBetween } from "./relocate.ts";

/** A degree is some 10⁵ metres. */
const DEGREE_DIGITS = 5;

/** The places are in the input's frame. */
export function moveOf(
  id: string,
  from: number[],
  to: number[],
  moment: Pick<Move, "since" | "stamp">,
  spelling?: Spelling,
): Move {
  const by = gapBetween(to, from);
  return { id, by, to: spelling?.place(to) ?? to, ...moment };
}

export function moveWarning(move: Move, spelling?: Spelling): string {
  const { by, to } = rounded(move, spelling);
  return `anchor ${move.id} has moved by ${by}, near (${to}), since ${move.stamp}; ` +
    "the fixes allow for it, but put it back or survey it again";
}

export function mistypeWarning(move: Move, spelling?: Spelling): string {
  const { by, to } = rounded(move, spelling);
  return `anchor ${move.id} looks mistyped: its readings put it ${by} away, near (${to}); ` +
    "the fixes allow for it, but check its coordinates";
}

/** The place gets the decimals that two digits of the move have. */
function rounded({ by, to }: Move, spelling?: Spelling): { by: number; to: string } {
  const length = Number(by.toPrecision(2)), decimals = 1 - Math.floor(Math.log10(length));
  const place = to.map((value, axis) => {
    const more = spelling?.inDegrees && axis < 2 ? DEGREE_DIGITS : 0;
    return Number(value.toFixed(Math.min(20, Math.max(0, decimals + more))));
  });
  return { by: length, to: place.join(", ") };
}
