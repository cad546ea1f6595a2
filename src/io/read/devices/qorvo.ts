/** Qorvo's DWM3001CDK: a notice of several lines for each round, or one line of JSON. */

import type { RawLine } from "../readings/readings.ts";
import { allOf, type Device, jsonOf, lengthOf, type Prefix, type Printed } from "./device.ts";

const PEER = /\[mac_address=(0x[\da-f]+), status="(\w+)"(?:, distance\[cm\]=(-?\d+)[,\]]|[,\]])/gi;

export const DEVICE: Device = {
  start: /SESSION_INFO_NTF|\[mac_address=|\{"+Block"+:/,
  fragment: /mac_address=|distance\[cm\]|n_measurements|\[cm\]=|"D_cm"|"Addr"|"CFO_100ppm"/,
  unit: "cm",
  isRound: true,
  parser() {
    let round: RawLine & { count: number } | undefined;
    return (text, prefix) => {
      if (text[0] === "{") return fromJson(text, prefix);
      const count = /^SESSION_INFO_NTF.*?n_measurements=(\d+)/.exec(text)?.[1];
      if (count) round = { ...prefix, readings: [], count: Number(count) };
      const peers = [...text.matchAll(PEER)], open = round;
      if (!open || (!count && peers.length === 0)) return undefined;
      for (const [, station, status, length] of peers) {
        open.readings.push({ station, distance: status === "SUCCESS" ? Number(length) : NaN });
      }
      if (open.readings.length < open.count && !text.endsWith("}")) return [];
      round = undefined;
      return [open];
    };
  },
};

function fromJson(text: string, prefix: Prefix): Printed[] | undefined {
  const results = jsonOf(text)?.results;
  const readings = Array.isArray(results) && allOf(results.map((result) => {
    const distance = result?.Status === "Ok" ? lengthOf(`${result.D_cm}`) : NaN;
    return typeof result?.Addr === "string" && result.Addr && distance !== undefined
      ? { station: result.Addr, distance }
      : undefined;
  }));
  return readings ? [{ ...prefix, readings }] : undefined;
}
