/** The calibration of a Maslow 4: the lengths of its four belts at each place of the sled. */

import { allOf, type Device, lengthOf, type Printed } from "./device.ts";

const BELTS = ["bl", "br", "tr", "tl"];
const PLACE = new RegExp(
  `^${BELTS.map((belt) => String.raw`\s*${belt}:\s*([\d.e+]+)`).join(",")}\\s*$`,
);

export const DEVICE: Device = {
  start: /CLBM:\[/,
  fragment: /CLBM|\{bl:/,
  unit: "mm",
  isRound: true,
  repeatsAll: true,
  parser: () => (text) => {
    const list = /^CLBM:\[\{(.*)\},?\]\]?$/.exec(text)?.[1];
    // A place that lost characters on its way is left out, and the others keep their numbers.
    return list?.split(/\},?\{/).map((record, k): Printed => {
      const lengths = allOf(PLACE.exec(record)?.slice(1).map(lengthOf) ?? [undefined]);
      const readings = BELTS.map((station, belt) => ({
        station,
        distance: lengths?.[belt] ?? NaN,
      }));
      return { tag: `${k + 1}`, readings };
    });
  },
};
