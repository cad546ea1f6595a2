import assert from "node:assert/strict";
import { groupLimit } from "../../src/memory.ts";

const limitOf = (files) => groupLimit((path) => files[path] ?? "");

Deno.test("the tightest cgroup limit above the process counts, in both versions", () => {
  assert.equal(
    limitOf({
      "/proc/self/cgroup": "0::/slurm/job_7/step_0\n",
      "/sys/fs/cgroup/slurm/job_7/step_0/memory.max": "max\n",
      "/sys/fs/cgroup/slurm/job_7/memory.max": "500000000\n",
      "/sys/fs/cgroup/slurm/memory.max": "900000000\n",
    }),
    5e8,
  );
  // Inside a container the listed path does not exist, and the limit is at the root.
  assert.equal(
    limitOf({
      "/proc/self/cgroup": "5:cpu,cpuacct:/docker/1\n4:memory:/docker/1\n",
      "/sys/fs/cgroup/memory/memory.limit_in_bytes": "300000000\n",
    }),
    3e8,
  );
  assert.equal(limitOf({}), Infinity);
});
