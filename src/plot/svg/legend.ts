import { type Markup, markup } from "../../markup.ts";
import type { Key } from "../captions.ts";
import { textWidth } from "../draw/text.js";
import { swatch } from "./ink.ts";

const LINE_HEIGHT = 12;
const SWATCH_WIDTH = 19;

/** The key to the symbols, then the notes as a paragraph, both wrapped to a width. */
export function legend(
  keys: (Key | { sample: Markup; label: string })[],
  notes: string[],
  width: number,
): { content: Markup; height: number } {
  const keyWidth = ({ label }: { label: string }) => SWATCH_WIDTH + textWidth(label) + 8;
  const keyRows = wrap(keys, keyWidth, width).map((row) => {
    let x = 0;
    return row.map((key) => {
      const left = x;
      x += keyWidth(key);
      return markup`<g transform="translate(${left} 0)">${
        "sample" in key ? key.sample : swatch(key.style, key.colour)
      }\
<text x="${SWATCH_WIDTH}" y="8">${key.label}</text></g>`;
    });
  });
  const words = notes.flatMap((note) => note.split(" "));
  const noteRows = wrap(words, (word) => textWidth(word), 0.95 * width - 10)
    .map((row) => markup`<text y="9" fill="#555555">${row.join(" ")}</text>`);
  const rows = [...keyRows, ...noteRows]
    .map((row, k) => markup`<g transform="translate(0 ${k * LINE_HEIGHT})">${row}</g>`);
  return { content: markup`${rows}`, height: rows.length * LINE_HEIGHT };
}

function wrap<T>(items: T[], widthOf: (item: T) => number, width: number): T[][] {
  const rows: T[][] = [];
  let used = Infinity;
  for (const item of items) {
    used += widthOf(item) + 2;
    if (used > width) {
      rows.push([]);
      used = widthOf(item);
    }
    rows[rows.length - 1].push(item);
  }
  return rows;
}
