const MIB = 2 ** 20;

/** Past these a file is refused, so that a wrong or hostile one cannot use up the machine. */
export const LIMITS = {
  lineBytes: 16 * MIB,
  idBytes: 200,
  /** The square of a larger number would overflow. */
  magnitude: 1e150,
  nodes: 10_000_000,
  ranges: 100_000_000,
  unpackedBytes: 8192 * MIB,
  /** Measurements shrink some tenfold when packed, a decompression bomb a thousandfold. */
  unpackRatio: 200,
  unpackRatioFrom: 16 * MIB,
  /** For what has to be held whole: a JSON document, a workbook, its shared strings. */
  documentBytes: 400 * MIB,
  documentValues: 40_000_000,
};

export function mebibytes(bytes: number): string {
  return `${Math.round(bytes / MIB)} MiB`;
}
