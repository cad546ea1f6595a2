/** Markup that is safe to write out. Only `markup` and `trusted` make it. */
class Markup {
  constructor(readonly text: string) {}
}
export type { Markup };

type Part = Markup | string | number | false | null | undefined | Part[];

/** What XML forbids, and the marks that would reorder the text around them. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;

/**
 * A template for HTML and SVG that escapes every string put into it. A number is a length on the
 * page and is rounded; `false`, `null` and `undefined` leave nothing.
 */
export function markup(literals: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(literals.reduce((text, literal, k) => text + write(parts[k - 1]) + literal));
}

/** For the project's own script and style, never for a user's text. */
export function trusted(text: string): Markup {
  return new Markup(text);
}

/** JSON for a script element, which nothing but `<` can end. */
export function scriptJson(value: unknown): Markup {
  return new Markup(JSON.stringify(value).replaceAll("<", "\\u003c"));
}

function write(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (Array.isArray(part)) return part.map(write).join("\n");
  if (typeof part === "number") return String(Math.round(part * 100) / 100);
  if (!part) return "";
  return part.replace(UNPRINTABLE, "\ufffd").replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);
}
