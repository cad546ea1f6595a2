/** A move as the report has it, and as its warning. */

import { gapBetween } from "../../linalg/vector.ts";
import type { Network } from "../../network/network.ts";
import type { Spelling } from "../../options.ts";
import type { Move } from "../../result.ts";
import { mistypeWarning, swapWarning } from "../../verdict/faults/places.ts";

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
  return `anchor ${move.id} has moved by ${by}, near (${to.join(", ")}), since ${move.stamp}; ` +
    "put it back or survey it again; the fixes allow for it";
}

/** For those that were never where they were said to be. `areSwapped` is asked of their ids. */
export function warningsOfMistyped(
  moves: Move[],
  areSwapped: (first: string, second: string) => boolean,
  network: Network,
  spelling?: Spelling,
): string[] {
  const texts = moves.map((move) => {
    const { by, to } = rounded(move, spelling);
    const other = moves.find(({ id }) => areSwapped(id, move.id));
    return other ? swapWarning(move.id, other.id) : mistypeWarning(move.id, network, by, to);
  });
  return [...new Set(texts)].map((text) => `${text}; the fixes allow for it`);
}

/** The place gets the decimals that two digits of the move have. */
function rounded({ by, to }: Move, spelling?: Spelling): { by: number; to: string[] } {
  const length = Number(by.toPrecision(2)), decimals = 1 - Math.floor(Math.log10(length));
  const place = to.map((value, axis) => {
    const more = spelling?.inDegrees && axis < 2 ? DEGREE_DIGITS : 0;
    return value.toFixed(Math.min(20, Math.max(0, decimals + more))).replace(/^-(?=[0.]*$)/, "");
  });
  return { by: length, to: place };
}
