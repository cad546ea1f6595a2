/** The numbers that the MAT-file format, level 5, gives to element types and array classes. */
export const TYPE = {
  int8: 1,
  uint8: 2,
  int16: 3,
  uint16: 4,
  int32: 5,
  uint32: 6,
  single: 7,
  double: 9,
  int64: 12,
  uint64: 13,
  matrix: 14,
  compressed: 15,
  utf8: 16,
  utf16: 17,
  utf32: 18,
} as const;

/** The classes from `double` to `uint64` are the dense numeric ones. */
export const CLASS = {
  cell: 1,
  struct: 2,
  char: 4,
  sparse: 5,
  double: 6,
  uint64: 15,
  opaque: 17,
} as const;

export const HEADER_BYTES = 128;
export const TAG_BYTES = 8;
/** The format's own limit, after unpacking. */
export const MAX_VARIABLE_BYTES = 2 ** 31 - 1;

/** Elements start on multiples of 8 bytes. */
export function padded(bytes: number): number {
  return Math.ceil(bytes / 8) * 8;
}

/** Column by column. */
export interface Dense {
  kind: "dense";
  rows: number;
  columns: number;
  values: Float64Array;
}

/** Column j holds the entries from `start[j]` up to `start[j + 1]`, in rising order of row. */
export interface Sparse {
  kind: "sparse";
  rows: number;
  columns: number;
  start: Int32Array;
  row: Int32Array;
  values: Float64Array;
}

export function dense(rows: number, columns: number, values: Float64Array): Dense {
  return { kind: "dense", rows, columns, values };
}

/** Visits every entry that is not zero, column by column. */
export function forEachEntry(
  matrix: Dense | Sparse,
  visit: (row: number, column: number, value: number) => void,
): void {
  const { rows, values } = matrix;
  for (let column = 0, k = 0; k < values.length; column++) {
    const end = matrix.kind === "sparse" ? matrix.start[column + 1] : k + rows;
    for (; k < end; k++) {
      if (values[k] === 0) continue;
      visit(matrix.kind === "sparse" ? matrix.row[k] : k - column * rows, column, values[k]);
    }
  }
}
