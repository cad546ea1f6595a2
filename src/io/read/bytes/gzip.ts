import { Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { InputError } from "../../../errors.ts";
import type { Input } from "../input.ts";
import { checkUnpackedSize, type Chunks } from "./chunks.ts";

/** zlib rather than DecompressionStream, which refuses the joined members of a rotated log. */
export async function* gunzip(packed: Chunks, input: Input): Chunks {
  async function* copies(): Chunks {
    for await (const chunk of packed) yield new Uint8Array(chunk);
  }
  const unpacker = createGunzip({ chunkSize: 2 ** 18 });
  const feed = Readable.from(copies(), { highWaterMark: 1 });
  feed.on("error", (error) => unpacker.destroy(error)).pipe(unpacker);
  let size = 0;
  try {
    for await (const chunk of unpacker) {
      size += chunk.length;
      checkUnpackedSize(size, unpacker.bytesWritten, input);
      yield chunk;
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { message } = error as Error;
    throw input.refusal(`the gzip data is damaged or cut short (${message}); copy the file again`);
  } finally {
    feed.destroy();
  }
}
