/** A thread of the pool: it takes one job, helps to finish it, and says so. */

import { type Job, workOn } from "./job.ts";

const scope = globalThis as unknown as {
  onmessage(event: MessageEvent<Job>): void;
  postMessage(message: string): void;
};

scope.onmessage = ({ data }) => {
  for (const _ of workOn(data));
  scope.postMessage("finished");
};
