import { InputError } from "../errors.ts";
import { printable } from "../io/cell.ts";
import type { readMatProblem } from "../io/mat/mod.ts";
import type { SdpProblem } from "../sdp/problem.ts";

async function load(source: string | Uint8Array): Promise<{ bytes: Uint8Array; name: string }> {
  if (typeof source !== "string") return { bytes: source, name: "input" };
  if (source === "-") {
    return { bytes: await new Response(Deno.stdin.readable).bytes(), name: "standard input" };
  }
  try {
    return { bytes: await Deno.readFile(source), name: printable(source) };
  } catch (error) {
    throw new InputError(`${printable(source)}: ${printable((error as Error).message)}`);
  }
}

export async function readMatFile(
  source: string | Uint8Array,
): Promise<ReturnType<typeof readMatProblem>> {
  const { bytes, name } = await load(source);
  return (await import("../io/mat/mod.ts")).readMatProblem(bytes, name);
}

export async function readSdpFile(source: string | Uint8Array): Promise<SdpProblem> {
  const { bytes, name } = await load(source);
  return (await import("../io/sdpa.ts")).parseSdpa(new TextDecoder().decode(bytes), name);
}
