/** The errors that a set of anchors would give over a floor, and where more should go. */

import { InputError } from "../errors.ts";
import { kindOf } from "../kinds/mod.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { someNames } from "../network/build.ts";
import type { KindName, Points } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import { errorModesOf } from "../prepare/error_modes.ts";
import { checkKind } from "../prepare/lengths.ts";
import { checkSiteKind, withSite } from "../prepare/site.ts";
import type { Plan } from "../result/studies.ts";
import { Run } from "../run.ts";
import { bestPlaces, fewestPlaces, NEARLY_ALL } from "./extend.ts";
import { type Corner, Floor, type Wall } from "./floor.ts";
import type { Place } from "./links.ts";
import { placesOf, Predictor } from "./predict.ts";

export interface PlanOptions extends
  Pick<
    LocalizeOptions,
    "anchors" | "site" | "sigma" | "pathLoss" | "height" | "maxMemory" | "onProgress" | "signal"
  > {
  /** The corners of the outline, which no link crosses. */
  area: readonly Corner[];
  /** Further walls that no link crosses. */
  walls?: readonly Wall[];
  /** Default: the site's, or else distances. */
  kind?: KindName;
  /** The longest link. Default: no limit. */
  reach?: number;
  /** The side of a cell. Default: a round number that gives some thousands. */
  step?: number;
  /** How many more anchors to place; or the error that 95% of the cells are to be within. */
  add?: number;
  target?: number;
  /** The z of those, and of any anchor that has none. Default: `height`. */
  mountHeight?: number;
}

export async function plan(given: PlanOptions): Promise<Plan> {
  const {
    area,
    walls = [],
    reach = Infinity,
    add,
    target,
    height,
    kind = given.site?.kind ?? "distance",
  } = given;
  const options = withSite(given),
    run = new Run(options),
    mountHeight = given.mountHeight ?? height ?? 0;
  checkPlan(options, kind);
  const floor = new Floor(area, walls), { step = floor.usualStep } = given;
  const cells = floor.cells(step, run.memory), old = anchorsOf(options, mountHeight);
  if (cells.length === 0) {
    throw new InputError("no cell has its centre in the area; give a smaller --step");
  }
  // One round cannot lessen an anchor's sigma, so that only widens the errors.
  const doubts = Float64Array.from(
    old.ids,
    (_, k) => Math.hypot(old.error?.[k] || 0, Math.sqrt(old.dim) * (old.sigma?.[k] ?? 0)),
  );
  const errorModes = errorModesOf({ ...old, error: doubts }, options.site);
  const predictor = new Predictor(kind, {
    floor,
    reach,
    height: height ?? 0,
    options: { ...options, errorModes },
  });
  const predictedWith = async (places: Place[]) => {
    await run.enter("predict");
    return await predictor.predict(withMore(old, places), cells, run);
  };
  const shareWith = async (places: Place[]): Promise<number> =>
    (await predictedWith(places)).error.filter((error) => error <= target!).length /
    (cells.length / 2);
  const task = { predictor, cells, existing: placesOf(old), mountHeight, run };
  const added = target
    ? await fewestPlaces(target, shareWith, task)
    : add
    ? await bestPlaces(add, task)
    : [];
  const { heard, error, mirrored } = await predictedWith(added), anchors = withMore(old, added);
  const errors = error.filter((value) => value >= 0).sort();
  const at = (share: number): number | null => errors[Math.ceil(share * errors.length) - 1] ?? null;
  return {
    area: area.map((corner) => [...corner]),
    walls: walls.map((wall) => [...wall]),
    step,
    cells,
    heard,
    error,
    anchors,
    added: anchors.ids.slice(old.ids.length),
    covered: errors.length / error.length,
    median: at(0.5),
    p95: at(NEARLY_ALL),
    warnings: warningsOn(floor, old, mirrored),
  };
}

/** The search takes a time that grows with the cube of their number. */
const MOST_ADDED = 500;

function checkPlan(options: PlanOptions, name: KindName): void {
  const { anchors, site, add, target, height, mountHeight, pathLoss, sigma } = options,
    kind = kindOf({ kind: name });
  const demand = (holds: unknown, message: string): void => {
    if (!holds) throw new InputError(message);
  };
  checkSiteKind(site, name);
  checkKind(kind, options);
  demand(sigma !== 0, "--sigma is 0, so every error would be; give the noise of a reading");
  demand(
    pathLoss || kind.unsuited.includes("path-loss"),
    "a plan for strengths needs --path-loss DBM,EXPONENT, such as -60,2.5, or a --site",
  );
  demand(
    !(add! > MOST_ADDED),
    `--add places ${MOST_ADDED} anchors at most; plan the site in parts`,
  );
  demand(add === undefined || target === undefined, "give --add or --target, and not both");
  demand(
    anchors?.ids.length || add || target,
    "there are no anchors; give --anchors or --site, or let --add or --target place some",
  );
  demand(
    height !== undefined ||
      (mountHeight === undefined && !(anchors?.ids.length && anchors.dim === 3)),
    "the anchors have heights, so the tags need one too; give --height",
  );
  const partial = anchors?.ids.find((_, k) =>
    Number.isNaN(anchors.coordinates[anchors.dim * k] + anchors.coordinates[anchors.dim * k + 1])
  );
  demand(partial === undefined, `the anchor ${partial} has no place; give its x and y, or drop it`);
}

/** In 3D if the tags have a height. */
function anchorsOf({ anchors, height }: PlanOptions, mountHeight: number): Points {
  const dim = height === undefined ? 2 : 3;
  if (!anchors) return { ids: [], dim, coordinates: new Float64Array(0) };
  const { ids, sigma, offset, error } = anchors, own = anchors.dim;
  const places = placesOf(anchors).flatMap(([x, y, z]) =>
    [x, y, own === 3 && !Number.isNaN(z) ? z : mountHeight].slice(0, dim)
  );
  return { ids, dim, coordinates: Float64Array.from(places), sigma, offset, error };
}

/** The new ones are A1, A2 and so on, but for ids that are taken. */
function withMore(old: Points, places: Place[]): Points {
  const taken = new Set(old.ids), ids = [...old.ids], { dim } = old;
  for (let k = 1; ids.length < old.ids.length + places.length; k++) {
    if (!taken.has(`A${k}`)) ids.push(`A${k}`);
  }
  const coordinates = Float64Array.from([
    ...old.coordinates,
    ...places.flatMap((place) => place.slice(0, dim)),
  ]);
  const anchors: Points = { ids, dim, coordinates };
  for (const name of ["sigma", "offset", "error"] as const) {
    const none = name === "sigma" ? 0 : NaN;
    if (old[name]) anchors[name] = Float64Array.from(ids, (_, k) => old[name]![k] ?? none);
  }
  return anchors;
}

function warningsOn(floor: Floor, old: Points, mirrored: number): string[] {
  const places = placesOf(old);
  const outside = indicesWhere(places.length, (k) => !floor.holds(places[k][0], places[k][1]));
  return [
    outside.length > 0 &&
    `no link crosses the outline, so no cell hears the anchors outside it: ${
      someNames(old.ids, outside)
    }; widen --area`,
    mirrored > 0 &&
    `${mirrored} of the cells hear only anchors in one line, so a fix there is ambiguous without --side`,
  ].filter((text) => text !== false);
}
