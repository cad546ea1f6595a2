/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));
/** Below this, one more digit still gives an exact integer. */
const EXACT_BELOW = 9e14, SMALL_BELOW = 1e8;
const MOST_EXTRA_DIGITS = 5;
const SPLITTER = 2 ** 27 + 1;

/**
 * Parses an unsigned decimal at `bytes[at]` into `out[index]`, rounded as `Number` rounds it.
 * Returns the place after it, or -1 where there is none or it has too many digits or too large
 * an exponent for this method.
 */
export function parseDecimal(
  bytes: Uint8Array,
  at: number,
  mark: number,
  out: Float64Array,
  index: number,
): number {
  const start = at;
  let first = 0;
  let extra = 0;
  let extraDigits = 0;
  let markAt = -1;
  // The first digits go in a small integer, whose arithmetic is quicker.
  for (; first < SMALL_BELOW; at++) {
    const digit = bytes[at] - 48;
    if (digit >= 0 && digit <= 9) first = first * 10 + digit | 0;
    else if (digit + 48 === mark && markAt < 0) markAt = at;
    else break;
  }
  let leading = first;
  for (;; at++) {
    const digit = bytes[at] - 48;
    if (digit >= 0 && digit <= 9) {
      if (leading < EXACT_BELOW) leading = leading * 10 + digit;
      else if (extraDigits++ < MOST_EXTRA_DIGITS) extra = extra * 10 + digit;
      else return -1;
    } else if (digit + 48 === mark && markAt < 0) markAt = at;
    else break;
  }
  if (at - start === (markAt < 0 ? 0 : 1)) return -1;
  let decimals = markAt < 0 ? 0 : at - markAt - 1;
  if ((bytes[at] | 32) === 101) {
    const sign = bytes[++at] === 45 ? -1 : 1;
    if (bytes[at] === 45 || bytes[at] === 43) at++;
    const first = at;
    let exponent = 0;
    while (bytes[at] >= 48 && bytes[at] <= 57) exponent = exponent * 10 + bytes[at++] - 48;
    if (at === first) return -1;
    decimals -= sign * exponent;
  }
  if (decimals > 22 || decimals < (extraDigits > 0 ? 0 : -22)) return -1;
  if (extraDigits === 0) {
    out[index] = decimals < 0 ? leading * POWERS[-decimals] : leading / POWERS[decimals];
  } else {
    out[index] = leading;
    appendAndDivide(out, index, extraDigits, extra, decimals);
  }
  return at;
}

/**
 * Turns x = out[index] into (x · 10^digits + extra) / 10^decimals, carried in two doubles and
 * rounded once. It works in place, since a call would box a double.
 */
function appendAndDivide(
  out: Float64Array,
  index: number,
  digits: number,
  extra: number,
  decimals: number,
): void {
  const divisor = POWERS[decimals];
  const high = out[index] * POWERS[digits];
  const low = productError(out[index], POWERS[digits], high) + extra;
  const quotient = high / divisor;
  const back = quotient * divisor;
  out[index] = quotient + (high - back - productError(quotient, divisor, back) + low) / divisor;
}

/** a · b − product exactly, where product is a · b rounded (Dekker's splitting). */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
