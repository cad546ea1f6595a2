import { InputError } from "./errors.ts";

/** Assumed where the machine may not be asked. */
const FALLBACK = 4 * 2 ** 30;

/** No machine is asked about a need this small. */
const TRIVIAL = 64 * 2 ** 20;

export function freeMemory(): number {
  const access = Deno.permissions.querySync({ name: "sys", kind: "systemMemoryInfo" });
  if (access.state !== "granted") return FALLBACK;
  const { available, total } = Deno.systemMemoryInfo();
  const room = groupLimit(readIfAllowed) - Deno.memoryUsage().rss;
  return Math.max(0, Math.min(available || total || FALLBACK, room));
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

function readIfAllowed(path: string): string {
  try {
    return Deno.permissions.querySync({ name: "read" }).state === "granted"
      ? Deno.readTextFileSync(path)
      : "";
  } catch {
    return "";
  }
}

export function fitsMemory(bytes: number, limit: number | undefined): boolean {
  return limit === undefined ? bytes <= TRIVIAL || bytes <= freeMemory() : bytes <= limit;
}

/** Refuses work that would not fit, before any of it is allocated. */
export function checkMemory(
  what: string,
  bytes: number,
  limit: number | undefined,
  advice: string,
): void {
  if (fitsMemory(bytes, limit)) return;
  const room = limit === undefined
    ? `${size(freeMemory())} is free`
    : `the limit is ${size(limit)}`;
  throw new InputError(`${what} needs about ${size(bytes)} of memory and ${room}; ${advice}`);
}

function size(bytes: number): string {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log2(bytes) / 10)));
  return `${Number((bytes / 1024 ** power).toPrecision(3))} ${
    ["B", "kB", "MB", "GB", "TB"][power]
  }`;
}
