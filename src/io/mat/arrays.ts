import { Damage, type Elements } from "./elements.ts";
import { CLASS, type Dense, dense, type Sparse, TYPE } from "./format.ts";

export type MatValue =
  | Dense
  | Sparse
  | { kind: "struct"; fields: Map<string, MatValue> }
  /** Anything that a problem has no use for, such as "a cell array". */
  | { kind: "other"; what: string };

interface Head {
  arrayClass: number;
  flags: number;
  size: number[];
  name: string;
}

const LOGICAL_FLAG = 0x200;
const COMPLEX_FLAG = 0x800;
const MAX_DIMENSIONS = 64;
const MAX_NAME_BYTES = 4096;

export function readHead(elements: Elements): Head {
  const flags = elements.numbers();
  if (flags.length !== 2) throw new Damage("an array's flags are garbled");
  const arrayClass = flags[0] & 0xff;
  // Objects such as tables and strings state no size.
  const size = arrayClass === CLASS.opaque ? Float64Array.of(1, 1) : elements.numbers();
  if (size.length < 2 || size.length > MAX_DIMENSIONS || !size.every(isIndex)) {
    throw new Damage("an array's size is garbled");
  }
  return { arrayClass, flags: flags[0], size: [...size], name: nameIn(elements.next().data) };
}

/** Reads the inside of a matrix element. Structs inside structs are left unread. */
export function readArray(elements: Elements, nested = false): MatValue {
  if (elements.done) return dense(0, 0, new Float64Array());
  const { arrayClass, flags, size: [rows, columns, ...pages] } = readHead(elements);
  const other = (what: string) => ({ kind: "other" as const, what });
  if (flags & COMPLEX_FLAG) return other("complex");
  if (flags & LOGICAL_FLAG) return other("logical");
  if (pages.some((length) => length !== 1)) return other("an array of more than two dimensions");
  if (arrayClass === CLASS.sparse) return readSparse(elements, rows, columns);
  if (arrayClass >= CLASS.double && arrayClass <= CLASS.uint64) {
    const values = elements.numbers();
    if (values.length !== rows * columns) throw new Damage("an array does not fill its size");
    return dense(rows, columns, values);
  }
  if (arrayClass === CLASS.struct && rows * columns === 1 && !nested) return readStruct(elements);
  if (arrayClass === CLASS.char) return other("text");
  return other(arrayClass === CLASS.cell ? "a cell array" : "a struct array or an object");
}

function readSparse(elements: Elements, rows: number, columns: number): Sparse {
  const [row, start, values] = [elements.numbers(), elements.numbers(), elements.numbers()];
  const count = start[columns];
  const sound = start.length === columns + 1 && start[0] === 0 &&
    start.every((at, j) => isIndex(at) && (j === 0 || at >= start[j - 1])) &&
    count <= row.length && count <= values.length &&
    row.subarray(0, count).every((i) => isIndex(i) && i < rows);
  if (!sound) throw new Damage("a sparse array's indices are garbled");
  return {
    kind: "sparse",
    rows,
    columns,
    start: new Int32Array(start),
    row: new Int32Array(row.subarray(0, count)),
    values: values.subarray(0, count),
  };
}

function readStruct(elements: Elements): MatValue {
  const [width] = elements.numbers();
  const names = elements.next().data;
  if (names.length > 0 && !(isIndex(width) && names.length % width === 0)) {
    throw new Damage("a struct's field names are garbled");
  }
  const fields = new Map<string, MatValue>();
  for (let at = 0; at < names.length; at += width) {
    const { type, data } = elements.next();
    if (type !== TYPE.matrix) throw new Damage("a struct's field is no array");
    fields.set(nameIn(names.subarray(at, at + width)), readArray(elements.over(data), true));
  }
  return { kind: "struct", fields };
}

function nameIn(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes.subarray(0, MAX_NAME_BYTES)).split("\0")[0];
}

function isIndex(value: number): boolean {
  return Number.isInteger(value) && value >= 0 && value < 2 ** 31;
}
