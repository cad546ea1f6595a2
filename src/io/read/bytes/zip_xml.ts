import { Buffer } from "node:buffer";
import { crc32, createInflateRaw } from "node:zlib";
import { Parser } from "saxen";
import yauzl from "yauzl";
import { InputError } from "../../../errors.ts";
import { percentDecoded, printable } from "../../cell.ts";
import type { Input } from "../input.ts";
import { LIMITS } from "../limits.ts";
import { checkUnpackedSize } from "./chunks.ts";
import { slices } from "./source.ts";

/** Element names come without their namespace prefix. */
export interface XmlHandlers {
  open?(name: string, attributes: () => Record<string, string>): void;
  close?(name: string): void;
  text?(text: string): void;
}

interface Entry {
  fileName: string;
  compressionMethod: number;
  compressedSize: number;
  uncompressedSize: number;
  crc32: number;
}

interface Archive {
  readLocalFileHeaderPromise(entry: Entry, options: object): Promise<{ fileDataStart: number }>;
}

export const MOST_ENTRIES = 10_000;
const STORED = 0;

/** The XML files in a zip archive. As in any Office package, their names have no letter case. */
export class ZipXml {
  private constructor(
    private readonly bytes: Uint8Array,
    private readonly zip: Archive,
    private readonly entries: Map<string, Entry>,
    private readonly input: Input,
  ) {}

  static async open(bytes: Uint8Array, input: Input): Promise<ZipXml> {
    try {
      const zip = await yauzl.fromBufferPromise(
        Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
      );
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) {
        if (entries.set(keyOf(entry.fileName), entry).size > MOST_ENTRIES) {
          throw new Error("too many parts");
        }
      }
      return new ZipXml(bytes, zip, entries, input);
    } catch (error) {
      throw damaged(error, input);
    }
  }

  /** A file's unpacked size; undefined if it is not there. */
  sizeOf(path: string): number | undefined {
    return this.entries.get(keyOf(path))?.uncompressedSize;
  }

  /** Parses a file, if it is there, to the end. */
  async parse(path: string, handlers: XmlHandlers): Promise<void> {
    if (this.sizeOf(path) === undefined) return;
    for await (const _ of this.steps(path, handlers)) continue;
  }

  /** Parses a file, pausing after each chunk.  */
  async *steps(path: string, handlers: XmlHandlers): AsyncGenerator<void> {
    try {
      const entry = this.entries.get(keyOf(path));
      if (!entry) throw new Error(`${path} is missing`);
      checkUnpackedSize(entry.uncompressedSize, entry.compressedSize, this.input);
      let sinceTag = 0;
      const parser = parserFor(handlers, () => sinceTag = 0);
      const decoder = new TextDecoder();

      for await (const chunk of this.#unpack(entry)) {
        if ((sinceTag += chunk.length) > LIMITS.lineBytes) throw new Error("a cell is too long");
        parser.write(decoder.decode(chunk, { stream: true }));
        yield;
      }
      parser.end();
    } catch (error) {
      throw damaged(error, this.input);
    }
  }

  /** Not through yauzl's own stream, whose errors go uncaught once its reader has stopped. */
  async *#unpack(entry: Entry): AsyncGenerator<Uint8Array> {
    const { fileDataStart } = await this.zip.readLocalFileHeaderPromise(entry, { minimal: true });
    const packed = this.bytes.subarray(fileDataStart, fileDataStart + entry.compressedSize);
    const chunks = entry.compressionMethod === STORED
      ? slices(packed)
      : createInflateRaw({ chunkSize: 2 ** 16 }).end(packed);
    let [size, checksum] = [0, 0];
    for await (const chunk of chunks) {
      if ((size += chunk.length) > entry.uncompressedSize) break;
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (size !== entry.uncompressedSize || checksum !== entry.crc32) {
      throw new Error(`${entry.fileName} has the wrong size or checksum`);
    }
  }
}

/** Writers differ on whether a name is percent-encoded in the archive, in a link or in both. */
function keyOf(path: string): string {
  return percentDecoded(path).toLowerCase();
}

function parserFor({ open, close, text }: XmlHandlers, onTag: () => void) {
  type Decode = (text: string) => string;
  const local = (name: string) => name.slice(name.indexOf(":") + 1);
  const parser = new Parser();
  parser.on("openTag", (name: string, attributes: () => Record<string, string>) => {
    onTag();
    open?.(local(name), attributes);
  });
  parser.on("closeTag", (name: string) => close?.(local(name)));
  parser.on("text", (value: string, decode: Decode) => text?.(decode(value)));
  parser.on("cdata", (value: string) => text?.(value));
  return parser;
}

function damaged(error: unknown, input: Input): InputError {
  if (error instanceof InputError) return error;
  const reason = printable(error instanceof Error ? error.message : String(error));
  return input.refusal(
    `the workbook is damaged or cut short (${reason}); save it again, or as CSV`,
  );
}
