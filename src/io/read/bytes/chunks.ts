import type { Input } from "../input.ts";
import { LIMITS, mebibytes } from "../limits.ts";

/** Each chunk is valid only until the next one is asked for. */
export type Chunks = AsyncGenerator<Uint8Array, void>;

/** For formats that cannot be read as they stream. */
export function readWhole(chunks: Chunks, input: Input, kind: string): Promise<Uint8Array> {
  const most = LIMITS.documentBytes;
  const excess = `it is larger than the limit of ${mebibytes(most)} for ${kind}; save it as CSV`;
  return readAtMost(most, chunks, () => input.refusal(excess));
}

export async function readAtMost(
  most: number,
  chunks: Chunks,
  refusal: () => Error,
): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > most) throw refusal();
    parts.push(new Uint8Array(chunk));
  }
  return joined(parts);
}

export function checkUnpackedSize(unpacked: number, packed: number, input: Input): void {
  const remedy = "if it is what you meant to read, unpack it or save it as CSV first";
  if (unpacked > LIMITS.unpackedBytes) {
    throw input.refusal(`it unpacks to over ${mebibytes(LIMITS.unpackedBytes)}; ${remedy}`);
  }
  if (unpacked > LIMITS.unpackRatioFrom && unpacked > LIMITS.unpackRatio * packed) {
    throw input.refusal(`it unpacks to over ${LIMITS.unpackRatio} times its size; ${remedy}`);
  }
}

export function joined(parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
