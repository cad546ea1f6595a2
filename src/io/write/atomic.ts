import { SolverError } from "../../errors.ts";
import { streamOf } from "../../runtime/builtins.ts";
import type { Writer } from "../../runtime/host.ts";
import { codeOf, files, systemWords, withCleanUp } from "../../runtime/mod.ts";
import { harmless, printable } from "../cell.ts";
import {
  COMPRESSED,
  findTarget,
  isDiskFull,
  reasonOf,
  type Target,
  temporaryBeside,
} from "./target.ts";

export { checkOutputs } from "./check.ts";

/** A file in pieces of any size, so that no string has to hold all of it. Text is UTF-8. */
export type Content = Iterable<string | Uint8Array>;

interface Output {
  path: string;
  content: Content;
  target: Target;
}

const CHUNK_LENGTH = 1 << 18;

/**
 * Writes all of the files or none; "-" is standard output. Each file is written under a temporary
 * name and renamed once all are whole. Streams cannot be taken back, so they wait for the files.
 * What is named `.gz` is compressed.
 */
export async function writeFiles(wanted: { path: string; content: Content }[]): Promise<void> {
  const outputs = wanted.map((file) => ({ ...file, target: findTarget(file.path) }));
  const streams = outputs.filter(({ target }) => target.kind !== "file");
  const staged = outputs.filter(({ target }) => target.kind === "file")
    .map((output) => ({ ...output, temporary: temporaryBeside(output.target.path) }));
  const writeAll = async () => {
    for (const file of staged) await attempt(file, () => stage(file, file.temporary));
    for (const stream of streams) await attempt(stream, () => writeStream(stream));
    // Nothing here returns to the event loop, so no signal comes between two renames.
    for (const file of staged) {
      await attempt(file, () => files().rename(file.temporary, file.target.path));
    }
  };
  if (staged.length === 0) return await writeAll();
  await withCleanUp(writeAll, () => staged.forEach((file) => discard(file.temporary)));
}

async function stage(output: Output, temporary: string): Promise<void> {
  const mode = output.target.info?.mode ?? undefined;
  const file = files().create(temporary, mode);
  await pour(output, file).finally(() => file.close());
  if (mode !== undefined) keepMode(temporary, mode);
}

/** Undoes the umask, so that a replaced file keeps its permissions. */
function keepMode(path: string, mode: number): void {
  try {
    files().chmod(path, mode & 0o777);
  } catch {
    // Some file systems have no permissions to keep.
  }
}

async function writeStream(output: Output): Promise<void> {
  const { target } = output;
  if (target.kind === "stdout" || target.kind === "stderr") {
    return await pour(output, files()[target.kind]);
  }
  const device = await files().append(target.path);
  await pour(output, device).finally(() => device.close());
}

async function pour({ path, content }: Output, sink: Writer): Promise<void> {
  const chunks = chunksOf(content, sink.isTerminal()) as Iterable<Uint8Array<ArrayBuffer>>;
  const written = COMPRESSED.test(path)
    ? streamOf<BufferSource>(chunks).pipeThrough(new CompressionStream("gzip"))
    : chunks;
  const send = async (chunk: Uint8Array): Promise<void> => {
    for (let done = 0; done < chunk.length;) done += await sink.write(chunk.subarray(done));
  };
  // The system writes one chunk while the next is made.
  let sending: Promise<unknown> | undefined;
  const sent = async (): Promise<void> => {
    const failure = await sending;
    if (failure) throw failure;
  };
  try {
    for await (const chunk of written) {
      await sent();
      sending = send(chunk).catch((error) => error);
    }
  } finally {
    await sent();
  }
}

/** Gathers short strings, since a write for each row would cost more than formatting it. */
function* chunksOf(content: Content, isTerminal: boolean): Iterable<Uint8Array> {
  const encode = (text: string) => new TextEncoder().encode(isTerminal ? harmless(text) : text);
  let text = "";
  for (const piece of typeof content === "string" ? [content] : content) {
    if (typeof piece === "string") {
      text += piece;
      if (text.length < CHUNK_LENGTH) continue;
    }
    yield encode(text);
    text = "";
    if (typeof piece !== "string") yield piece;
  }
  yield encode(text);
}

async function attempt({ path }: Output, step: () => void | Promise<void>): Promise<void> {
  try {
    await step();
  } catch (error) {
    // The reader has all it wants, as with `| head`.
    if (codeOf(error) === "EPIPE") return;
    if (!(error instanceof Error && systemWords(error))) throw error;
    const name = path === "-" ? "standard output" : printable(path);
    const remedy = isDiskFull(error) ? "free some space or write elsewhere" : "write elsewhere";
    throw new SolverError(`cannot write ${name}: ${reasonOf(error)}; ${remedy}`, { cause: error });
  }
}

function discard(temporary: string): void {
  try {
    files().remove(temporary);
  } catch {
    // It was renamed, or never made.
  }
}
