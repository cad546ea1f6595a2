import type { Ranges } from "../../../network/types.ts";
import type { Input } from "../input.ts";
import { LIMITS } from "../limits.ts";
import { resized } from "../resized.ts";

const LEAST_CAPACITY = 1024;

/** Readings in typed arrays that grow. The first `count` entries are in use. */
export class RangeStore {
  count = 0;
  from: Int32Array;
  to: Int32Array;
  line: Int32Array;
  /** One array for each number that a reading has. */
  readonly values: Partial<Record<Quantity, Float64Array>> = {};

  /** Room that is never written costs nothing, so `expected` should rather be too high. */
  constructor(private readonly input: Input, quantities: Quantity[], expected = 0) {
    const capacity = Math.min(Math.max(Math.ceil(expected), LEAST_CAPACITY), LIMITS.ranges);
    this.from = new Int32Array(capacity);
    this.to = new Int32Array(capacity);
    this.line = new Int32Array(capacity);
    for (const name of quantities) this.values[name] = new Float64Array(capacity);
  }

  /** Adds a reading and returns its index, at which the caller sets its values. */
  push(from: number, to: number, line: number): number {
    if (this.count === LIMITS.ranges) {
      const message = `there are more ranges than the limit of ${LIMITS.ranges}; split the network`;
      throw this.input.refusal(message, line);
    }
    if (this.count === this.from.length) {
      this.#resize(Math.min(2 * this.count || LEAST_CAPACITY, LIMITS.ranges));
    }
    return this.put(from, to, line);
  }

  /** As `push`, for a caller that has seen to the room. */
  put(from: number, to: number, line: number): number {
    this.from[this.count] = from;
    this.to[this.count] = to;
    this.line[this.count] = line;
    return this.count++;
  }

  /** Hands over the readings so far, and starts again. */
  take(ids: string[]): Ranges {
    this.#resize(this.count);
    const { reference, ...values } = this.values;
    const ranges = {
      ids,
      from: this.from,
      to: this.to,
      ...reference && { reference: Int32Array.from(reference) },
      ...values,
      distance: this.values.distance!,
      origins: { files: [this.input.path], ends: [this.count], line: this.line },
    };
    this.count = 0;
    this.#resize(0);
    return ranges;
  }

  #resize(capacity: number): void {
    this.from = resized(this.from, capacity);
    this.to = resized(this.to, capacity);
    this.line = resized(this.line, capacity);
    for (const [name, array] of Object.entries(this.values)) {
      this.values[name as Quantity] = resized(array, capacity);
    }
  }
}

export type Quantity = "distance" | "sigma" | "lower" | "upper" | "time" | "reference";

export function noDistances(input: Input, haveFailed: boolean): Error {
  const cause = haveFailed ? ", only failed readings" : "";
  const other = haveFailed ? ", or give --kind rssi if its numbers are dBm" : "";
  return input.refusal(`it holds no distances${cause}; check that this is the right file${other}`);
}
