/** What a terminal or a script puts before a device's line. */

import type { Prefix } from "./device.ts";

const STAMP =
  /^\[?((?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d(?:[.,:]\d+)?(?:Z|[+-]\d\d:?\d\d)?|\d{5,}(?:\.\d+)?(?=\s)|(?<=\[)\d+(?:\.\d+)?(?=\])|\d+(?:\.\d+)?(?=[,;:\t]\s*$|\s*->))/;

/** Undefined if it is the end of a line that was cut. */
export function prefixOf(before: string): Prefix | undefined {
  const stamp = STAMP.exec(before)?.[1];
  return stamp === undefined && /[\d\]]\s*$/.test(before) ? undefined : { stamp };
}
