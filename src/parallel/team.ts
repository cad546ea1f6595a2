/** Who runs a task, and the memory that they can all see. */

import { collectInAllThreads, finish, offer, threadCount } from "./pool.ts";
import type { Taker, Task } from "./task.ts";

export type Numbers = Float64Array | Float32Array | Int32Array | Uint32Array | Uint8Array;

export interface Kind<T> {
  new (length: number): T;
  BYTES_PER_ELEMENT: number;
}

const PAGE_BYTES = 2 ** 12, BYTES_A_CHUNK = 2 ** 21;

/**
 * The system maps a page when it is first written, which takes longer than filling it, and twice as
 * long if it was read before. So the threads share that, even for an array that one of them fills.
 */
const MAP: Task<SharedArrayBuffer> = {
  name: "map pages",
  work(buffer, chunk): void {
    const bytes = new Uint8Array(buffer, chunk * BYTES_A_CHUNK, BYTES_A_CHUNK);
    for (let at = 0; at < bytes.length; at += PAGE_BYTES) bytes[at] = 0;
  },
};

export const TASKS = [MAP];

/**
 * Whatever a task writes must come from the team that runs it. What it only reads should too, since
 * any other array is copied to each Worker.
 */
export class Team {
  /** `size` is the most threads that the work can keep busy. */
  constructor(readonly size: number) {}

  /** How many of them there are. */
  get threads(): number {
    return Math.min(this.size, threadCount());
  }

  zeros<T extends Numbers>(kind: Kind<T>, length: number): T {
    if (this.size === 1) return new kind(length);
    const buffer = new SharedArrayBuffer(length * kind.BYTES_PER_ELEMENT);
    this.run(MAP, buffer, Math.floor(buffer.byteLength / BYTES_A_CHUNK));
    return Reflect.construct(kind, [buffer]);
  }

  floats(length: number): Float64Array {
    return this.size === 1 ? new Float64Array(length) : this.zeros(Float64Array, length);
  }

  ints(length: number): Int32Array {
    return this.size === 1 ? new Int32Array(length) : this.zeros(Int32Array, length);
  }

  bytes(length: number): Uint8Array {
    return this.size === 1 ? new Uint8Array(length) : this.zeros(Uint8Array, length);
  }

  copy<T extends Numbers>(array: T): T {
    const copy = this.zeros(array.constructor as Kind<T>, array.length);
    copy.set(array);
    return copy;
  }

  /** A copy of the first `length` numbers. */
  head(array: Int32Array, length: number): Int32Array {
    const head = this.ints(length);
    for (let k = 0; k < length; k++) head[k] = array[k];
    return head;
  }

  /** `value`, with a copy in place of each array that the team cannot see. */
  share<T>(value: T): T {
    if (this.size === 1 || typeof value !== "object" || !value) return value;
    if (ArrayBuffer.isView(value)) {
      return value.buffer instanceof SharedArrayBuffer ? value : this.copy(value as T & Numbers);
    }
    const entries = Object.entries(value).map(([name, part]) => [name, this.share(part)]);
    return Object.fromEntries(entries);
  }

  /** Call once many of its arrays are done with: V8 does not count them as a reason to collect. */
  release(): void {
    if (this.size > 1) collectInAllThreads();
  }

  /** Returns the sum of the chunks' results. This thread does `meanwhile` before it takes any. */
  run<Args>(task: Task<Args>, args: Args, chunks: number, meanwhile?: () => void): number {
    const helpers = Math.min(this.size, meanwhile ? chunks + 1 : chunks) - 1;
    const job = helpers > 0 && offer(task, args, chunks, helpers);
    meanwhile?.();
    if (job) return finish(job);
    const tools = chunks > 0 ? task.equip?.(args) : undefined;
    let sum = 0;
    for (let chunk = 0; chunk < chunks; chunk++) sum += task.work(args, chunk, tools) ?? 0;
    return sum;
  }

  /**
   * This thread is given each chunk's result in turn, and does chunks itself only while it waits.
   */
  stream<Args>(task: Task<Args>, args: Args, chunks: number, take: Taker): void {
    const helpers = Math.min(this.size, chunks) - 1;
    if (helpers > 0) return void finish(offer(task, args, chunks, helpers), take);
    const tools = task.equip?.(args);
    for (let chunk = 0; chunk < chunks; chunk++) take(chunk, task.work(args, chunk, tools) ?? 0);
  }
}

export const SOLO = new Team(1);

/** `shares` is the work over the least that repays a Worker's start. */
export function teamFor(shares: number): Team {
  return shares >= 1 && threadCount() > 1 ? new Team(1 + Math.floor(shares)) : SOLO;
}

export function chunksIn(count: number, chunk: number): number {
  return Math.ceil(count / chunk);
}
