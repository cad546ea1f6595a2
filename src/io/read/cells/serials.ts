/** Ids such as 17 and s17, which can be looked up by their number. */

const MOST_DIGITS = 7;
export const LETTER_BITS = 7;

/** The number, which has no leading zero, and below it the letter or 0. For other ids, -1. */
export function serialOf(bytes: Uint8Array, start: number, end: number): number {
  const letter = bytes[start] >= 65 && bytes[start] < 128 ? bytes[start++] : 0;
  if (end <= start || end - start > MOST_DIGITS || (bytes[start] === 48 && end - start > 1)) {
    return -1;
  }
  let number = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - 48;
    if (digit < 0 || digit > 9) return -1;
    number = 10 * number + digit | 0;
  }
  return number << LETTER_BITS | letter;
}
