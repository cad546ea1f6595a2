import { InputError } from "../errors.ts";
import type { Solution, Track } from "../result.ts";
import { type PlotOptions, sceneOf } from "./build_scene.ts";
import { spellingOf } from "./places.ts";
import { notationOf, readingsOf, residualsAsRead, valuesOf } from "./readings.ts";
import type { Scene } from "./scene.ts";
import { trackScene } from "./track_scene.ts";

/** The scene of a finished run. */
export function resultScene(result: Solution | Track, options: PlotOptions): Scene {
  const { ids, dim, residuals, report } = result;
  const values = {
    value: valuesOf(residuals, report),
    residual: residualsAsRead(residuals, report),
  };
  const notation = notationOf(values, report, spellingOf(dim, options).unit);
  const readings = readingsOf(residuals, values, notation, ids);
  if (!("time" in result)) return sceneOf(result, report, readings, options);
  if (options.truth) {
    throw new InputError("cannot draw a truth with a track, since it has no times: leave it out");
  }
  const whole = sceneOf({ ...result, unrefined: undefined }, report, readings, options);
  const scene = trackScene(whole, result.time, result.stamps);
  for (const { id } of report.moved ?? []) scene.remarks[scene.ids.indexOf(id)] = "moved";
  return scene;
}
