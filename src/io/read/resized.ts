/**
 * A copy with another length. `ArrayBuffer.transfer` would save the copy, but once any buffer is
 * detached V8 checks for that in all typed-array code, the solver's too.
 */
export function resized<T extends Uint8Array | Int32Array | Float64Array>(
  array: T,
  length: number,
): T {
  const copy = new (array.constructor as new (length: number) => T)(length);
  copy.set(array.subarray(0, length));
  return copy;
}
