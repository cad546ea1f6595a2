/**
 * The array with another length: a view if it shrinks by under half, else a copy. Not by
 * `ArrayBuffer.transfer`, since once any buffer is detached V8 checks for that in all typed-array
 * code, the solver's too.
 */
export function resized<T extends Uint8Array | Int32Array | Float64Array>(
  array: T,
  length: number,
): T {
  if (length <= array.length && 2 * length > array.length) return array.subarray(0, length) as T;
  const copy = new (array.constructor as new (length: number) => T)(length);
  copy.set(array.subarray(0, length));
  return copy;
}
