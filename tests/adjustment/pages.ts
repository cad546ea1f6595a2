import { adjustmentFormat } from "../../src/adjustment/mod.ts";
import { textOf } from "../formats/support.ts";

export function reportOf(solution, name = "a.txt", setting = {}) {
  const medium = adjustmentFormat(name);
  return textOf(medium.whole([medium.chapter(solution, setting)]));
}

/** What stands under a heading of the plain text, on one line. */
export function sectionOf(solution, heading, setting) {
  const text = reportOf(solution, "a.txt", setting).split(`\n${heading}\n---`)[1] ?? "";
  return text.split(/\n[^\n]+\n---+\n/)[0].replace(/\s+/g, " ");
}

/** The first table under a heading of the page, as records. */
export function tableOf(solution, heading, setting) {
  const part =
    reportOf(solution, "a.html", setting).split(`<h2>${heading}</h2>`)[1].split("<h2>")[0];
  const [header, ...rows] = [...part.matchAll(/<tr.*<\/tr>/g)]
    .map(([row]) => [...row.matchAll(/<t[hd][^>]*>([^<]*)<\/t[hd]>/g)].map(([, cell]) => cell));
  return rows.map((row) => Object.fromEntries(header.map((name, k) => [name, row[k]])));
}
