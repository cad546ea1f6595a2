/** Who runs a task, and the memory that they can all see. */

import { finish, offer, threadCount } from "./pool.ts";
import type { Task } from "./task.ts";

type Numbers = Float64Array | Float32Array | Int32Array | Uint32Array | Uint8Array;

interface Kind<T> {
  new (length: number): T;
  BYTES_PER_ELEMENT: number;
}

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
    return Reflect.construct(kind, [new SharedArrayBuffer(length * kind.BYTES_PER_ELEMENT)]);
  }

  floats(length: number): Float64Array {
    return this.size === 1 ? new Float64Array(length) : this.zeros(Float64Array, length);
  }

  ints(length: number): Int32Array {
    return this.size === 1 ? new Int32Array(length) : this.zeros(Int32Array, length);
  }

  copy<T extends Numbers>(array: T): T {
    const copy = this.zeros(array.constructor as Kind<T>, array.length);
    copy.set(array);
    return copy;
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
}

export const SOLO = new Team(1);

/** `shares` is the work over the least that repays a Worker's start. */
export function teamFor(shares: number): Team {
  return shares >= 1 && threadCount() > 1 ? new Team(1 + Math.floor(shares)) : SOLO;
}

export function chunksIn(count: number, chunk: number): number {
  return Math.ceil(count / chunk);
}
