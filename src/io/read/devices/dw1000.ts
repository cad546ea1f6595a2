/** The serial monitor of arduino-dw1000's ranging examples: a reading a line. */

import { type Device, lengthOf } from "./device.ts";

const READING = /^from: ?([\dA-F]{1,4})\s+Range: ?(\S+) m(?:\s|$)/i;

export const DEVICE: Device = {
  start: /from: ?[\dA-Fa-f]{1,4}\s+Range:/,
  fragment: /Range:|RX power:|^from:/,
  unit: "m",
  isRound: false,
  parser: () => (text, prefix) => {
    const [, station, length] = READING.exec(text) ?? [],
      distance = station ? lengthOf(length) : undefined;
    return distance === undefined ? undefined : [{ ...prefix, readings: [{ station, distance }] }];
  },
};
