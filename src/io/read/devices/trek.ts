/** Decawave's TREK1000: the `mc` lines of its port, or the log of its viewer. Its copies print `mc` too. */

import { type Device, lengthOf, type Printed, secondsOf } from "./device.ts";

/**
 * A mask, four ranges or eight, a count, a sequence number, the time, the tag, and perhaps the
 * received power.
 */
const PORT =
  /^m([cra]) ([\da-f]{2})((?:(?: [\da-f]{8}){4}){1,2}) [\da-f]{4} [\da-f]{2} ([\da-f]{1,8}) [at](\d+):\d+( [\da-f]{1,8})?$/i;
const GAP = /"?[\s,;|]+"?|"$/g;
/** The original's ranges, and the digits of its time. */
const ORIGINAL = { slots: 4, digits: 8 };
/** Some copies print a small code in place of the time. No timer is so short by its first line. */
const LONGEST_CODE = 2;
const VIEWER = /^T:(\d\d)(\d\d)(\d\d)(\d{3}):(\w+):(.*)$/;
/** The tag, the anchor, the range as measured and as corrected, a sequence number and a count. */
const VIEWER_RANGE = /^(\d+):(\d+):-?\d+:(-?\d+):\d+:\d+$/;

export const DEVICE: Device = {
  start: /\bm[cra]"?[\s,;|]+"?[\da-f]{2}["\s,;|]|\bT:\d{9}:/i,
  fragment: /[\da-f]{2} [\da-f]{8} [at]\d+:\d|[\da-f]{8} [\da-f]{4}|^mc[\s,;|]|:RR:/i,
  unit: "mm",
  isRound: false,
  parser() {
    const fromPort = portParser();
    return (text, { stamp }) => text[0] === "T" ? fromViewer(text) : fromPort(text, stamp);
  },
};

/** `mr` repeats a round before its correction, and `ma` is between anchors. */
function portParser(): (text: string, stamp?: string) => Printed[] | undefined {
  let firstTime: string | undefined, hasMask = false, slotsInUse = ORIGINAL.slots;
  return (text, stamp) => {
    const [, kind, flags, ranges, time, tag, power] = PORT.exec(text) ??
      PORT.exec(text.replace(GAP, " ").trim()) ?? [];
    if (kind?.toLowerCase() !== "c") return kind ? [] : undefined;
    firstTime ??= time;
    // Among padded times, a short one has lost digits.
    if (firstTime.length === ORIGINAL.digits && time.length < ORIGINAL.digits) return undefined;
    const words = ranges.trim().split(" "), mask = parseInt(flags, 16);
    // Some copies have an alarm, 0 or 1, in place of the mask.
    hasMask ||= mask > 1 || (words.length === ORIGINAL.slots && !power);
    // A range just under 0 is printed as an unsigned number, and so is the −1 of a failure.
    const distances = words.map((word, slot) =>
      hasMask ? mask >> slot & 1 ? parseInt(word, 16) | 0 : NaN : parseInt(word, 16) | 0 || NaN
    );
    slotsInUse = Math.max(slotsInUse, distances.findLastIndex((distance) => distance > 0) + 1);
    const readings = distances.slice(0, slotsInUse)
      .map((distance, slot) => ({ station: `${slot}`, distance }));
    if (firstTime.length > LONGEST_CODE) stamp ??= secondsOf(parseInt(time, 16));
    return [{ tag: `tag${tag}`, stamp, readings }];
  };
}

function fromViewer(text: string): Printed[] | undefined {
  const [, hour, minute, second, fraction, kind, rest] = VIEWER.exec(text) ?? [];
  if (kind === "AP") {
    const [id, ...fields] = rest.split(":"), place = fields.map((field) => lengthOf(field)!);
    return id && place.length === 3 && place.every(Number.isFinite)
      ? [{ places: [[id, place]] }]
      : undefined;
  }
  if (kind !== "RR") return kind ? [] : undefined;
  const [, tag, station, length] = VIEWER_RANGE.exec(rest) ?? [];
  const stamp = `${hour}:${minute}:${second}.${fraction}`;
  return tag
    ? [{ tag: `tag${tag}`, stamp, readings: [{ station, distance: Number(length) }] }]
    : undefined;
}
