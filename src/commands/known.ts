/** What is known before any reading: the site and the anchors. */

import { InputError } from "../errors.ts";
import { printable } from "../io/cell.ts";
import { turnedOver } from "../io/depth.ts";
import { type PointsFile, readPoints, type ReadPointsOptions } from "../io/read/mod.ts";
import type { SiteFile } from "../io/site/mod.ts";
import type { Dim, GeoFrame } from "../network/types.ts";
import type { LocalizeOptions, Spelling } from "../options.ts";
import { dimensionOf } from "../prepare/check_options.ts";
import { note, warn } from "./terminal.ts";

/** Who hears of the distances, and where the other files come from. */
export interface Desk {
  note(messages: string[]): void;
  warn(messages: string[]): void;
  readPoints(path: string, options: ReadPointsOptions): Promise<PointsFile>;
  readSite(path: string): Promise<SiteFile>;
}

export const TERMINAL: Desk = {
  note,
  warn,
  async readPoints(path, options) {
    const file = await readPoints(path, options);
    note(file.notes);
    // A truth or a start may well have gaps.
    if (options.sigma !== false) warn(file.warnings ?? []);
    return file;
  },
  readSite: async (path) => (await import("../library/whole_files.ts")).readSiteFile(path),
};

export interface Known {
  options: Pick<LocalizeOptions, "anchors" | "site">;
  /** Present where the places are latitudes and longitudes. */
  frame?: GeoFrame;
  /** Whether the user counts in depths, which are −z here. */
  depth?: boolean;
}

/** A depth column counts in a 3D run. Undefined leaves it to the file, where nothing is `given`. */
export function depthCounts(given: LocalizeOptions): boolean | undefined {
  if (Object.values(given).every((value) => value === undefined)) return undefined;
  return dimensionOf(given) === 3;
}

export function readSiteOf({ site }: { site?: string }, desk: Desk): Promise<SiteFile | undefined> {
  return site === undefined ? Promise.resolve(undefined) : desk.readSite(site);
}

/** With the anchors of the file at `path`, if there is one, in the frame of any `saved` site. */
export async function readKnown(
  saved: SiteFile | undefined,
  path: string | undefined,
  asked: Pick<LocalizeOptions, "dim" | "height">,
  desk: Desk,
): Promise<Known> {
  const { site, frame } = saved ?? {}, options = site ? { site } : {};
  if (path === undefined) return { options, frame, depth: saved?.depth };
  const file = await desk.readPoints(path, {
    partial: true,
    mayBeEmpty: true,
    areAnchors: true,
    frame,
    depth: site ? site.dim === 3 : depthCounts(asked),
  });
  if (site && file.frame && !frame) {
    throw new InputError(`${printable(path)} has lat,lon, and the site has x,y; give it as id,x,y`);
  }
  return {
    options: { ...options, anchors: file.points },
    frame: frame ?? file.frame,
    depth: saved ? saved.depth : file.depth,
  };
}

export function spellingOf({ frame, depth }: Known): Spelling {
  return {
    inDegrees: !!frame,
    place(local) {
      const points = { ids: [""], dim: local.length as Dim, coordinates: Float64Array.from(local) };
      const given = frame?.toGeographic(points) ?? points;
      return [...(depth ? turnedOver(given) : given).coordinates];
    },
  };
}

/** --height is meant as the anchors' third column is: a z, an altitude or a depth. */
export function asZ(
  height: number | undefined,
  { depth }: Pick<Known, "depth">,
): number | undefined {
  return height !== undefined && depth ? 0 - height : height;
}
