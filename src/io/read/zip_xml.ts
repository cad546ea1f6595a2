import { Buffer } from "node:buffer";
import { crc32 } from "node:zlib";
import { Parser } from "saxen";
import yauzl from "yauzl";
import { InputError } from "../../errors.ts";
import { printable } from "../cell.ts";
import type { Input } from "./input.ts";
import { LIMITS } from "./limits.ts";
import { checkUnpackedSize } from "./unpacked.ts";

/** Element names come without their namespace prefix. */
export interface XmlHandlers {
  open?(name: string, attributes: () => Record<string, string>): void;
  close?(name: string): void;
  text?(text: string): void;
}

interface Entry {
  fileName: string;
  compressedSize: number;
  uncompressedSize: number;
  crc32: number;
}

const MOST_ENTRIES = 10_000;

/** The XML files in a zip archive. */
export class ZipXml {
  private constructor(
    private readonly zip: { openReadStreamPromise(entry: Entry): Promise<AsyncIterable<Buffer>> },
    readonly entries: Map<string, Entry>,
    private readonly input: Input,
  ) {}

  static async open(bytes: Uint8Array, input: Input): Promise<ZipXml> {
    try {
      const zip = await yauzl.fromBufferPromise(
        Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
      );
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) {
        if (entries.set(entry.fileName, entry).size > MOST_ENTRIES) {
          throw new Error("too many parts");
        }
      }
      return new ZipXml(zip, entries, input);
    } catch (error) {
      throw damaged(error, input);
    }
  }

  /** Parses a file, if it is there, to the end. */
  async parse(path: string, handlers: XmlHandlers): Promise<void> {
    if (!this.entries.has(path)) return;
    for await (const _ of this.steps(path, handlers)) continue;
  }

  /** Parses a file, pausing after each chunk. yauzl stops one that outgrows its stated size. */
  async *steps(path: string, handlers: XmlHandlers): AsyncGenerator<void> {
    try {
      const entry = this.entries.get(path);
      if (!entry) throw new Error(`${path} is missing`);
      checkUnpackedSize(entry.uncompressedSize, entry.compressedSize, this.input);
      let sinceTag = 0;
      const parser = parserFor(handlers, () => sinceTag = 0);
      const decoder = new TextDecoder();
      let checksum = 0;
      for await (const chunk of await this.zip.openReadStreamPromise(entry)) {
        checksum = crc32(chunk, checksum);
        if ((sinceTag += chunk.length) > LIMITS.lineBytes) throw new Error("a cell is too long");
        parser.write(decoder.decode(chunk, { stream: true }));
        yield;
      }
      parser.end();
      if (checksum !== entry.crc32) throw new Error(`${path} fails its checksum`);
    } catch (error) {
      throw damaged(error, this.input);
    }
  }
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
