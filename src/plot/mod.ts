import { InputError } from "../errors.ts";
import type { Solution, Track } from "../result.ts";
import type { PlotOptions } from "./scene.ts";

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
  solution: Solution | Track,
  format: PlotFormat,
  options: PlotOptions = {},
): Promise<string> {
  switch (format) {
    case "svg":
      return (await import("./svg/figure.ts")).figure(solution, options);
    case "html":
      return (await import("./html.ts")).page(solution, options);
    default:
      throw new InputError(`cannot draw a picture as ${JSON.stringify(format)}: use svg or html`);
  }
}
