import { Allowance } from "./memory.ts";
import type { RunOptions } from "./options.ts";
import { host } from "./runtime/mod.ts";

const MILLISECONDS_BETWEEN_PAUSES = 50;

/** One call of `localize`: its settings, its clock, its progress and its cancellation. */
export class Run {
  readonly seed: number;
  readonly threads: number;
  readonly warnings: string[] = [];
  readonly #began = performance.now();
  readonly #stages: Record<string, number> = {};
  #stage = "prepare";
  #entered = this.#began;
  #paused = this.#began;

  constructor(
    public options: RunOptions,
    readonly memory = new Allowance(options.maxMemory),
  ) {
    this.seed = options.seed ?? 1;
    this.threads = options.threads ?? host.cores;
  }

  /** A run for side questions, whose warnings and progress nobody hears. */
  quietly(): Run {
    const { signal, seed, threads } = this.options;
    return new Run({ signal, seed, threads }, this.memory);
  }

  /** Goes on under other options. */
  with(options: RunOptions): Run {
    this.options = options;
    return this;
  }

  enter(stage: string): Promise<void> {
    this.#book();
    this.#stage = stage;
    return this.pause(0);
  }

  /** Throws if the run was cancelled. */
  report(fraction: number, detail?: string): void {
    this.options.onProgress?.({ stage: this.#stage, fraction, detail });
    this.options.signal?.throwIfAborted();
  }

  /** Reports, and now and then lets timers and messages through, since they may cancel the run. */
  async pause(fraction: number): Promise<void> {
    if (this.options.signal && performance.now() - this.#paused > MILLISECONDS_BETWEEN_PAUSES) {
      await new Promise((resolve) => setTimeout(resolve));
      this.#paused = performance.now();
    }
    this.report(fraction);
  }

  times(): { seconds: number; stages: Record<string, number> } {
    this.#book();
    return { seconds: (this.#entered - this.#began) / 1000, stages: { ...this.#stages } };
  }

  #book(): void {
    const now = performance.now();
    this.#stages[this.#stage] = (this.#stages[this.#stage] ?? 0) + (now - this.#entered) / 1000;
    this.#entered = now;
  }
}
