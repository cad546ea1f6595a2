/** Slips of the keyboard: one node under two ids, or two anchors at one place. */

import type { Points } from "./types.ts";

type Pair = [string, string];

/** Larger networks are not typed by hand. */
const MOST_COMPARED = 5000;
const MOST_NAMED = 6;
/** Spaces and invisible marks, except those that keep two numbers apart. */
const STRAY = /(?<![\d\s\p{Cf}])[\s\p{Cf}]+|[\s\p{Cf}]+(?![\d\s\p{Cf}])/gu;
/** Not those of a fraction, since 1.05 is not 1.5. */
const LEADING_ZEROS = /(?<!\d[.,]?)0+(?=\d)|^0+(?=[a-f][\da-f]*$)/g;

function withoutCaseAndSpaces(id: string): string {
  return id.normalize("NFKC").toLowerCase().replace(STRAY, "").replace(/[\s\p{Cf}]+/gu, " ");
}

/** What is left of an id without its case, stray spaces, leading zeros and last dot. */
function foldedId(id: string): string {
  return withoutCaseAndSpaces(id).replace(/(?<=^\d+)\.0+$|\.$/, "").replace(LEADING_ZEROS, "");
}

/** Pairs each id with an earlier one that is spelt almost alike. */
export function lookalikes(ids: string[], more: string[] = []): Pair[] {
  if (Math.max(ids.length, more.length) > MOST_COMPARED) return [];
  const firsts = new Map<string, string>();
  const pairs: Pair[] = [];
  for (const id of new Set([...ids, ...more])) {
    const folded = foldedId(id), twin = firsts.get(folded);
    if (twin === undefined) firsts.set(folded, id);
    else if (!areTwoAddresses(twin, id)) pairs.push([twin, id]);
  }
  return pairs;
}

/** Codes of one width, such as 0A01 and 00A1, differ on purpose. */
function areTwoAddresses(...pair: Pair): boolean {
  const [a, b] = pair.map(withoutCaseAndSpaces);
  return a !== b && a.length === b.length && !(a + b).includes(".");
}

/** Pairs each fully known anchor with the first one at its place. */
function coincident({ ids, dim, coordinates }: Points): Pair[] {
  if (ids.length > MOST_COMPARED) return [];
  const firsts = new Map<string, string>();
  return ids.flatMap((id, k): Pair[] => {
    const point = coordinates.subarray(k * dim, (k + 1) * dim);
    if (point.some(Number.isNaN)) return [];
    const twin = firsts.get(point.join());
    if (twin === undefined) firsts.set(point.join(), id);
    return twin === undefined ? [] : [[twin, id]];
  });
}

/** A few pairs for a message. */
export function somePairs(pairs: Pair[], show = (id: string) => `"${id}"`): string {
  const shown = pairs.slice(0, MOST_NAMED).map((pair) => pair.map((id) => show(id)).join(" and "));
  const rest = pairs.length - shown.length;
  return shown.join(", ") + (rest > 0 ? `, and ${rest} more` : "");
}

/** Warnings on the ids of the ranges and the anchors together. */
export function slipWarnings(measured: string[], anchors?: Points): string[] {
  const alike = lookalikes(measured, anchors?.ids);
  const together = anchors ? coincident(anchors) : [];
  const warnings: string[] = [];
  if (alike.length > 0) {
    warnings.push(
      `ids that are spelt almost alike are separate nodes: ${somePairs(alike)}; ` +
        "if a pair is one node, spell it alike",
    );
  }
  if (together.length > 0) {
    warnings.push(`anchors are at one place: ${somePairs(together)}; check their coordinates`);
  }
  return warnings;
}
