import type { MatProblem } from "../io/mat/mod.ts";
import { joined } from "../io/read/bytes/chunks.ts";
import { openSource } from "../io/read/bytes/source.ts";
import { Input } from "../io/read/input.ts";
import type { SiteFile } from "../io/site/mod.ts";
import { needSystem } from "../runtime/mod.ts";
import type { SdpProblem } from "../sdp/problem.ts";

/** The whole of a file, of standard input for "-", or of some bytes; unpacked if it is gzip. */
export async function load(
  source: string | Uint8Array,
): Promise<{ bytes: Uint8Array; name: string }> {
  const input = new Input(source);
  const parts = [];
  for await (const chunk of (await openSource(source, input)).chunks) {
    parts.push(new Uint8Array(chunk));
  }
  return { bytes: joined(parts), name: input.name };
}

export async function readMatFile(source: string | Uint8Array): Promise<MatProblem> {
  const { bytes, name } = await load(source);
  needSystem(`${name} is a Matlab file, which`, "save its distances as CSV");
  return (await import("../io/mat/mod.ts")).readMatProblem(bytes, name);
}

export async function readSiteFile(source: string | Uint8Array): Promise<SiteFile> {
  const { bytes, name } = await load(source);
  return await (await import("../io/site/mod.ts")).parseSite(bytes, name);
}

export async function readSdpFile(source: string | Uint8Array): Promise<SdpProblem> {
  const { bytes, name } = await load(source);
  return (await import("../io/sdpa.ts")).parseSdpa(new TextDecoder().decode(bytes), name);
}
