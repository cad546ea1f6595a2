import { InputError } from "../../errors.ts";
import type { Content } from "../write/atomic.ts";
import {
  CLASS,
  type Dense,
  HEADER_BYTES,
  MAX_VARIABLE_BYTES,
  padded,
  type Sparse,
  TAG_BYTES,
  TYPE,
} from "./format.ts";

/** A list of strings becomes a cell array with one row. `size` reshapes a dense array. */
export type Writable = number | string | string[] | (Dense & { size?: number[] }) | Sparse | Struct;

export interface Struct {
  kind: "struct";
  fields: Record<string, Writable>;
}

const FIELD_NAME_BYTES = 32;

/** An uncompressed, little-endian MAT-file of level 5. It has no date, so runs repeat exactly. */
export function* encodeMat(variables: Record<string, Writable>): Content {
  const encoder = new TextEncoder();
  const header = new Uint8Array(HEADER_BYTES);
  header.set(encoder.encode("MATLAB 5.0 MAT-file, written by sfsdp".padEnd(116)));
  header.set([0, 1, ...encoder.encode("IM")], HEADER_BYTES - 4);
  yield header;
  for (const [name, value] of Object.entries(variables)) {
    const writer = new Writer();
    writer.array(value, name);
    yield writer.written;
  }
}

class Writer {
  #bytes = new Uint8Array(1024);
  #view = new DataView(this.#bytes.buffer);
  #length = 0;

  get written(): Uint8Array {
    return this.#bytes.subarray(0, this.#length);
  }

  array(value: Writable, name = ""): void {
    const at = this.#reserve(TAG_BYTES);
    if (typeof value === "number") {
      this.#head(CLASS.double, [1, 1], name);
      this.#data(TYPE.double, Float64Array.of(value));
    } else if (typeof value === "string") this.#text(value, name);
    else if (Array.isArray(value)) {
      this.#head(CLASS.cell, [1, value.length], name);
      for (const text of value) this.array(text);
    } else if (value.kind === "dense") {
      this.#head(CLASS.double, value.size ?? [value.rows, value.columns], name);
      this.#data(TYPE.double, value.values);
    } else if (value.kind === "sparse") this.#sparse(value, name);
    else this.#struct(value, name);
    this.#tag(at, TYPE.matrix, this.#length - at - TAG_BYTES);
  }

  /** The narrowest encoding with one unit a character, as readers disagree on how to count. */
  #text(text: string, name: string): void {
    if (/^\p{ASCII}*$/u.test(text)) {
      this.#head(CLASS.char, [text ? 1 : 0, text.length], name);
      return this.#ascii(TYPE.utf8, text);
    }
    const codes = Array.from(text.toWellFormed(), (character) => character.codePointAt(0)!);
    this.#head(CLASS.char, [1, codes.length], name);
    if (codes.length === text.length) this.#data(TYPE.utf16, new Uint16Array(codes));
    else this.#data(TYPE.utf32, new Uint32Array(codes));
  }

  #sparse({ rows, columns, start, row, values }: Sparse, name: string): void {
    // Matlab refuses a capacity of 0, even for an empty matrix.
    this.#head(CLASS.sparse, [rows, columns], name, Math.max(values.length, 1));
    this.#data(TYPE.int32, values.length ? row : new Int32Array(1));
    this.#data(TYPE.int32, start);
    this.#data(TYPE.double, values.length ? values : new Float64Array(1));
  }

  #struct({ fields }: Struct, name: string): void {
    this.#head(CLASS.struct, [1, 1], name);
    // The names' width must be a small element: type and size share a word, and the data follow.
    const at = this.#reserve(TAG_BYTES);
    this.#tag(at, TYPE.int32 | (4 << 16), FIELD_NAME_BYTES);
    const names = Object.keys(fields).map((field) => field.padEnd(FIELD_NAME_BYTES, "\0"));
    this.#ascii(TYPE.int8, names.join(""));
    for (const value of Object.values(fields)) this.array(value);
  }

  #head(arrayClass: number, size: number[], name: string, capacity = 0): void {
    this.#words(TYPE.uint32, [arrayClass, capacity]);
    this.#words(TYPE.int32, size);
    this.#ascii(TYPE.int8, name);
  }

  #ascii(type: number, text: string): void {
    const at = this.#element(type, text.length);
    for (let k = 0; k < text.length; k++) this.#bytes[at + k] = text.charCodeAt(k);
  }

  #words(type: number, words: number[]): void {
    const at = this.#element(type, 4 * words.length);
    words.forEach((word, k) => this.#view.setUint32(at + 4 * k, word, true));
  }

  #data(type: number, data: ArrayBufferView): void {
    const at = this.#element(type, data.byteLength);
    this.#bytes.set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), at);
  }

  /** Returns where the data go. */
  #element(type: number, size: number): number {
    const at = this.#reserve(TAG_BYTES + padded(size));
    this.#tag(at, type, size);
    return at + TAG_BYTES;
  }

  #tag(at: number, type: number, size: number): void {
    this.#view.setUint32(at, type, true);
    this.#view.setUint32(at + 4, size, true);
  }

  #reserve(size: number): number {
    const at = this.#length;
    this.#length += size;
    if (this.#length > MAX_VARIABLE_BYTES) {
      throw new InputError("a .mat file holds at most 2 GB a variable; choose another format");
    }
    if (this.#length > this.#bytes.length) {
      const larger = new Uint8Array(Math.max(this.#length, 2 * this.#bytes.length));
      larger.set(this.#bytes);
      this.#bytes = larger;
      this.#view = new DataView(larger.buffer);
    }
    return at;
  }
}
