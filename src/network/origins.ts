/** From an edge back to the lines that it was read from. */

import { indicesWhere } from "../linalg/lists.ts";
import type { Lengths } from "./types.ts";

/** What is kept of the raw readings. */
export type Provenance = Pick<Lengths, "origins" | "edgeOf">;

const MOST_LINES = 3;

/** The raw readings of an edge of the whole network. */
function readingsOf({ edgeOf }: Provenance, e: number): Int32Array {
  return edgeOf ? indicesWhere(edgeOf.length, (k) => edgeOf[k] === e) : Int32Array.of(e);
}

/** As in "line 7 of tape.csv"; empty where no file had the edge's readings, or many lines did. */
export function whereRead(provenance: Provenance, e: number): string {
  const { origins } = provenance, readings = origins ? [...readingsOf(provenance, e)] : [];
  const places = readings.filter((k) => k < origins!.line.length).map((k) =>
    `line ${origins!.line[k]} of ${origins!.files[origins!.ends.findIndex((end) => end > k)]}`
  );
  return places.length > MOST_LINES ? "" : [...new Set(places)].join(" and ");
}
