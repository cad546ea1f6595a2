/** Decawave's DWM1001, as its shell prints for `lec` and for `les`. */

import { allOf, type Device, lengthOf } from "./device.ts";

const LES_READING = /^([\dA-F]{4})\[([^,]+),([^,]+),([^,]+)\]=(\S+)$/i;
const LES_ESTIMATE = /^(le_us=|est\[)/;
const LEC_FIELDS = 6;

export const DEVICE: Device = {
  // A spreadsheet may have saved the line with another delimiter.
  start: /DIST"?[,;\t]|(?<!\w)[\dA-Fa-f]{4}\[/,
  fragment: /DIST,|AN\d+,|\d,POS,|[\dA-F]{4}\[|\]=|est\[|le_us=|^[\d.,-]+\]?$/,
  isRound: true,
  positionsAlone: {
    line: /\bPOS,(\d+,\w+,)?-?\d+\.\d+,/,
    remedy: "type lec or les in the shell of the tag",
  },
  parser: () => (text, prefix) => {
    const anchors = allOf((text.startsWith("DIST") ? lec(text) : les(text)).map(anchorOf));
    return anchors &&
      [{
        ...prefix,
        readings: anchors,
        places: anchors.map(({ station, place }) => [station, place]),
      }];
  },
};

/** From an id, x, y, z and a distance. */
function anchorOf([station = "", ...fields]: string[]) {
  const [x, y, z, distance] = fields.map(lengthOf), place = [x!, y!, z!];
  const isWhole = /^\w{1,16}$/.test(station) && place.every(Number.isFinite);
  return isWhole && distance !== undefined ? { station, distance, place } : undefined;
}

function lec(text: string): string[][] {
  const [, count, ...fields] = text.replaceAll('"', "").split(/[,;\t]/).map((cell) => cell.trim());
  const end = LEC_FIELDS * Number(count);
  if (!/^\d+$/.test(count) || fields.length < end || !"POS".startsWith(fields[end] ?? "")) {
    return [[]];
  }
  return Array.from({ length: Number(count) }, (_, k) => {
    const [label, ...rest] = fields.slice(LEC_FIELDS * k, LEC_FIELDS * (k + 1));
    return /^AN\d+$/.test(label) ? rest : [];
  });
}

function les(text: string): string[][] {
  return text.split(/\s+/).filter((word) => !LES_ESTIMATE.test(word))
    .map((word) => LES_READING.exec(word)?.slice(1) ?? []);
}
