/** Makerfabs' MaUWB: a round as `AT+RANGE=…`, or as the JSON that its demo makes of that. */

import { allOf, type Device, jsonOf, lengthOf, secondsOf } from "./device.ts";

const NUMBERS = String.raw`\(([-\d.,]+)\)`;
const RANGE = new RegExp(
  String.raw`^AT\+RANGE=tid:(\d+),(?:timer:\d+,timerSys:(\d+),)?mask:([\da-f]+),seq:\d+,` +
    `range:${NUMBERS}(?:,rssi:${NUMBERS})?(?:,ancid:${NUMBERS})?$`,
  "i",
);
const SLOTS = 8;

export const DEVICE: Device = {
  start: /AT\+RANGE=|\{\s*"+id"+\s*:/,
  fragment: /RANGE=|(range|rssi|ancid):\(|^[-\d.,]+(\)|\]\})$|"range"\s*:\s*\[/,
  unit: "cm",
  isRound: true,
  parser() {
    /** An empty slot names no anchor, so a failure goes to the one that had the slot before. */
    const holders = new Map<string, string>();
    let hasIds = false;
    return (text, { stamp }) => {
      const [, tag, timer, mask, ranges, , ids] = RANGE.exec(text) ?? fromJson(text);
      const lengths = ranges ? allOf(ranges.split(",").map(lengthOf)) : undefined,
        names = ids?.split(",");
      if (lengths?.length !== SLOTS || (names && names.length !== SLOTS)) return undefined;
      // Without its last part, a line would name its anchors by their slots.
      if (mask && hasIds && !names) return undefined;
      hasIds ||= !!names;
      const readings = lengths.flatMap((length, slot) => {
        const hasAnswered = length !== 0 && (!mask || (parseInt(mask, 16) >> slot & 1) === 1),
          key = `${tag} ${slot}`;
        if (hasAnswered && holders.size < MOST_HOLDERS) {
          holders.set(key, names?.[slot] || `${slot}`);
        }
        const station = hasAnswered ? names?.[slot] || `${slot}` : holders.get(key);
        return station ? [{ station, distance: hasAnswered ? length : NaN }] : [];
      });
      return [{ tag: `tag${tag}`, stamp: stamp ?? (timer && secondsOf(Number(timer))), readings }];
    };
  },
};

/** A damaged stream can invent tags without end. */
const MOST_HOLDERS = 10_000;

/** The same fields as `RANGE` has. */
function fromJson(text: string): (string | undefined)[] {
  const { id, range } = jsonOf(text) ?? {};
  return Number.isInteger(id) && Array.isArray(range)
    ? [text, `${id}`, undefined, undefined, range.join()]
    : [];
}
