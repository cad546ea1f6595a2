import type { Chunks } from "./chunks.ts";
import type { Input } from "./input.ts";
import { LIMITS, mebibytes } from "./limits.ts";
import { joined } from "./source.ts";

/** For formats that cannot be read as they stream. */
export async function readWhole(chunks: Chunks, input: Input, kind: string): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > LIMITS.documentBytes) {
      const limit = mebibytes(LIMITS.documentBytes);
      throw input.refusal(`it is larger than the limit of ${limit} for ${kind}; save it as CSV`);
    }
    parts.push(new Uint8Array(chunk));
  }
  return joined(parts);
}
