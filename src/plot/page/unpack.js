// @ts-check

/** @type {Record<string, { new (from: ArrayBufferLike | number): { [k: number]: number, length: number }, BYTES_PER_ELEMENT: number }>} */
const ARRAYS = { Uint8Array, Int8Array, Int16Array, Int32Array, Float32Array, Float64Array };

/**
 * Undoes `pack`, in place. An array is decoded when it is first used, so a page opens without
 * waiting for what only details need.
 *
 * @template {object} T
 * @param {T} packed
 */
export function unpacked(packed) {
  for (const [name, part] of Object.entries(packed)) {
    if (typeof part !== "object" || part === null || Array.isArray(part)) continue;
    /** @type {unknown} */
    let array;
    if (part.base64 === undefined) unpacked(part);
    else Object.defineProperty(packed, name, { get: () => array ??= decoded(part) });
  }
  return packed;
}

/** @param {{ type: string, stored: string, base64: string }} packed */
function decoded({ type, stored, base64 }) {
  const own = new ARRAYS[stored](bytesOf(base64).buffer);
  if (stored === type) return own;
  const wide = new ARRAYS[type](own.length),
    none = -(2 ** (8 * ARRAYS[stored].BYTES_PER_ELEMENT - 1));
  for (let k = 0; k < own.length; k++) wide[k] = own[k] === none ? NaN : own[k];
  return wide;
}

/** @param {string} base64 */
function bytesOf(base64) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(base64);
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return bytes;
}
