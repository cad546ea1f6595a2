import type { Input } from "./input.ts";
import { LIMITS, mebibytes } from "./limits.ts";

export function checkUnpackedSize(unpacked: number, packed: number, input: Input): void {
  const remedy = "if it is what you meant to read, unpack it or save it as CSV first";
  if (unpacked > LIMITS.unpackedBytes) {
    throw input.refusal(`it unpacks to over ${mebibytes(LIMITS.unpackedBytes)}; ${remedy}`);
  }
  if (unpacked > LIMITS.unpackRatioFrom && unpacked > LIMITS.unpackRatio * packed) {
    throw input.refusal(`it unpacks to over ${LIMITS.unpackRatio} times its size; ${remedy}`);
  }
}
