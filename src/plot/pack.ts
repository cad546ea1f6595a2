/** A scene as JSON. `page/unpack.js` undoes it. */

import { Buffer } from "node:buffer";

type Numbers = Uint8Array | Int32Array | Float32Array | Float64Array;

/** Each with the number that stands for NaN, which is its least. */
const NARROW = [[Int8Array, -(2 ** 7)], [Int16Array, -(2 ** 15)], [
  Int32Array,
  -(2 ** 31),
]] as const;

/**
 * Typed arrays travel as their bytes, which keeps every digit and every NaN. Whole numbers take as
 * few bytes as hold them.
 */
export function pack(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) {
    const stored = narrowed(value as Numbers);
    const bytes = Buffer.from(stored.buffer, stored.byteOffset, stored.byteLength);
    return {
      type: value.constructor.name,
      stored: stored.constructor.name,
      base64: bytes.toString("base64"),
    };
  }
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, pack(part)]));
}

function narrowed(values: Numbers): ArrayBufferView {
  let largest = 0;
  for (let k = 0; k < values.length; k++) {
    if (Number.isNaN(values[k])) continue;
    if (!Number.isInteger(values[k])) return values;
    largest = Math.max(largest, Math.abs(values[k]));
  }
  const [Narrow, none] = NARROW.find(([, least]) => largest < -least) ?? [];
  if (!Narrow || Narrow.BYTES_PER_ELEMENT >= values.BYTES_PER_ELEMENT) return values;
  const narrow = new Narrow(values.length);
  for (let k = 0; k < values.length; k++) narrow[k] = Number.isNaN(values[k]) ? none! : values[k];
  return narrow;
}
