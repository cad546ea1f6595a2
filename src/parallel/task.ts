/** Work in numbered chunks that any thread can take, and the shared record of who has taken what. */

import { SolverError } from "../errors.ts";

/** No chunk's result may depend on the thread that computes it. */
export interface Task<Args, Tools = unknown> {
  name: string;
  /** What a thread needs for all its chunks. It is made again in each thread that helps. */
  equip?(args: Args): Tools;
  /** May return a number; those are added up in the order of the chunks. */
  work(args: Args, chunk: number, tools: Tools): number | void;
}

export type Taker = (chunk: number, result: number) => void;

/** A task on offer, as it is posted to the Workers. */
export interface Offer {
  name: string;
  args: unknown;
  chunks: number;
  record: SharedArrayBuffer;
}

const NEXT = 0, FAILED = 1, DONE = 2;
const MESSAGE_BYTES = 256;
/** Most waits are shorter than the time that it takes to wake a thread. */
const SPINS = 20_000;

let current: Job | undefined;

/** For a task's `work`: returns once an earlier chunk is finished. */
export function waitFor(chunk: number): void {
  current?.waitFor(chunk);
}

export function offerOf({ name }: Task<never>, args: unknown, chunks: number): Offer {
  const record = new SharedArrayBuffer(12 * chunks + 4 * DONE + MESSAGE_BYTES);
  return { name, args, chunks, record };
}

/** One thread's view of an offer. Chunks are taken in order, so waiting for earlier ones is safe. */
export class Job {
  /** How many chunks this thread has done. */
  own = 0;
  readonly #results: Float64Array;
  readonly #flags: Int32Array;
  #tools: unknown;

  constructor(readonly task: Task<unknown>, readonly offer: Offer) {
    this.#results = new Float64Array(offer.record, 0, offer.chunks);
    this.#flags = new Int32Array(offer.record, 8 * offer.chunks, DONE + offer.chunks);
  }

  get taken(): number {
    return Math.min(this.offer.chunks, Atomics.load(this.#flags, NEXT));
  }

  /** Does the next chunk; false if none is left. A chunk that throws still counts as finished. */
  step(): boolean {
    const { task, offer: { args, chunks } } = this;
    const chunk = Atomics.add(this.#flags, NEXT, 1), outer = current;
    if (chunk >= chunks) return false;
    current = this;
    try {
      if (this.own++ === 0) this.#tools = task.equip?.(args);
      if (!this.#flags[FAILED]) this.#results[chunk] = task.work(args, chunk, this.#tools) ?? 0;
    } catch (error) {
      this.fail(String(error));
      throw error;
    } finally {
      current = outer;
      Atomics.store(this.#flags, DONE + chunk, 1);
      Atomics.notify(this.#flags, DONE + chunk);
    }
    return true;
  }

  waitFor(chunk: number): void {
    for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(this.#flags, DONE + chunk)) return;
    Atomics.wait(this.#flags, DONE + chunk, 0);
  }

  /** The chunks that are left are passed over. */
  fail(message: string): void {
    if (Atomics.exchange(this.#flags, FAILED, 1)) return;
    this.#message().set(new TextEncoder().encode(message).subarray(0, MESSAGE_BYTES));
  }

  /** Helps to the end, and returns the sum of the results. */
  finish(take?: Taker): number {
    let sum = 0;
    for (let chunk = 0; chunk < this.offer.chunks; chunk++) {
      while (!Atomics.load(this.#flags, DONE + chunk) && this.step());
      this.waitFor(chunk);
      if (!this.#flags[FAILED]) take?.(chunk, this.#results[chunk]);
      sum += this.#results[chunk];
    }
    if (!Atomics.load(this.#flags, FAILED)) return sum;
    const message = new TextDecoder().decode(this.#message().filter(Boolean));
    throw new SolverError(`a worker thread failed (${message}); try --threads 1`);
  }

  #message(): Uint8Array {
    return new Uint8Array(this.offer.record, this.offer.record.byteLength - MESSAGE_BYTES);
  }
}
