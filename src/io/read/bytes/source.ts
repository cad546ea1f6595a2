import { InputError } from "../../../errors.ts";
import { checkProcess } from "../../../memory.ts";
import type { Reader } from "../../../runtime/host.ts";
import { codeOf, files, needSystem } from "../../../runtime/mod.ts";
import type { Input } from "../input.ts";
import { type Chunks, joined } from "./chunks.ts";

/** A path, "-" for standard input, bytes, or a stream of them. */
export type Source = string | Uint8Array | Chunks;

/** A file comes in chunks that threads can share. */
const CHUNK_BYTES = 2 ** 16, MOST_CHUNK_BYTES = 2 ** 20;
const BYTES_A_CHECK = 2 ** 22;
const OPENING_BYTES = 512;

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file; check the path",
  ENOTDIR: "there is no such file; check the path",
  EISDIR: "it is a folder; name a file in it",
  EACCES: "permission to read it is denied; check its owner and mode",
  NotCapable: "Deno may not read it; run with --allow-read",
};

/** The file's content, unpacked if it is gzip, and a copy of its first bytes. */
export async function openSource(
  source: Source,
  input: Input,
): Promise<{ opening: Uint8Array; chunks: Chunks }> {
  if (source instanceof Uint8Array) input.size = source.length;
  const all = source instanceof Uint8Array ? slices(source) : source;
  const raw = await peek(typeof all === "string" ? fileChunks(all, input) : all, input);
  if (raw.opening[0] !== 0x1f || raw.opening[1] !== 0x8b) return raw;
  needSystem(`${input.name} is gzip, which`, "unpack it first");
  const { gunzip } = await import("./gzip.ts");
  return peek(gunzip(raw.chunks, input), input);
}

async function* fileChunks(path: string, input: Input): Chunks {
  let file: Reader | undefined;
  try {
    file = files().openToRead(path);
    input.size = file.size;
    const buffer = new Uint8Array(input.size > BYTES_A_CHECK ? MOST_CHUNK_BYTES : CHUNK_BYTES);
    for (let chunk = 1;; chunk++) {
      if (chunk * buffer.length % BYTES_A_CHECK === 0) checkProcess("reading it");
      const bytes = await file.read(buffer);
      if (bytes === null) return;
      yield bytes;
    }
  } catch (error) {
    const { message } = error as Error;
    if (error instanceof InputError) throw input.refusal(message);
    throw input.refusal(
      REASONS[codeOf(error) ?? ""] ?? `it cannot be read (${message}); check the path`,
    );
  } finally {
    file?.close();
  }
}

export async function* slices(bytes: Uint8Array): Chunks {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

/** A pipe may deliver a byte at a time, so the opening is gathered from several chunks. */
async function peek(
  rest: Chunks,
  { live }: Input,
): Promise<{ opening: Uint8Array; chunks: Chunks }> {
  const size = live ? 1 : OPENING_BYTES;
  let start: Uint8Array = new Uint8Array(0);
  while (start.length < size) {
    const { done, value } = await rest.next();
    if (done) break;
    start = start.length === 0 && value.length >= size ? value : joined([start, value]);
  }
  async function* chunks(): Chunks {
    try {
      yield new Uint8Array(0);
      yield start;
      yield* rest;
    } finally {
      await rest.return();
    }
  }
  // A generator that was never started would skip its `finally`, and leave the file open.
  const started = chunks();
  await started.next();
  return { opening: new Uint8Array(start.subarray(0, OPENING_BYTES)), chunks: started };
}
