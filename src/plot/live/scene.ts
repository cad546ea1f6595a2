/** The scene of a live run: its stations, its trails, and the readings of each tag's last fix. */

import type { Dim } from "../../network/types.ts";
import type { ReadingModel } from "../../result.ts";
import type { FixAccount, LiveRow } from "../../result/live.ts";
import { type PlotOptions, sceneOf } from "../build_scene.ts";
import { spellingOf } from "../places.ts";
import { type Notation, notationOf, readingsOf, residualAsRead, valuesOf } from "../readings.ts";
import type { Scene } from "../scene.ts";
import { trackScene } from "../track_scene.ts";

export interface Trail {
  fixes: LiveRow[];
  /** Of the last. */
  account: FixAccount;
}

const NO_MODEL: ReadingModel = { noise: { model: "absolute", sigma: null }, offset: 0 };

export class LiveScenes {
  /** It is chosen anew only when the rounds have doubled, or the digits would flicker. */
  #notation?: { own: Notation; round: number };

  constructor(private readonly options: PlotOptions) {}

  unitOf(account?: FixAccount): string {
    return spellingOf(2, { unit: account?.unit, ...this.options }).unit;
  }

  of(stations: LiveRow[], trails: Trail[]): Scene {
    const rows = [...stations, ...trails.flatMap(({ fixes }) => fixes)],
      ids = rows.map(({ id }) => id);
    const dim = (rows[0]?.place.length ?? 2) as Dim,
      first: FixAccount | undefined = trails[0]?.account;
    const coordinates = new Float64Array(rows.length * dim);
    const covariance = new Float64Array(rows.length * dim * dim).fill(NaN);
    // Only the last fix of each tag has an error, and a say in the magnification.
    const error = new Float64Array(rows.length).fill(NaN), reason = Array(rows.length).fill(null);
    rows.forEach(({ place }, point) => coordinates.set(place, point * dim));
    let point = stations.length - 1;
    const lasts = trails.map(({ fixes, account }) => {
      point += fixes.length;
      covariance.set(rows[point].covariance, point * dim * dim);
      error[point] = rows[point].error;
      reason[point] = rows[point].reason;
      return { point, account };
    });
    const time = Float64Array.from(rows, (row) => row.time), status = rows.map((row) => row.status);
    const model = first?.model ?? NO_MODEL, unit = this.unitOf(first);
    const readings = this.#readingsOf(lasts, ids.slice(0, stations.length), model, unit);
    const placed = { ids, dim, coordinates, status, error, covariance, reason, time };
    const whole = sceneOf(placed, model, readings, { ...this.options, unit });
    return trackScene(whole, time, rows.map(({ stamp }, k) => ids[k + 1] === ids[k] ? "" : stamp));
  }

  #readingsOf(
    lasts: { point: number; account: FixAccount }[],
    stations: string[],
    model: ReadingModel,
    unit: string,
  ) {
    const all = lasts.flatMap(({ point, account }) =>
      account.readings.map((own) => ({ point, own, account }))
    );
    const numbers = new Map(stations.map((id, point) => [id, point]));
    const column = (value: (entry: typeof all[number]) => number) => Float64Array.from(all, value);
    const residuals = {
      from: Int32Array.from(all, ({ point }) => point),
      to: Int32Array.from(all, ({ own }) => numbers.get(own.station)!),
      reading: column(({ own }) => own.reading),
      distance: column(({ own }) => own.distance),
      standardized: column(() => NaN),
      outlier: Uint8Array.from(all, ({ own }) => Number(own.isOutlier)),
      reference: model.kind === "difference"
        ? all.map(({ own }) => own.reference ?? "")
        : undefined,
    };
    const values = {
      value: valuesOf(residuals, model),
      // Each tag has a path loss of its own.
      residual: column(({ own, account }) =>
        residualAsRead(own.distance, own.fitted, account.model)
      ),
    };
    const round = lasts.reduce((most, { account }) => Math.max(most, account.round + 1), 0);
    if (!this.#notation || round >= 2 * this.#notation.round) {
      this.#notation = { own: notationOf(values, model, unit), round };
    }
    return readingsOf(residuals, values, this.#notation.own, stations);
  }
}
