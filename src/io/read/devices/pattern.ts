/** Any other device, as --pattern describes its lines. */

import { InputError } from "../../../errors.ts";
import type { KindName } from "../../../network/types.ts";
import type { Lines } from "../bytes/lines.ts";
import { Clock } from "../cells/clock.ts";
import { type Claims, Sure } from "../forms/form.ts";
import { quoted } from "../input.ts";
import { tableOf } from "../rows/open_table.ts";
import type { Row, RowSource } from "../rows/table.ts";
import { type Device, lengthOf, type Printed } from "./device.ts";
import { cleaned, Garbled } from "./garbled.ts";
import { claimsOf, noMatch } from "./log.ts";
import { clockAtStart } from "./prefix.ts";

/** The fields that hold a reading, in the order in which one is chosen. */
const READINGS: Record<string, KindName> = {
  range: "distance",
  arrival: "arrival",
  arrival_ms: "arrival",
  arrival_us: "arrival",
  arrival_ns: "arrival",
  rssi: "rssi",
};
const LABELS = ["time", "event", "tag", "anchor"];
const LONGEST_PATTERN = 500;
const EXAMPLE = "as in 'from: {anchor} Range: {range} m'";

/** A field by its name, a run of white space, or a literal word. */
type Token = { field: string } | { literal: string } | "space";

/** Ranges are read as a device's are. Other readings become the rows of a table. */
export const claims: Claims = (opening, request) => {
  const { lines, input } = opening, tokens = tokensOf(request.pattern!);
  const field = readingAmong(fieldsOf(tokens), request.kind);
  if (field === "range" || !lines) return claimsOf(deviceOf(tokens))(opening, request);
  const read = async () => {
    const table = await tableOf(rowsOf(tokens, field, lines), input);
    return await (await import("../forms/measurements.ts")).readAs(READINGS[field], table, request);
  };
  return Promise.resolve({ sureness: Sure.CERTAIN, read });
};

function fieldsOf(tokens: Token[]): string[] {
  return tokens.flatMap((token) => token !== "space" && "field" in token ? [token.field] : []);
}

function readingAmong(fields: string[], kind?: KindName): string {
  const all = Object.keys(READINGS), own = all.filter((field) => fields.includes(field));
  const field = own.find((field) => READINGS[field] === (kind ?? READINGS[field]));
  if (field) return field;
  const wanted = all.find((field) => READINGS[field] === kind);
  throw new InputError(
    wanted
      ? `--kind ${kind} needs {${wanted}} in --pattern; write it in place of {${own[0]}}`
      : `--pattern has no field for --kind ${kind}; save the readings as a table`,
  );
}

/** Without the comma or semicolon that may follow it, and with a decimal point. */
function asNumber(text: string): string {
  return text.replace(/[,;]$/, "").replace(",", ".");
}

export function deviceOf(tokens: Token[]): Device {
  return {
    start: /^/,
    fragment: /(?!)/,
    isRound: false,
    parser: () => (text) =>
      matchesOf(tokens, text).map(({ time, tag, anchor, range }): Printed => {
        // A bare number before the line could be anything.
        const stamp = time ?? clockAtStart(text), distance = lengthOf(asNumber(range));
        return distance === undefined
          ? { isBroken: true }
          : { tag, stamp, readings: [{ station: anchor, distance }] };
      }),
  };
}

/** A header of the fields that the first match has, and a row for each match. */
function rowsOf(tokens: Token[], field: string, lines: Lines): RowSource {
  const ready: Row[] = [], garbled = new Garbled(lines.input), isTime = field !== "rssi";
  const isSound = (value: string): boolean =>
    lengthOf(value) !== undefined || (isTime && !Number.isNaN(new Clock().read(value)));
  let header: string[] | undefined;
  async function next(isAhead = false): Promise<Row | undefined> {
    while (ready.length === 0 && (!isAhead || lines.isReady)) {
      const line = await lines.next();
      if (!line && !header) throw noMatch(lines.input);
      if (!line) return void garbled.report();
      const text = cleaned(line.text), time = isTime ? undefined : clockAtStart(text ?? "");
      for (const match of matchesOf(tokens, text ?? "")) {
        const cells: Record<string, string | undefined> = {
          time,
          ...match,
          [field]: asNumber(match[field]),
        };
        if (!isSound(cells[field]!)) {
          garbled.add(line);
          continue;
        }
        if (!header) {
          header = [...LABELS.filter((label) => cells[label]), field];
          ready.push({ cells: header, line: line.line });
        }
        ready.push({ cells: header.map((name) => cells[name] ?? ""), line: line.line });
      }
    }
    return ready.shift();
  }
  return { next };
}

export function tokensOf(pattern: string): Token[] {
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
    if (field && !LABELS.includes(field) && !Object.hasOwn(READINGS, field)) {
      const known = [...LABELS, ...Object.keys(READINGS)].map((name) => `{${name}}`).join(", ");
      throw refusal(`has the field ${piece}; use ${known} or {}`);
    }
    if (field && seen.has(field)) {
      throw refusal(
        `has ${piece} twice; describe one reading, which may then match many times a line`,
      );
    }
    seen.add(field);
    return { field };
  });
  const kinds = Object.keys(READINGS).filter((field) => seen.has(field)).map((field) =>
    READINGS[field]
  );
  if (!seen.has("anchor") || kinds.length === 0) {
    throw refusal(`needs {anchor} and one of {range}, {rssi} or {arrival}, ${EXAMPLE}`);
  }
  if (seen.has("event") && !kinds.includes("arrival")) {
    throw refusal("has {event}, which goes only with {arrival}; write {} to pass over it");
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
