import { InputError } from "../errors.ts";
import type { Solution, Track } from "../result.ts";
import type { PathEvaluation, Plan } from "../result/studies.ts";
import type { PlotOptions } from "./build_scene.ts";

export type PlotFormat = "svg" | "html";

/** The kind of picture that a file name asks for. */
export function plotFormat(path: string): PlotFormat {
  if (/\.svg$/i.test(path)) return "svg";
  if (/\.html?$/i.test(path)) return "html";
  throw new InputError(
    `cannot draw a picture as ${JSON.stringify(path)}: ` +
      "end the name in .svg for a figure, or in .html for an interactive page",
  );
}

/** The text of a picture file: a figure for a paper, or an interactive page that works offline. */
export async function plot(
  result: Solution | Track | Plan | PathEvaluation,
  format: PlotFormat,
  options: PlotOptions = {},
): Promise<string> {
  if (format !== "svg" && format !== "html") {
    throw new InputError(`cannot draw a picture as ${JSON.stringify(format)}: use svg or html`);
  }
  if ("report" in result) {
    return format === "svg"
      ? (await import("./svg/figure.ts")).figure(result, options)
      : (await import("./html.ts")).page(result, options);
  }
  const drawing = "cells" in result
    ? (await import("./svg/heat_map.ts")).heatMap(result, options)
    : (await import("./svg/misses.ts")).missesOverTime(result, options);
  const { asFile, asPage } = await import("./svg/drawing.ts");
  return format === "svg" ? asFile(drawing) : await asPage(drawing);
}
