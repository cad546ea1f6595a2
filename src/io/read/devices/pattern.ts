/** Any other device, as --pattern describes its lines. */

import { InputError } from "../../../errors.ts";
import { quoted } from "../input.ts";
import { type Device, lengthOf, type Printed } from "./device.ts";
import { clockAtStart } from "./prefix.ts";

const FIELDS = ["time", "tag", "anchor", "range", ""];
const LONGEST_PATTERN = 500;
const EXAMPLE = "as in 'from: {anchor} Range: {range} m'";

/** A field by its name, a run of white space, or a literal word. */
type Token = { field: string } | { literal: string } | "space";

export function deviceOf(pattern: string): Device {
  const tokens = tokensOf(pattern);
  return {
    start: /^/,
    fragment: /(?!)/,
    isRound: false,
    parser: () => (text) =>
      matchesOf(tokens, text).map(({ time, tag, anchor, range }): Printed => {
        // A bare number before the line could be anything.
        const stamp = time ?? clockAtStart(text);
        const distance = lengthOf(range.replace(/[,;]$/, "").replace(",", "."));
        return distance === undefined
          ? { isBroken: true }
          : { tag, stamp, readings: [{ station: anchor, distance }] };
      }),
  };
}

function tokensOf(pattern: string): Token[] {
  const refusal = (cause: string): Error => new InputError(`--pattern ${quoted(pattern)} ${cause}`);
  if (pattern.length > LONGEST_PATTERN) {
    throw refusal(
      `is longer than ${LONGEST_PATTERN} characters; pass over what is not needed with {}`,
    );
  }
  const seen = new Set<string>();
  const tokens = pattern.trim().split(/(\{\w*\}|\s+)/).filter(Boolean).map((piece): Token => {
    const field = /^\{(\w*)\}$/.exec(piece)?.[1];
    if (field === undefined) return piece.trim() ? { literal: piece } : "space";
    if (!FIELDS.includes(field)) {
      throw refusal(`has the field ${piece}; use {time}, {tag}, {anchor}, {range} or {}`);
    }
    if (field && seen.has(field)) {
      throw refusal(
        `has ${piece} twice; describe one reading, which may then match many times a line`,
      );
    }
    seen.add(field);
    return { field };
  });
  if (!seen.has("anchor") || !seen.has("range")) {
    throw refusal(`needs {anchor} and {range}, ${EXAMPLE}`);
  }
  return tokens;
}

/**
 * From the end of the line, marks where each rest of the pattern can match. No choice then has to be
 * taken back, so the time is that of the line's length times the pattern's.
 */
function matchesOf(tokens: Token[], text: string): Record<string, string>[] {
  const size = text.length + 1, last = tokens.length - 1;
  const isSpace = new Uint8Array(size);
  for (const { index } of text.matchAll(/\s/g)) isSpace[index] = 1;
  // fits[size·k + at]: the tokens from k on match at that place.
  const fits = new Uint8Array(size * (last + 2)).fill(1, size * (last + 1));
  for (let k = last; k >= 0; k--) {
    const token = tokens[k], own = size * k, next = own + size;
    for (let at = text.length - 1; at >= 0; at--) {
      fits[own + at] = token !== "space" && "literal" in token
        ? text.startsWith(token.literal, at) ? fits[next + at + token.literal.length] : 0
        : isSpace[at] === Number(token === "space")
        ? fits[next + at + 1] | fits[own + at + 1]
        : 0;
    }
  }
  const matches: Record<string, string>[] = [];
  for (let at = fits.indexOf(1); at < text.length; at = fits.indexOf(1, at)) {
    const fields: Record<string, string> = {};
    tokens.forEach((token, k) => {
      const start = at;
      if (token !== "space" && "literal" in token) return void (at += token.literal.length);
      do at++; while (k === last ? at < text.length && !isSpace[at] : !fits[size * (k + 1) + at]);
      if (token !== "space") fields[token.field] = text.slice(start, at);
    });
    matches.push(fields);
  }
  return matches;
}
