/** From an edge back to the lines that it was read from. */

import { indicesWhere } from "../linalg/lists.ts";
import type { Merged } from "./merge.ts";
import type { Lengths } from "./types.ts";

/** What is kept of the raw readings. One counts if it has an edge, and is not `rejected`. */
export type Provenance = Pick<Lengths, "origins" | "edgeOf"> & Pick<Merged, "rejected">;

const MOST_LINES = 3;

/** The raw readings that make up an edge of the whole network. */
export function readingsOf({ edgeOf, rejected }: Provenance, e: number): Int32Array {
  return edgeOf
    ? indicesWhere(edgeOf.length, (k) => edgeOf[k] === e && !rejected?.[k])
    : Int32Array.of(e);
}

/** As in "line 7 of tape.csv"; empty where no file had the readings, or many lines did. */
export function whereRead({ origins }: Provenance, readings: Int32Array): string {
  if (!origins) return "";
  const places = [...readings].filter((k) => k < origins.line.length).map((k) =>
    `line ${origins.line[k]} of ${origins.files[origins.ends.findIndex((end) => end > k)]}`
  );
  return places.length > MOST_LINES ? "" : [...new Set(places)].join(" and ");
}
