import { constants, inflateSync } from "node:zlib";
import { InputError } from "../../errors.ts";
import { printable } from "../cell.ts";
import { type MatValue, readArray, readHead } from "./arrays.ts";
import { Damage, type Element, Elements } from "./elements.ts";
import { HEADER_BYTES, MAX_VARIABLE_BYTES, TAG_BYTES, TYPE } from "./format.ts";

const RESAVE = "load it in Matlab or Octave and save it again with save('-v7', 'problem.mat')";
/** Enough packed bytes to reach a variable's name. */
const PEEK_BYTES = 1024;

/**
 * Every variable's name, with the values of the `wanted` ones. The rest of a saved workspace is
 * neither unpacked nor parsed.
 */
export function decodeMat(
  bytes: Uint8Array,
  fileName: string,
  wanted: string[],
): { names: string[]; values: Map<string, MatValue> } {
  const file = new Elements(bytes.subarray(HEADER_BYTES), isLittleEndian(bytes, fileName));
  const names: string[] = [];
  const values = new Map<string, MatValue>();
  try {
    while (!file.done) {
      const { name, contents } = openVariable(file.next(), file);
      if (name) names.push(name);
      if (wanted.includes(name)) values.set(name, readArray(file.over(contents())));
    }
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    throw new InputError(
      `${printable(fileName)} is damaged: ${error.message}; copy or save it again`,
    );
  }
  return { names, values };
}

function isLittleEndian(bytes: Uint8Array, fileName: string): boolean {
  const header = String.fromCharCode(...bytes.subarray(0, HEADER_BYTES));
  const mark = header.slice(HEADER_BYTES - 4);
  if (mark === "\x00\x01IM" || mark === "\x01\x00MI") return mark.endsWith("IM");
  throw new InputError(`${printable(fileName)} ${whatElse(header)}`);
}

function whatElse(header: string): string {
  if (header.startsWith("MATLAB 7.3") || header.startsWith("\x89HDF")) {
    return `is a MAT-file of version 7.3 (HDF5), which is not read; ${RESAVE}`;
  }
  if (header.startsWith("# Created by Octave") || header.startsWith("Octave-1-")) {
    return `is in Octave's own format, which is not read; ${RESAVE}`;
  }
  if (header.length < HEADER_BYTES && "MATLAB".startsWith(header.slice(0, 6))) {
    return "is damaged: it is cut short; copy or save it again";
  }
  return `is not a MAT-file of level 5; ${RESAVE}`;
}

function openVariable({ type, data }: Element, file: Elements) {
  const nameOf = (array: Uint8Array) => array.length ? readHead(file.over(array)).name : "";
  if (type === TYPE.matrix) return { name: nameOf(data), contents: () => data };
  if (type !== TYPE.compressed) throw new Damage("it holds something that is no variable");
  const opening = unpack(data.subarray(0, PEEK_BYTES), { finishFlush: constants.Z_SYNC_FLUSH });
  const tag = file.over(opening).peek();
  if (tag.type !== TYPE.matrix) throw new Damage("it holds something that is no variable");
  const contents = () => {
    if (tag.size > MAX_VARIABLE_BYTES) throw new Damage("a variable claims more than 2 GB");
    return file.over(unpack(data, { maxOutputLength: tag.size + 2 * TAG_BYTES })).next().data;
  };
  return { name: nameOf(opening.subarray(TAG_BYTES)), contents };
}

function unpack(
  packed: Uint8Array,
  options: { finishFlush?: number; maxOutputLength?: number },
): Uint8Array {
  try {
    return inflateSync(packed, options);
  } catch {
    throw new Damage("a compressed variable does not unpack");
  }
}
