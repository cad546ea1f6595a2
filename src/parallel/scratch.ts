/** Memory for a small fit that is made again and again. */

import { type Kind, type Numbers, Team } from "./team.ts";

/** The numbers of each kind that it holds, and the views on them before all are let go. */
const CAPACITY = 2 ** 16, MOST_VIEWS = 2 ** 14;
/** Arrays start at multiples of this, so that fits of nearly one size use the same views. */
const STEP = 48;

/** One block of numbers, handed out from its start. A view is made once for each place and length. */
class Arena<T extends Numbers> {
  readonly #block: T;
  /** By the step at which they start, and then by length. */
  #views: T[][] = [];
  #viewCount = 0;
  #steps = 0;

  constructor(private readonly kind: Kind<T>) {
    this.#block = new kind(CAPACITY);
  }

  reset(): void {
    this.#block.fill(0, 0, STEP * this.#steps);
    this.#steps = 0;
    if (this.#viewCount > MOST_VIEWS) [this.#views, this.#viewCount] = [[], 0];
  }

  take(length: number): T {
    const step = this.#steps, first = STEP * step;
    if (first + length > CAPACITY) return new this.kind(length);
    this.#steps += Math.ceil(length / STEP);
    const views = this.#views[step] ??= [];
    return views[length] ??= (this.#viewCount++, this.#block.subarray(first, first + length) as T);
  }
}

/**
 * A team of one that hands out the same arrays after each `reset`. To allocate a typed array takes
 * a microsecond however short it is, and a fit needs a hundred.
 */
export class Scratch extends Team {
  readonly #floats = new Arena<Float64Array>(Float64Array);
  readonly #ints = new Arena<Int32Array>(Int32Array);
  readonly #bytes = new Arena<Uint8Array>(Uint8Array);

  constructor() {
    super(1);
  }

  /** Nothing that it has handed out may be used after this. */
  reset(): void {
    this.#floats.reset();
    this.#ints.reset();
    this.#bytes.reset();
  }

  override floats(length: number): Float64Array {
    return this.#floats.take(length);
  }

  override ints(length: number): Int32Array {
    return this.#ints.take(length);
  }

  override bytes(length: number): Uint8Array {
    return this.#bytes.take(length);
  }

  override copy<T extends Numbers>(array: T): T {
    const arena = array instanceof Float64Array
      ? this.#floats
      : array instanceof Int32Array
      ? this.#ints
      : array instanceof Uint8Array && this.#bytes;
    if (!arena) return super.copy(array);
    const copy = arena.take(array.length);
    copy.set(array);
    return copy as T;
  }
}
