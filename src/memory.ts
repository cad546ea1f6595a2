import { InputError } from "./errors.ts";
import { host } from "./runtime/mod.ts";

/** Assumed where the machine may not be asked. */
const FALLBACK = 4 * 2 ** 30;

/** No machine is asked about a need this small. */
const TRIVIAL = 64 * 2 ** 20;

export function freeMemory(): number {
  const available = host.availableMemory();
  if (available === undefined) return FALLBACK;
  return Math.max(0, Math.min(available, groupLimit(host.systemText) - host.residentMemory()));
}

/** The least limit of the process's cgroup and those above it, as a container or a batch job sets. */
export function groupLimit(read: (path: string) => string): number {
  let least = Infinity;
  for (const line of read("/proc/self/cgroup").split("\n")) {
    const [, controllers, path] = line.match(/^\d+:([^:]*):(.*)$/) ?? [];
    const isUnified = controllers === "";
    if (!isUnified && !controllers?.split(",").includes("memory")) continue;
    const [root, file] = isUnified ? ["", "memory.max"] : ["/memory", "memory.limit_in_bytes"];
    for (const names = path.split("/").filter(Boolean);; names.pop()) {
      least = Math.min(
        least,
        parseInt(read([`/sys/fs/cgroup${root}`, ...names, file].join("/"))) || Infinity,
      );
      if (names.length === 0) break;
    }
  }
  return least;
}

/** What Deno, our code and OpenBLAS take before any problem does. */
const RUNTIME = 72 * 2 ** 20;

let processCap: number | undefined;

/** For the command line, whose limit is on the whole process and not on one call. */
export function capProcess(limit: number | undefined): void {
  processCap = limit;
}

/** For work whose size is not known beforehand. */
export function checkProcess(what: string): void {
  if (processCap === undefined || host.residentMemory() <= processCap) return;
  throw new InputError(`${what} needs more memory than ${size(processCap)}; raise --max-memory`);
}

/** The memory that one call may use: its `limit`, or else what is free. */
export class Allowance {
  /** By prediction, so that the same call always takes the same decisions. */
  held = processCap === undefined ? 0 : RUNTIME;

  constructor(readonly limit?: number) {}

  fits(bytes: number): boolean {
    if (this.limit !== undefined) return this.held + bytes <= this.limit;
    return bytes <= TRIVIAL || bytes <= freeMemory();
  }

  /** Refuses work that would not fit, before any of it is allocated. */
  check(what: string, bytes: number, advice: string): void {
    if (this.fits(bytes)) return;
    const [need, room] = this.limit === undefined
      ? [bytes, `${size(freeMemory())} is free`]
      : [this.held + bytes, `the limit is ${size(this.limit)}`];
    throw new InputError(`${what} needs about ${size(need)} of memory and ${room}; ${advice}`);
  }
}

let collect: ((options: object) => void) | undefined;

/** V8 does not count shared arrays as a reason to collect, so dead ones would pile up. */
export function collectGarbage(): void {
  if (!host.startWorker) return;
  if (!collect) {
    const flags = process.getBuiltinModule("node:v8");
    flags.setFlagsFromString("--expose-gc");
    collect = process.getBuiltinModule("node:vm").runInNewContext("gc");
    flags.setFlagsFromString("--no-expose-gc");
  }
  collect!({ type: "major", execution: "sync" });
}

/** In bytes: more than V8 lets arrays grow by between two collections. */
const BALLAST = 2 ** 27;

/**
 * Starts a collection that runs beside the work, where `collectGarbage` would stop it for a tenth of
 * a second. V8 does so when arrays have grown, and one that is never written takes no memory.
 */
export function promptCollection(): void {
  new ArrayBuffer(BALLAST);
}

function size(bytes: number): string {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log2(bytes) / 10)));
  return `${Number((bytes / 1024 ** power).toPrecision(3))} ${
    ["B", "kB", "MB", "GB", "TB"][power]
  }`;
}
