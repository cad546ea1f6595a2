/** Pozyx's ready_to_localize: `ANCHOR` lines, then a `POS` line for each round. */

import { type Device, lengthOf } from "./device.ts";

/** After the tag's id: its own position, and six terms of its error. */
const BEFORE_RANGES = 9;
/** In dBm: a failed query leaves stale bytes, which show as a strength that no radio receives. */
const STRONGEST = 0;

export const DEVICE: Device = {
  start: /\b(ANCHOR|POS),0x/,
  fragment: /(ANCHOR|POS),|^[-\d,]+,-\d+$/,
  unit: "mm",
  isRound: true,
  positionsAlone: {
    line: /^POS(,0x\w+(,-?\d+){3}$| ID 0x)/m,
    remedy: "print each anchor's range too, from getDeviceRangeInfo, and read that with --pattern",
  },
  parser() {
    let anchors: string[] = [], isListing = false;
    return (text, { stamp }) => {
      const [kind, id, ...fields] = text.split(","),
        numbers = fields.map((field) => lengthOf(field)!);
      if (!/^0x[\da-f]+$/i.test(id) || !numbers.every(Number.isFinite)) return undefined;
      if (kind === "ANCHOR") {
        if (numbers.length !== 3) return undefined;
        // The list is printed again at each restart.
        if (!isListing) [anchors, isListing] = [[], true];
        if (!anchors.includes(id) && anchors.length < MOST_ANCHORS) anchors.push(id);
        return [{ places: [[id, numbers.map((value) => value / 1000)]] }];
      }
      isListing = false;
      const pairs = numbers.slice(BEFORE_RANGES), count = pairs.length / 2;
      const isWhole = anchors.length > 0
        ? count === anchors.length
        : count >= 3 && Number.isInteger(count);
      if (!isWhole) return undefined;
      const readings = Array.from({ length: count }, (_, slot) => ({
        station: anchors[slot] ?? `${slot}`,
        distance: pairs[2 * slot + 1] < STRONGEST ? pairs[2 * slot] : NaN,
      }));
      return [{ tag: id, stamp, readings }];
    };
  },
};

/** Far more than the device holds. */
const MOST_ANCHORS = 256;
