const FORMULA = /^'*[=+\-@\t\r]/;
const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/;
const NEEDS_QUOTES = /[",;\t\r\n]|^(#|%|\/\/|\s)|\s$/;
const LONGEST_SHOWN = 200;

/**
 * An id as a CSV cell. An apostrophe keeps a spreadsheet from running it as a formula; an id that
 * already looks guarded gets one more, so that `unguard` can always take exactly one away.
 */
export function csvCell(id: string): string {
  const text = FORMULA.test(id) && !PLAIN_NUMBER.test(id) ? `'${id}` : id;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Undoes the formula guard of `csvCell`. */
export function unguard(text: string): string {
  return text[0] === "'" && FORMULA.test(text) ? text.slice(1) : text;
}

/** For text from a format with no guard: what `unguard` turns back into it. */
export function asIfGuarded(text: string): string {
  return unguard(text) === text ? text : `'${text}`;
}

/**
 * Users' text for a terminal: cut short, with control and text-direction characters spelled out.
 */
export function printable(text: string): string {
  const shown = text.length > LONGEST_SHOWN
    ? `${text.slice(0, LONGEST_SHOWN).toWellFormed()}…`
    : text;
  return shown.replace(
    /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** A whole text for a terminal, where a control character in an id would be obeyed. */
export function harmless(text: string): string {
  // In pieces, since `printable` cuts a long text short.
  return text.replace(/[^\n]{1,100}/gu, (piece) => printable(piece));
}

/** Text with a stray % stays as it is. */
export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? noun : plural}`;
}
