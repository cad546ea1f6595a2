/** A cell's error is the covariance of the estimator's own fit to one round of exact readings. */

import { InputError } from "../errors.ts";
import { covariancesOf } from "../fit/covariance.ts";
import { Fit } from "../fit/fit.ts";
import { kindOf } from "../kinds/mod.ts";
import { graphFromPairs, sequence } from "../linalg/lists.ts";
import { sum } from "../linalg/vector.ts";
import type { Model } from "../model/model.ts";
import { type Noise, noiseOf } from "../model/noise.ts";
import type { Network } from "../network/network.ts";
import type { KindName, Points } from "../network/types.ts";
import { givenCorrection, modelOf } from "../prepare/prepare.ts";
import type { Run } from "../run.ts";
import { errorOf } from "../verdict/errors.ts";
import { areInALine, LEAST_ANCHORS, linksFrom, type Place, type Setting } from "./links.ts";

/** The cells that are fitted together have about so many links at most. */
const LINKS_A_FIT = 50_000;

export interface Prediction {
  /** By cell: the anchors that it hears, and its error, which is NaN with too few. */
  heard: Int32Array;
  error: Float64Array;
  /** The cells that hear enough anchors, but all in one line. */
  mirrored: number;
}

export function placesOf({ ids, dim, coordinates }: Points): Place[] {
  return ids.map((_, k) => [...coordinates.subarray(dim * k, dim * k + dim), 0].slice(0, 3));
}

export class Predictor {
  constructor(readonly kind: KindName, readonly setting: Setting) {}

  /** That of a reading. Under the absolute law its sigma is in sizes of the floor. */
  get noise(): Noise {
    const none = { ids: [], dim: 2, coordinates: new Float64Array(0) } as Points;
    return noiseFor(this.#modelOf(none, [], []));
  }

  async predict(anchors: Points, cells: Float64Array, run: Run): Promise<Prediction> {
    const places = placesOf(anchors), count = cells.length / 2, { low } = this.setting.floor;
    const lengthsTo = places.map((place) => linksFrom(place, this.setting));
    const found = {
      heard: new Int32Array(count),
      error: new Float64Array(count).fill(NaN),
      mirrored: 0,
    };
    for (let cell = 0; cell < count;) {
      const taken: number[] = [], centres: number[][] = [], links: Link[] = [];
      for (
        const end = cell + LINKS_A_FIT;
        cell < Math.min(count, end) && links.length < LINKS_A_FIT;
        cell++
      ) {
        const x = cells[2 * cell], y = cells[2 * cell + 1];
        const own = lengthsTo.map((lengthTo, anchor) => ({
          cell: taken.length,
          anchor,
          length: lengthTo(x, y),
        }))
          .filter(({ length }) => length >= 0);
        if ((found.heard[cell] = own.length) < LEAST_ANCHORS) continue;
        const moment = (i: number, j: number): number =>
          sum(
            own.map(({ anchor }) =>
              (places[anchor][0] - low[0]) ** i * (places[anchor][1] - low[1]) ** j
            ),
          );
        found.mirrored += Number(
          areInALine(
            own.length,
            moment(1, 0),
            moment(0, 1),
            moment(2, 0),
            moment(1, 1),
            moment(0, 2),
          ),
        );
        taken.push(cell);
        centres.push([x, y, this.setting.height]);
        links.push(...own);
      }
      const errors = taken.length > 0 ? this.#errorsAt(anchors, centres, links) : [];
      errors.forEach((error, k) => found.error[taken[k]] = error);
      await run.pause(cell / count);
    }
    return found;
  }

  #errorsAt(anchors: Points, centres: Place[], links: Link[]): number[] {
    const model = this.#modelOf(anchors, centres, links), { size } = this.setting.floor;
    const fit = new Fit(model, noiseFor(model), this.#inModel([...centres, ...placesOf(anchors)]));
    const frame = sequence(anchors.ids.length).map((k) => centres.length + k);
    const { blocks, movable } = covariancesOf(fit, frame, { errors: "exact" });
    return centres.map((_, cell) => movable[cell] ? NaN : size * errorOf(blocks, cell));
  }

  #inModel(places: Place[]): Float64Array {
    const { floor: { low, size } } = this.setting;
    return Float64Array.from(places.flat(), (value, at) => (value - (low[at % 3] ?? 0)) / size);
  }

  /** The cells are the first nodes. */
  #modelOf(anchors: Points, centres: Place[], links: Link[]): Model {
    const { floor: { size: unit }, options } = this.setting,
      kind = kindOf(this),
      first = centres.length;
    const count = first + anchors.ids.length, from = Int32Array.from(links, ({ cell }) => cell);
    const to = Int32Array.from(links, ({ anchor }) => first + anchor);
    const distance = Float64Array.from(links, ({ length }) => length / unit);
    const network: Network = {
      ...kind.inOneRound({ from, to, distance }),
      kind: this.kind,
      dim: anchors.dim,
      count,
      graph: graphFromPairs(count, from, to),
      free: new Uint8Array(count).fill(3, 0, first),
      known: this.#inModel([
        ...centres.map(([, , z]) => [...this.setting.floor.low, z]),
        ...placesOf(anchors),
      ]),
      floor: new Float64Array(count),
    };
    const names = { node: (k: number): string => anchors.ids[k - first] ?? "", edge: String };
    const [level, exponent] = options.pathLoss ?? [];
    const conversion = {
      speed: options.site?.speed,
      pathLoss: exponent ? { level: level!, exponent } : undefined,
    };
    const units = { conversion, correction: givenCorrection(options), unit };
    return modelOf({ network, names }, units, kind.optionsFor(options, conversion));
  }
}

interface Link {
  cell: number;
  anchor: number;
  length: number;
}

/** One round's, so with any lasting error. */
function noiseFor({ noiseOptions }: Model): Noise {
  const { laws: [law], stated, usual } = noiseOptions!, sigma = stated?.[law] ?? usual?.whole;
  if (sigma === undefined) {
    throw new InputError(
      "a plan needs the noise of a reading; give --sigma, or a --site that has it",
    );
  }
  return noiseOf(law, "squared", sigma);
}
