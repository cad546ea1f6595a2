/** What our pages have in common. */

import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { type Markup, markup, trusted } from "./markup.ts";

/** Its policy lets no script run but the one, if any, and nothing be fetched but what `more` allows. */
export function head(title: string, script: string, style: string, more = ""): Markup {
  const hash = createHash("sha256").update(script).digest("base64");
  const scripts = script && markup`script-src 'sha256-${hash}'; `;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; \
${scripts}style-src 'unsafe-inline'; img-src data:${trusted(more)}">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${trusted(style)}</style>
</head>`;
}

export function buttons(withViews: boolean): Markup {
  const views = ["Top", "Front", "Side"]
    .map((name) => markup`<button data-view="${name.toLowerCase()}">${name}</button>`);
  return markup`<button id="zoom-in" aria-label="Zoom in">+</button>
<button id="zoom-out" aria-label="Zoom out">−</button>
<button id="reset">Reset</button>
${withViews && views}`;
}

/** Typed arrays travel as their bytes, which keeps every digit and every NaN. */
export function pack(scene: object): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(scene).map(([name, value]) => {
      if (name === "paths") return [name, pack(value)];
      if (!ArrayBuffer.isView(value)) return [name, value];
      const base64 = Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString(
        "base64",
      );
      return [name, { type: value.constructor.name, base64 }];
    }),
  );
}
