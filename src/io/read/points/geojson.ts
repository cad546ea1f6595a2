import { unprojectionOf } from "./crs.ts";
import { type Input, quoted } from "../input.ts";
import { isSigmaName } from "./point_columns.ts";

export type Feature = Record<string, unknown>;

export function isFeature(value: unknown): value is Feature {
  return (value as Feature | null)?.type === "Feature";
}

/** Hands a collection's `crs` down to those of its features that have none. */
export function withCrs(records: unknown[], crs: unknown): unknown[] {
  if (!crs) return records;
  return records.map((record) =>
    isFeature(record) ? { ...record, crs: record.crs ?? crs } : record
  );
}

/** The line that `track` writes beside a tag's fixes says nothing more than they do. */
export function isLineOfFixes({ geometry, properties }: Feature): boolean {
  return Object(geometry).type === "LineString" && "start" in Object(properties);
}

const CARRIED = ["time", "status", "error", "offset"];

/** A feature as a plain record of id, lat, lon, alt, sigma and the properties that are carried. */
export async function featureRecord(
  feature: Feature,
  input: Input,
  line: number,
): Promise<Record<string, unknown>> {
  const properties: Record<string, unknown> = Object(feature.properties);
  const { coordinates, crs: ownCrs } = Object(feature.geometry);
  let [lon, lat, alt]: unknown[] = Array.isArray(coordinates) ? coordinates : [];
  const crs = ownCrs ?? feature.crs;
  const unproject = crs ? await unprojectionOf(crs, input, line) : undefined;
  if (unproject && lon !== undefined) {
    const place = [lon, lat].map((value) => typeof value === "number" ? value : NaN);
    const angles = place.every(Number.isFinite) ? unproject(place) : [NaN];
    if (!angles.every(Number.isFinite)) {
      throw input.refusal("the geometry is no point on the grid of its crs; correct it", line);
    }
    [lon, lat] = angles;
  }
  const id = idOf(feature.id, properties, input);
  const own = Object.entries(properties).filter(([key]) =>
    isSigmaName(key) || CARRIED.includes(key)
  );
  return { ...id === undefined ? {} : { id }, lat, lon, alt, ...Object.fromEntries(own) };
}

function idOf(own: unknown, properties: Record<string, unknown>, input: Input): unknown {
  const keys = Object.keys(properties).filter((key) => properties[key] !== null);
  const [key, ...rivals] = new Set(
    [/^id$/, /^name$/, /^id$/i, /^name$/i].flatMap((name) => keys.filter((key) => name.test(key))),
  );
  if (key === undefined) return own;
  if (key === "id") return properties.id;
  // A feature's own id is mostly a GIS program's row number, but a word there was chosen.
  const isOwnTaken = key !== "name" && typeof own === "string" && /\D/.test(own);
  const id = isOwnTaken ? own : properties[key];
  const others = [properties[key], ...rivals.map((rival) => properties[rival])];
  if (key !== "name") others.push(own ?? id);
  if (others.some((other) => other !== id)) {
    const taken = isOwnTaken ? "the features' own ids" : `the property ${quoted(key)} for the ids`;
    input.note("id", `took ${taken}; to use another property, call it "id"`);
  }
  return id;
}
