/** From a solution to its scene. */

import { InputError } from "../errors.ts";
import type { GeoFrame, Points as Named } from "../network/types.ts";
import type { FloorPlan } from "../options.ts";
import type { AmbiguityReason, ReadingModel, Solution } from "../result.ts";
import { fixInWords, inWords } from "../verdict/reasons.ts";
import { backdropOf } from "./backdrop.ts";
import { boxAround } from "./draw/camera.js";
import { STATUSES } from "./draw/styles.js";
import { measure } from "./draw/text.js";
import { drawnPlaces, ofAltitudes, type PlaceOptions, spellingOf } from "./places.ts";
import { type Readings, type Words, wordsOf } from "./readings.ts";
import type { Points, Scene, Stage } from "./scene.ts";

export interface PlotOptions extends PlaceOptions {
  /** True positions, already in the solution's frame. They are matched by id. */
  truth?: Named;
  title?: string;
  floorPlan?: FloorPlan;
}

/** As much of a solution as its places need. */
export type Placed =
  & Pick<Solution, "ids" | "dim" | "coordinates" | "status" | "error" | "covariance">
  & Partial<Pick<Solution, "unrefined" | "alternative" | "reason" | "emitted">>
  & { time?: Float64Array };

/** As shares of the map: heights that differ by less are one, and the error of a map with none. */
const LEVEL = 1e-7, UNKNOWN_ERROR = 1e-2;

/** With a node for each point. */
export function sceneOf(
  placed: Placed,
  model: ReadingModel,
  readings: Readings,
  options: PlotOptions,
): Scene {
  const { dim, ids, status, error } = placed, { frame, truth } = options, words = wordsOf(model);
  const places = placesOf(placed, frame), { low, high } = boxAround([places.coordinates], dim);
  const span = Math.max(high[0] - low[0], high[1] - low[1]);
  const typicalError = highQuantile(error.filter((_, k) => /^(located|anchor)$/.test(status[k])));
  const covariance = frame && dim === 3
    ? ofAltitudes(placed.covariance, placed.coordinates)
    : placed.covariance;
  const heights = places.coordinates.filter((z, at) =>
    dim === 3 && at % 3 === 2 && !Number.isNaN(z) && status[(at - 2) / 3] !== "anchor"
  );
  const spelling = spellingOf(dim, options), matched = truth && matchTruth(placed, truth);
  return {
    dim,
    ids,
    words,
    ...spelling,
    ...places,
    ...reasonsOf(placed, words),
    status: Uint8Array.from(status, (name) => STATUSES.indexOf(name)),
    error,
    covariance: new Float32Array(covariance.map((value) => value / typicalError ** 2)),
    truth: matched ? drawnPlaces(matched, dim, frame).drawn : null,
    typicalError,
    usualError: 10 * typicalError || UNKNOWN_ERROR * span,
    isLevel: heights.length > 1 && heights.every((z) => Math.abs(z - heights[0]) <= LEVEL * span),
    remarks: {},
    offsets: offsetsOf(model, spelling.unit),
    emitted: placed.emitted ?? null,
    readings,
    backdrop: backdropOf(options.floorPlan),
  };
}

function placesOf(
  { dim, coordinates, alternative, unrefined }: Placed,
  frame?: GeoFrame,
): Pick<Points, Stage | "degrees"> {
  const degrees: Points["degrees"] = frame ? {} : null;
  const drawn = (stage: Stage, places: Float64Array): Float64Array => {
    const own = drawnPlaces(places, dim, frame);
    if (degrees) degrees[stage] = own.degrees;
    return own.drawn;
  };
  const isMoved = unrefined?.some((value, k) => Math.abs(value - coordinates[k]) > 0);
  return {
    coordinates: drawn("coordinates", coordinates),
    alternative: alternative?.some(Number.isFinite) ? drawn("alternative", alternative) : null,
    unrefined: isMoved ? drawn("unrefined", unrefined!) : null,
    degrees,
  };
}

function reasonsOf(
  { ids, dim, reason, time }: Placed,
  words: Words,
): Pick<Scene, "reason" | "reasons"> {
  const reasons = [{ word: "", text: "" }], numbers = new Map<string, number>();
  const numberOf = (word: AmbiguityReason, isFix: boolean): number => {
    const key = `${word} ${isFix}`;
    if (!numbers.has(key)) {
      numbers.set(key, reasons.push({ word, text: reasonText(word, dim, isFix, words) }) - 1);
    }
    return numbers.get(key)!;
  };
  const numbered = new Uint8Array(ids.length);
  reason?.forEach((word, k) => word && (numbered[k] = numberOf(word, Number.isFinite(time?.[k]))));
  return { reason: numbered, reasons };
}

export function reasonText(
  reason: AmbiguityReason,
  dim: number,
  isFix: boolean,
  words: Words,
): string {
  return (isFix ? fixInWords : inWords)(reason, dim).replaceAll("ranges", `${words.reading}s`);
}

function offsetsOf({ kind, offsets = [] }: ReadingModel, unit: string): Scene["offsets"] {
  const [name, own] = kind === "rssi" ? ["gain", "dB"] : ["offset", unit];
  return offsets.map(({ id, value }) => ({
    id,
    fact: [name, value === null ? "undetermined" : measure(value, own)],
  }));
}

function highQuantile(errors: Float64Array): number {
  const sorted = errors.filter(Number.isFinite).sort();
  return sorted[Math.floor(0.98 * sorted.length)] ?? 0;
}

function matchTruth({ ids, dim }: Named, truth: Named): Float64Array | null {
  if (truth.dim < dim) {
    throw new InputError("cannot draw a 2D truth with 3D positions: give the truth a z column");
  }
  const rows = new Map(truth.ids.map((id, row) => [id, row]));
  const matched = new Float64Array(ids.length * dim).fill(NaN);
  ids.forEach((id, node) => {
    const start = (rows.get(id) ?? -1) * truth.dim;
    if (start >= 0) matched.set(truth.coordinates.subarray(start, start + dim), node * dim);
  });
  return matched.some(Number.isFinite) ? matched : null;
}
