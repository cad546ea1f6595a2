/** Readings that are not distances become lengths for the one model, and its answer is put back in their terms. */

import { InputError } from "../errors.ts";
import { indicesWhere } from "../linalg/lists.ts";
import { gather, median, sum } from "../linalg/vector.ts";
import { NEPERS } from "../model/noise.ts";
import { findIds } from "../network/build.ts";
import { levelled, ofDifferences } from "../network/clocked.ts";
import type { Lengths, PathLoss, Ranges } from "../network/types.ts";
import type { LocalizeOptions } from "../options.ts";
import type { Solution } from "../result.ts";
import { roughClocks, withEmitted } from "./arrivals.ts";
import { checkWave } from "./check_options.ts";

/** In metres a second. */
const LIGHT = 299_792_458;
/** Indoors and out, most exponents lie within a factor of two of this. */
const USUAL_EXPONENT = 2.5;

/** Flags that have no meaning for a kind. */
const UNSUITED = {
  distance: ["pathLoss"],
  arrival: ["pathLoss", "initial", "solver", "onRelaxation"],
  difference: ["pathLoss", "initial", "solver", "onRelaxation"],
  rssi: ["speed", "offset", "scale"],
} as const;
const NAMES = {
  distance: "distances",
  arrival: "arrival times",
  difference: "differences",
  rssi: "signal strengths",
};
const FLAGS: Record<string, string> = { pathLoss: "path-loss", onRelaxation: "export-sdp" };

type Solve<R, S> = (lengths: R & Lengths, options: LocalizeOptions) => Promise<S>;

/** With `isTrack`, differences keep their references, since their clocks go by rounds. */
export async function throughLengths<R extends Ranges, S extends Solution>(
  given: R,
  options: LocalizeOptions,
  solve: Solve<R, S>,
  isTrack = false,
): Promise<S> {
  const { kind = "distance", ...ranges } = given;
  checkKind(kind, options, isTrack);
  if (kind === "rssi") return await ofStrengths(ranges as R, options, solve);
  if (kind === "distance" && options.speed === undefined) return await solve(given, options);
  const isOpen = options.speed === "auto";
  const speed = isOpen ? roughSpeed(given, options) : speedOf(options);
  const lengths = { ...ranges, speed } as R & Lengths;
  for (const name of ["distance", "sigma", "lower", "upper"] as const) {
    lengths[name] = given[name]?.map((value) => (speed ?? 1) * value)!;
  }
  const own = { ...options, speed: undefined, ...isOpen && { scale: "auto" as const } };
  if (kind === "distance" || isTrack) return await solve(lengths, own);
  if (kind === "difference") return await solve({ ...lengths, ...ofDifferences(lengths) }, own);
  const emission = Float64Array.from(given.from);
  const rough = options.offset === "each"
    ? roughClocks(lengths, spreadOfAnchors(given, options))
    : undefined;
  const arrivals = rough
    ? lengths.distance.map((value, e) => value - rough[given.to[e]])
    : lengths.distance;
  const solution = await solve(
    { ...lengths, emission, distance: levelled(arrivals, emission) },
    own,
  );
  return withEmitted(solution, given, speed!, rough);
}

export function speedOf({ speed }: Pick<LocalizeOptions, "speed">): number | undefined {
  return speed === "light" ? LIGHT : speed === "auto" ? undefined : speed;
}

function checkKind(kind: keyof typeof NAMES, options: LocalizeOptions, isTrack: boolean): void {
  const refuse = (flag: string): never => {
    throw new InputError(
      `--${flag} does not apply to ${NAMES[kind]}; leave it out, or check --kind`,
    );
  };
  checkWave(options);
  for (const name of UNSUITED[kind]) if (options[name] !== undefined) refuse(FLAGS[name] ?? name);
  if (options.speed === "auto" && options.scale !== undefined) {
    throw new InputError("--speed auto and --scale set the same factor; leave out one of the two");
  }
  if (kind === "distance") return;
  if (options.noise === "relative") refuse("noise relative");
  if (kind === "rssi") return;
  if (options.offset === "auto") refuse("offset auto");
  if (options.refine === false) refuse("no-refine");
  if (kind === "arrival" && isTrack) {
    throw new InputError(
      "each event has a place of its own, so there is nothing to track; use localize",
    );
  }
  if (kind === "arrival" && options.speed === undefined) {
    throw new InputError(
      "these are arrival times, which need the wave's speed; give --speed 343 for sound in air, --speed light, or --speed auto",
    );
  }
}

/** The RMS distance of the anchors in use from their centre; 0 without two of them. */
function spreadOfAnchors({ ids }: Ranges, { anchors }: LocalizeOptions): number {
  if (!anchors) return 0;
  const { dim, coordinates } = anchors, nodes = findIds(ids, anchors.ids);
  const used = indicesWhere(
    nodes.length,
    (k) => nodes[k] >= 0 && !Number.isNaN(coordinates[dim * k] + coordinates[dim * k + 1]),
  );
  const places = gather(coordinates, used, dim);
  let variance = 0;
  for (let axis = 0; axis < dim; axis++) {
    const own = places.filter((value, at) => at % dim === axis && !Number.isNaN(value)),
      mean = sum(own) / own.length;
    variance += sum(own.map((value) => (value - mean) ** 2)) / own.length || 0;
  }
  return Math.sqrt(variance);
}

/** Only to bring the readings to about the size of the anchors. */
function roughSpeed(ranges: Ranges, options: LocalizeOptions): number {
  const spread = spreadOfAnchors(ranges, options), { kind, distance, from } = ranges;
  if (spread === 0) {
    throw new InputError(
      "--speed auto needs two anchors, whose distance sets the scale; give them, or the speed",
    );
  }
  const times = kind === "arrival"
    ? levelled(distance, Float64Array.from(from))
    : distance.map(Math.abs);
  return spread / (median(times.filter((time) => time > 0)) || 1);
}

async function ofStrengths<R extends Ranges, S extends Solution>(
  ranges: R,
  { pathLoss, sigma, ...options }: LocalizeOptions,
  solve: Solve<R, S>,
): Promise<S> {
  const under = (law: PathLoss, decibels?: number): Promise<S> => {
    const perDecibel = NEPERS / law.exponent;
    const distance = ranges.distance.map((strength) =>
      Math.exp((law.level - strength) * perDecibel)
    );
    const own = {
      ...options,
      sigma: decibels && decibels * perDecibel,
      scale: pathLoss ? undefined : "auto" as const,
    };
    return solve({ ...ranges, distance, sigma: undefined, law }, own);
  };
  if (pathLoss) return await under({ level: pathLoss[0], exponent: pathLoss[1] }, sigma);
  const spread = spreadOfAnchors(ranges, options);
  if (spread === 0) {
    throw new InputError(
      "signal strengths need two anchors to find the path loss; give them, or --path-loss DBM,EXPONENT, such as -60,2.5",
    );
  }
  const level = median(ranges.distance) + 10 * USUAL_EXPONENT * Math.log10(spread);
  const first = await under({ level, exponent: USUAL_EXPONENT });
  // A sigma in decibels is a share of the distance only once the exponent is known.
  const law = sigma !== undefined && first.report.pathLoss;
  return law ? await under(law, sigma) : first;
}
