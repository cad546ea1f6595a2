import type { Input } from "../input.ts";
import type { Chunks } from "./chunks.ts";

const OTHER_FORMATS: [RegExp, string][] = [
  [/^\xd0\xcf.\xe0/, "an old or password-protected Excel workbook; save it as .xlsx or CSV"],
  [/^MATLAB \d/, "a Matlab file, not a table; give it to localize with its .mat extension"],
  [/^(BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!)/, "packed, but not by gzip; unpack it"],
  [/^(%PDF-|\x89PNG|\x93NUMPY|\x89HDF|PAR1|SQLite format)/, "not a text table; export it as CSV"],
  [/^(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)/i, "XML or HTML; export the table as CSV"],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, "in UTF-32; save it as UTF-8"],
];

/** Turns UTF-16 into UTF-8 and refuses what is not text. Other bytes pass as they are. */
export function textChunks(opening: Uint8Array, chunks: Chunks, input: Input): Chunks {
  const signature = String.fromCharCode(...opening.subarray(0, 32));
  const other = OTHER_FORMATS.find(([pattern]) => pattern.test(signature));
  if (other) throw input.refusal(`this file is ${other[1]}`);
  const encoding = wideEncoding(opening);
  return encoding ? transcoded(chunks, encoding, input) : chunks;
}

/** For tables in files alone: a serial line has stray zeros. */
export function refuseBinary(opening: Uint8Array, input: Input): void {
  if (input.live || !opening.includes(0) || wideEncoding(opening)) return;
  throw input.refusal("this is a binary file; export the table as CSV");
}

/** Without a byte-order mark, UTF-16 shows as a zero in every other byte. */
function wideEncoding(opening: Uint8Array): string | undefined {
  if (opening[0] === 0xff && opening[1] === 0xfe) return "utf-16le";
  if (opening[0] === 0xfe && opening[1] === 0xff) return "utf-16be";
  if (!opening.includes(0)) return undefined;
  const zeros = [0, 0];
  opening.forEach((byte, at) => zeros[at % 2] += byte === 0 ? 1 : 0);
  if (Math.abs(zeros[0] - zeros[1]) < opening.length / 5) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

async function* transcoded(chunks: Chunks, encoding: string, input: Input): Chunks {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const convert = (chunk?: Uint8Array) => {
    try {
      return new TextEncoder().encode(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw input.refusal("the UTF-16 text is damaged or cut short; save it again as UTF-8");
    }
  };
  for await (const chunk of chunks) yield convert(chunk);
  yield convert();
}
