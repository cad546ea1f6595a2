/** The adjustment in full, to be read and printed. */

import config from "../../deno.json" with { type: "json" };
import { InputError } from "../errors.ts";
import { printable } from "../io/cell.ts";
import type { Content } from "../io/write/atomic.ts";
import { extensionOf } from "../io/write/target.ts";
import { figure } from "../plot/svg/figure.ts";
import type { Solution } from "../result.ts";
import { type Section, section } from "./blocks.ts";
import * as html from "./html.ts";
import { nextOf } from "./next.ts";
import { derivedOf, pointsOf } from "./points.ts";
import { doubtfulReadingsOf, readingsOf, tapeOf } from "./readings.ts";
import { summaryOf } from "./summary.ts";
import { type Setting, Survey } from "./survey.ts";
import * as text from "./text.ts";

/** A page or a text file, with a chapter for each network. */
export interface Medium {
  /** Of a solution that has its `adjustment`. */
  chapter(solution: Solution, setting: Setting): string;
  /** `failures` name the networks that have no chapter. */
  whole(chapters: string[], title?: string, failures?: string[]): Content;
}

const TITLE = "Adjustment report";

/** By extension. A name without one, such as "-", gets text. */
export function adjustmentFormat(path: string): Medium {
  const medium = { ".html": html, ".htm": html, ".txt": text, "": text }[extensionOf(path)];
  if (!medium) {
    throw new InputError(
      `cannot write the adjustment as ${
        printable(path)
      }: end the name in .html or .txt. A browser ` +
        "prints the page as a PDF",
    );
  }
  return {
    chapter: (solution, setting) =>
      medium.chapter(setting.title ?? TITLE, sectionsOf(solution, setting)),
    whole(chapters, title = TITLE, failures = []) {
      const opening = failures.length > 0
        ? [medium.chapter(title, section("Not solved", { items: failures }))]
        : [];
      return medium.whole(title, [...opening, ...chapters], `Adjusted by sfsdp ${config.version}.`);
    },
  };
}

/** The longest table comes last. */
function sectionsOf(solution: Solution, setting: Setting): Section[] {
  const survey = new Survey(solution, setting);
  return [
    ...summaryOf(survey),
    ...section("Map", { drawMap: () => figure(solution, { ...setting, title: undefined }) }),
    ...pointsOf(survey),
    ...derivedOf(survey),
    ...tapeOf(survey),
    ...doubtfulReadingsOf(survey),
    ...nextOf(survey),
    ...readingsOf(survey),
  ];
}
