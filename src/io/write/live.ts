/** The output of a live run, which grows as its log does. */

import type { Dim } from "../../linalg/small.ts";
import type { LiveRow } from "../../result/live.ts";
import { positionsCsv, type PositionTable } from "./csv.ts";
import { positionsJsonLines } from "./json.ts";
import { asShown, type Style } from "./mod.ts";

export const LIVE_FORMATS = ["csv", "jsonl"] as const;
export type LiveFormat = typeof LIVE_FORMATS[number];

/** Gathers the rows that come together, for one write. */
export class LiveTable {
  readonly #rows: LiveRow[] = [];
  #isHeaded = false;

  constructor(private readonly format: LiveFormat, private readonly style: Style) {}

  add(row: LiveRow): void {
    this.#rows.push(row);
  }

  /** The lines of the rows that have come since the last call. */
  take(): string {
    if (this.#rows.length === 0) return "";
    const { format, style } = this;
    const { shown, axes } = asShown(tableOf(this.#rows.splice(0)), style, format);
    if (format === "jsonl") return [...positionsJsonLines(shown, axes)].join("");
    const lines = [...positionsCsv(shown, axes, style.digits)].slice(Number(this.#isHeaded));
    this.#isHeaded = true;
    return lines.join("");
  }
}

function tableOf(rows: LiveRow[]): PositionTable {
  const dim = rows[0].place.length as Dim;
  const coordinates = new Float64Array(dim * rows.length),
    covariance = new Float64Array(dim * dim * rows.length);
  rows.forEach((row, k) => {
    coordinates.set(row.place, dim * k);
    covariance.set(row.covariance, dim * dim * k);
  });
  return {
    ids: rows.map(({ id }) => id),
    dim,
    coordinates,
    covariance,
    status: rows.map(({ status }) => status),
    error: new Float64Array(rows.map(({ error }) => error)),
    stamps: rows.map(({ stamp }) => stamp),
    reason: rows.map(({ reason }) => reason),
  };
}
