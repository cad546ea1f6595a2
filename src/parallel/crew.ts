/** Workers that each do whole calls, and send back the results. */

import { newWorker } from "./pool.ts";

/** As it is posted to a Worker, and its answer. */
export interface Call {
  call: number;
  args: unknown;
}
export interface Answer {
  call: number;
  result: unknown;
}

/** With one call in hand and one waiting, a Worker goes on while this thread is busy. */
const CALLS_A_WORKER = 2;

export class Crew<Args, Result> {
  /** The calls that each Worker has. */
  readonly #workers = new Map<Worker, Set<number>>();
  readonly #open = new Map<
    number,
    { args: Args; resolve(result: Result | Promise<Result>): void }
  >();
  readonly #waiting: number[] = [];
  #count = 0;

  /** `here` does a call on this thread, where no Worker can. */
  constructor(size: number, private readonly here: (args: Args) => Promise<Result>) {
    for (let worker; this.#workers.size < size && (worker = newWorker());) this.#hire(worker);
  }

  #hire(worker: Worker): void {
    const calls = new Set<number>();
    this.#workers.set(worker, calls);
    worker.onmessage = ({ data: { call, result } }: MessageEvent<Answer>) => {
      calls.delete(call);
      this.#close(call, result as Result);
      this.#handOut();
    };
    worker.addEventListener("error", () => {
      worker.terminate();
      this.#workers.delete(worker);
      this.#waiting.unshift(...calls);
      this.#handOut();
    });
  }

  get size(): number {
    return this.#workers.size;
  }

  call(args: Args): Promise<Result> {
    return new Promise((resolve) => {
      this.#open.set(this.#count, { args, resolve });
      this.#waiting.push(this.#count++);
      this.#handOut();
    });
  }

  #handOut(): void {
    for (let load = 0; load < CALLS_A_WORKER; load++) {
      for (const [worker, calls] of this.#workers) {
        const call = calls.size === load ? this.#waiting.shift() : undefined;
        if (call === undefined) continue;
        calls.add(call);
        worker.postMessage({ call, args: this.#open.get(call)!.args } satisfies Call);
      }
    }
    if (this.size > 0) return;
    for (const call of this.#waiting.splice(0)) {
      this.#close(call, this.here(this.#open.get(call)!.args));
    }
  }

  #close(call: number, result: Result | Promise<Result>): void {
    this.#open.get(call)!.resolve(result);
    this.#open.delete(call);
  }

  dismiss(): void {
    for (const worker of this.#workers.keys()) worker.terminate();
  }
}
