/** Decawave's TREK1000: the `mc` lines of its port, or the log of its viewer. */

import { type Device, lengthOf, type Printed, secondsOf } from "./device.ts";

const WORD = "([\\da-f]{8})";
/** A mask, four ranges, a count, a sequence number, the time, and the tag. */
const PORT = new RegExp(
  `^m([cra]) ([\\da-f]{2}) ${WORD} ${WORD} ${WORD} ${WORD} [\\da-f]{4} [\\da-f]{2} ${WORD} [at](\\d+):\\d+$`,
  "i",
);
const VIEWER = /^T:(\d\d)(\d\d)(\d\d)(\d{3}):(\w+):(.*)$/;
/** The tag, the anchor, the range as measured and as corrected, a sequence number and a count. */
const VIEWER_RANGE = /^(\d+):(\d+):-?\d+:(-?\d+):\d+:\d+$/;

export const DEVICE: Device = {
  start: /\bm[cra] [\da-f]{2} |\bT:\d{9}:/,
  fragment: /[\da-f]{2} [\da-f]{8} [at]\d+:\d|[\da-f]{8} [\da-f]{4}|^mc |:RR:/,
  unit: "mm",
  isRound: false,
  parser: () => (text, { stamp }) => text[0] === "T" ? fromViewer(text) : fromPort(text, stamp),
};

/** `mr` repeats a round before its correction, and `ma` is between anchors. */
function fromPort(text: string, stamp?: string): Printed[] | undefined {
  const [, kind, mask, ...words] = PORT.exec(text) ?? [];
  if (kind !== "c") return kind ? [] : undefined;
  // A range just under 0 is printed as an unsigned number.
  const readings = words.slice(0, 4).map((word, slot) => ({
    station: `${slot}`,
    distance: parseInt(mask, 16) >> slot & 1 ? parseInt(word, 16) | 0 : NaN,
  }));
  return [{ tag: `tag${words[5]}`, stamp: stamp ?? secondsOf(parseInt(words[4], 16)), readings }];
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
