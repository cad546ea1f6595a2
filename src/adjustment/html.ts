/** The report as one page, with no script, that fetches nothing and prints well. */

import { type Markup, markup, trusted } from "../markup.ts";
import { head } from "../plot/shell.ts";
import type { Block, Section, Table } from "./blocks.ts";

const STYLE = `
body { max-width: 50rem; margin: 2rem auto; padding: 0 1rem; color: #111; background: #fff;
  font: 15px/1.45 Helvetica, Arial, "Liberation Sans", sans-serif; overflow-wrap: anywhere; }
h1 { font-size: 1.6em; margin: 1.2em 0 0.4em; }
h2 { font-size: 1.15em; margin: 1.5em 0 0.4em; border-bottom: 1px solid #999; }
h1, h2, p:has(+ .wide) { break-after: avoid; }
p, ul { margin: 0.5em 0; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.1em 1.5em; margin: 0.5em 0; }
dt { color: #555; }
dd { margin: 0; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-size: 0.9em; font-variant-numeric: tabular-nums; }
th, td { padding: 0.1em 0.55em; text-align: right; overflow-wrap: normal; }
th { vertical-align: bottom; border-bottom: 1px solid #111; }
td { white-space: nowrap; vertical-align: top; border-bottom: 1px solid #ddd; }
.text { text-align: left; white-space: normal; }
.long { overflow-wrap: anywhere; min-width: 5em; }
.marked { font-weight: bold; background: #fdf1dc; }
tr, figure { break-inside: avoid; }
figure { margin: 0; }
figure > svg { max-width: 100%; height: auto; }
footer { margin-top: 2em; color: #555; font-size: 0.85em; }
@page { margin: 16mm 14mm; @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif; } }
@media print {
  body { max-width: none; margin: 0; padding: 0; font-size: 9.5pt; }
  .wide { overflow-x: visible; }
  th, td { padding: 0.1em 0.4em; }
  article + article { break-before: page; }
}
`;
/** A longer word may be broken, so that its table fits the paper. */
const LONG_WORD = /\S{20}/;

export function chapter(title: string, sections: Section[]): string {
  const parts = sections.map(({ heading, blocks }) =>
    markup`<h2>${heading}</h2>\n${blocks.map(block)}`
  );
  return markup`<article>\n<h1>${title}</h1>\n${parts}\n</article>\n`.text;
}

export function* whole(title: string, chapters: string[], footer: string): Iterable<string> {
  yield markup`${head(title, "", STYLE)}\n<body>\n`.text;
  yield* chapters;
  yield markup`<footer>${footer}</footer>\n</body>\n</html>\n`.text;
}

function block(own: Block): Markup {
  if (typeof own === "string") return markup`<p>${own}</p>`;
  if ("facts" in own) {
    return markup`<dl>${
      own.facts.map(([name, value]) => markup`<dt>${name}</dt><dd>${value}</dd>`)
    }</dl>`;
  }
  if ("items" in own) return markup`<ul>${own.items.map((item) => markup`<li>${item}</li>`)}</ul>`;
  if ("rows" in own) return table(own);
  return markup`<figure>${trusted(own.drawMap().replace(/^<\?xml.*\n/, ""))}</figure>`;
}

function table({ columns, rows, marked }: Table): Markup {
  const cells = (tag: "th" | "td", texts: string[]): Markup =>
    trusted(
      texts.map((text, k) => {
        const style = LONG_WORD.test(text) && !/^[\d.-]+$/.test(text)
          ? "text long"
          : columns[k].isText && "text";
        return markup`<${tag}${style && markup` class="${style}"`}>${text}</${tag}>`.text;
      }).join(""),
    );
  const body = rows.map((row, k) =>
    markup`<tr${marked?.[k] && markup` class="marked"`}>${cells("td", row)}</tr>`
  );
  return markup`<div class="wide"><table>
<thead><tr>${cells("th", columns.map(({ heading }) => heading))}</tr></thead>
<tbody>
${body}
</tbody>
</table></div>`;
}
