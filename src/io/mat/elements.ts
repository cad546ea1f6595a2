import { padded, TAG_BYTES, TYPE } from "./format.ts";

/** The bytes break the format. The message completes "the file is damaged: …". */
export class Damage extends Error {}

export interface Element {
  type: number;
  data: Uint8Array;
}

type Getter = (view: DataView, at: number, littleEndian: boolean) => number;

/** Each numeric type's width in bytes, and how to read it. */
const NUMERIC = new Map<number, [number, Getter]>([
  [TYPE.int8, [1, (view, at) => view.getInt8(at)]],
  [TYPE.uint8, [1, (view, at) => view.getUint8(at)]],
  [TYPE.int16, [2, (view, at, little) => view.getInt16(at, little)]],
  [TYPE.uint16, [2, (view, at, little) => view.getUint16(at, little)]],
  [TYPE.int32, [4, (view, at, little) => view.getInt32(at, little)]],
  [TYPE.uint32, [4, (view, at, little) => view.getUint32(at, little)]],
  [TYPE.single, [4, (view, at, little) => view.getFloat32(at, little)]],
  [TYPE.double, [8, (view, at, little) => view.getFloat64(at, little)]],
  [TYPE.int64, [8, (view, at, little) => Number(view.getBigInt64(at, little))]],
  [TYPE.uint64, [8, (view, at, little) => Number(view.getBigUint64(at, little))]],
]);

/** A run of tagged elements, read in turn. Nothing is allocated on the word of a declared size. */
export class Elements {
  #at = 0;

  constructor(readonly bytes: Uint8Array, readonly littleEndian: boolean) {}

  get done(): boolean {
    return this.#at >= this.bytes.length;
  }

  /** The type and size of the next element, whose data need not all be there. */
  peek(): { type: number; size: number; start: number } {
    if (this.#at + TAG_BYTES > this.bytes.length) throw new Damage("it is cut short");
    const view = viewOf(this.bytes);
    const word = view.getUint32(this.#at, this.littleEndian);
    // A small element packs its size beside its type, and its data into the tag's second word.
    const smallSize = word >>> 16;
    if (smallSize > 4) throw new Damage("an element's tag makes no sense");
    if (smallSize > 0) return { type: word & 0xffff, size: smallSize, start: this.#at + 4 };
    const size = view.getUint32(this.#at + 4, this.littleEndian);
    return { type: word, size, start: this.#at + TAG_BYTES };
  }

  next(): Element {
    const { type, size, start } = this.peek();
    if (start + size > this.bytes.length) throw new Damage("it is cut short");
    const length = start + size - this.#at;
    this.#at += type === TYPE.compressed ? length : padded(length);
    return { type, data: this.bytes.subarray(start, start + size) };
  }

  /** Matlab stores numbers in the narrowest type that holds them, whatever the array's class. */
  numbers(): Float64Array {
    const { type, data } = this.next();
    const [width, get] = NUMERIC.get(type) ?? [];
    if (!width || !get || data.length % width) throw new Damage("an array's numbers are garbled");
    const view = viewOf(data);
    const numbers = new Float64Array(data.length / width);
    for (let k = 0; k < numbers.length; k++) numbers[k] = get(view, k * width, this.littleEndian);
    return numbers;
  }

  over(bytes: Uint8Array): Elements {
    return new Elements(bytes, this.littleEndian);
  }
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
