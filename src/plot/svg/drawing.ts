/** A figure as a file of its own, or on a page. */

import { type Markup, markup } from "../../markup.ts";
import { FONT, FONT_SIZE, INK } from "../draw/styles.js";
import { shortened } from "../draw/text.js";

/** Measured in points. */
export interface Drawing {
  width: number;
  height: number;
  content: Markup;
  /** Its name, the one to draw above it if any, and what a reader should be warned of. */
  name: string;
  title?: string;
  warnings: string[];
}

const TITLE_HEIGHT = 18;
const PAGE_STYLE = `body { max-width: 960px; margin: 12px auto; padding: 0 8px; color: ${INK};
  font: 14px/1.45 system-ui, sans-serif; }
body > svg { width: 100%; height: auto; max-height: 94vh; }`;

function element({ width, height: own, content, name, title, warnings }: Drawing): Markup {
  const top = title ? TITLE_HEIGHT : 0, height = top + own;
  const heading = title && markup`<text x="${width / 2}" y="14" text-anchor="middle" \
font-size="10" font-weight="bold">${shortened(title, Math.floor(width / 6.5))}</text>`;
  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${width}pt" height="${height}pt" \
viewBox="0 0 ${width} ${height}" role="img" font-family="${FONT}" font-size="${FONT_SIZE}" \
fill="${INK}">
<title>${title || name}</title>
<desc>${warnings}</desc>
<rect width="${width}" height="${height}" fill="#ffffff"/>
${heading}
<g transform="translate(0 ${top})">
${content}
</g>
</svg>`;
}

export function asFile(drawing: Drawing): string {
  return markup`<?xml version="1.0" encoding="UTF-8"?>\n${element(drawing)}\n`.text;
}

export async function asPage(drawing: Drawing): Promise<string> {
  const { head } = await import("../shell.ts");
  return markup`${head(drawing.title || drawing.name, "", PAGE_STYLE)}
<body>
${element(drawing)}
${drawing.warnings.map((text) => markup`<p>Warning: ${text}</p>`)}
</body>
</html>
`.text;
}
