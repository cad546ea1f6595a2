/** Runs a job on this thread and, where the work pays for their start, on Workers beside it. */

import { SolverError } from "../errors.ts";
import { finishedShare, type Job, workOn } from "./job.ts";

/** A Worker starts cold, and is of use only after about this many patches. */
const PATCHES_A_WORKER = { relax: 60, sketch: 500 };
const MILLISECONDS_BETWEEN_PAUSES = 100;

function workerUrl(): URL {
  return new URL(import.meta.url.endsWith(".js") ? "./worker.js" : "./worker.ts", import.meta.url);
}

/** Deno loads a Worker's code only if the program may read it. */
function mayLoad(url: URL): boolean {
  return url.protocol === "file:" &&
    Deno.permissions.querySync({ name: "read", path: url }).state === "granted";
}

/** `pause` is awaited now and then with the share that is done; it may throw to cancel. */
export async function runJob(
  job: Job,
  threads: number,
  pause: (share: number) => Promise<void>,
  script: URL = workerUrl(),
): Promise<void> {
  const wanted = Math.min(
    threads - 1,
    Math.floor(job.chosen.length / PATCHES_A_WORKER[job.method]),
  );
  let failure: SolverError | undefined, wake = (): void => {};
  const workers = Array.from({ length: wanted > 0 && mayLoad(script) ? wanted : 0 }, () => {
    const worker = new Worker(script, { type: "module" });
    worker.onmessage = () => wake();
    worker.onerror = (event) => {
      event.preventDefault();
      failure = new SolverError(`a worker thread failed (${event.message}); try --threads 1`);
      wake();
    };
    worker.postMessage(job);
    return worker;
  });
  try {
    let paused = performance.now();
    for (const _ of workOn(job)) {
      if (performance.now() - paused < MILLISECONDS_BETWEEN_PAUSES) continue;
      await pause(finishedShare(job));
      if (failure) break;
      paused = performance.now();
    }
    while (!failure && finishedShare(job) < 1) await new Promise<void>((resolve) => wake = resolve);
    if (failure) throw failure;
  } finally {
    for (const worker of workers) worker.terminate();
  }
}
