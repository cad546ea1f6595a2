/** The Workers. They start with the first task that is offered, and end with the last user. */

import { promptCollection } from "../memory.ts";
import { host } from "../runtime/mod.ts";
import { Job, offerOf, type Taker, type Task } from "./task.ts";

/** For each task, how many chunks the Workers have done. */
export const helped = new Map<string, number>();

const workers: Worker[] = [];
let threads = 1, users = 0, pausing = 0;

/** Tasks may use `count` threads until `use` ends. Calls that overlap share the Workers. */
export async function withThreads<T>(count: number, use: () => T | Promise<T>): Promise<T> {
  const outer = threads;
  threads = host.startWorker ? count : 1;
  users++;
  try {
    return await use();
  } finally {
    threads = --users > 0 ? outer : 1;
    if (users === 0) retireWorkers();
  }
}

/**
 * A Worker hardly ever collects, and so holds on to the shared arrays of tasks long done. The next
 * task starts new ones.
 */
export function retireWorkers(): void {
  if (pausing === 0) { for (const worker of workers.splice(0)) worker.terminate(); }
}

/** Lets go of those arrays too, for work that soon goes on and needs its Workers warm. */
export function collectInAllThreads(): void {
  promptCollection();
  for (const worker of workers) worker.postMessage("collect");
}

/** For a job that lets other calls run between its chunks: they must not retire its Workers. */
export async function keepingWorkers(use: () => Promise<void>): Promise<void> {
  pausing++;
  await use().finally(() => pausing--);
}

export function threadCount(): number {
  return threads;
}

/**
 * Posts a task to at most `helpers` Workers. Nobody waits for one to start or to wake: this thread
 * does whatever they leave.
 */
export function offer<Args>(task: Task<Args>, args: Args, chunks: number, helpers: number): Job {
  const job = new Job(task, offerOf(task, args, chunks));
  const wanted = Math.min(threads - 1, helpers);
  if (workers.length < wanted) startWorkers(wanted);
  for (const worker of workers.slice(0, wanted)) worker.postMessage(job.offer);
  return job;
}

/** For a caller that knows that work for `count` threads is coming: a Worker takes a while to load. */
export function expectWork(count: number): void {
  startWorkers(Math.min(threads, count) - 1);
}

export function finish(job: Job, take?: Taker): number {
  const sum = job.finish(take), { name, chunks } = job.offer;
  helped.set(name, (helped.get(name) ?? 0) + chunks - job.own);
  return sum;
}

function startWorkers(count: number): void {
  for (let worker; workers.length < count && (worker = newWorker());) workers.push(worker);
}

/** Undefined where none can be started. */
export function newWorker(): Worker | undefined {
  const script = new URL(
    /* webpackIgnore: true */
    import.meta.url.endsWith(".js") ? "./worker.js" : "../worker.ts",
    import.meta.url,
  );
  const worker = host.startWorker?.(script);
  // A failed chunk is reported through its job, and a Worker that cannot start takes none.
  if (worker) worker.onerror = (event) => event.preventDefault();
  return worker;
}
