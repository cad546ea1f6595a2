/** Whether a PNG or a JPEG is whole, and its size. */

import { crc32, inflateSync } from "node:zlib";
import type { InputError } from "../../../errors.ts";
import { joined } from "../bytes/chunks.ts";
import type { Input } from "../input.ts";

export interface Size {
  width: number;
  height: number;
}

/** A browser keeps four bytes of each, and draws no longer side. */
const MOST = { pixels: 50e6, side: 32_767 };
/** By a PNG's colour type. */
const CHANNELS: Record<number, number> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
const JPEG = { sizes: [0xc0, 0xc1, 0xc2], scan: 0xda, end: 0xd9 };

export function damaged(input: Input, how: string): InputError {
  return input.refusal(`the image is damaged (${how}); export it again`);
}

export function noImage(input: Input): InputError {
  return input.refusal("this is no PNG, JPEG or SVG image; save it as one of those");
}

function checkedSize(width: number, height: number, input: Input): Size {
  if (width * height === 0) throw damaged(input, "it has no size");
  if (width * height <= MOST.pixels && Math.max(width, height) <= MOST.side) {
    return { width, height };
  }
  throw input.refusal(
    `the image has ${width} by ${height} pixels; scale it down to ${
      MOST.pixels / 1e6
    } million at most, and ${MOST.side} a side`,
  );
}

/** After the signature, each chunk is its length, its type, its data and a checksum. */
export function checkedPng(bytes: Uint8Array, input: Input): Size {
  const view = new DataView(bytes.buffer, bytes.byteOffset), data: Uint8Array[] = [], types = [];
  if (String.fromCharCode(...bytes.subarray(4, 8)) !== "\r\n\x1a\n") {
    throw damaged(input, "its signature is wrong");
  }
  for (let at = 8; types.at(-1) !== "IEND";) {
    const end = at + 8 > bytes.length ? Infinity : at + 8 + view.getUint32(at);
    if (end + 4 > bytes.length) throw damaged(input, "it is cut short");
    if (crc32(bytes.subarray(at + 4, end)) !== view.getUint32(end)) {
      throw damaged(input, "a checksum is wrong");
    }
    types.push(String.fromCharCode(...bytes.subarray(at + 4, at + 8)));
    if (types.at(-1) === "IDAT") data.push(bytes.subarray(at + 8, end));
    at = end + 4;
  }
  if (types[0] !== "IHDR" || view.getUint32(8) !== 13) throw damaged(input, "it has no header");
  const size = checkedSize(view.getUint32(16), view.getUint32(20), input);
  const least = size.width * size.height * bytes[24] * CHANNELS[bytes[25]] / 8;
  if (!(unpackedLength(data, least + 4 * size.height + 16) >= least)) {
    throw damaged(input, "its pixels cannot be unpacked");
  }
  return size;
}

/** NaN if it fails, or passes `most`. */
function unpackedLength(data: Uint8Array[], most: number): number {
  try {
    return inflateSync(joined(data), { maxOutputLength: Math.ceil(most) }).length;
  } catch {
    return NaN;
  }
}

/** Each segment is 0xff, a marker and a length. A JPEG has no checksum, so its pixels go unchecked. */
export function checkedJpeg(bytes: Uint8Array, input: Input): Size {
  const pair = (at: number): number => 256 * bytes[at] + bytes[at + 1];
  let size: Size | undefined, at = 2;
  while (bytes[at + 1] !== JPEG.scan) {
    if (bytes[at] !== 0xff) throw damaged(input, "it is cut short, or a segment is wrong");
    if (JPEG.sizes.includes(bytes[at + 1])) {
      size = checkedSize(pair(at + 7) || 0, pair(at + 5) || 0, input);
    }
    at += bytes[at + 1] === 0xff ? 1 : 2 + pair(at + 2);
  }
  if (!size) throw input.refusal("browsers cannot show this sort of JPEG; save it as a PNG");
  const hasEnd = bytes.subarray(at).some((byte, k, rest) =>
    byte === 0xff && rest[k + 1] === JPEG.end
  );
  if (!hasEnd) throw damaged(input, "it is cut short");
  return size;
}
