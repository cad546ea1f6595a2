/** Deno's own calls: its `node:fs` would serve too, but takes 40 ms to load. */

import type { Files, Host, Reader } from "./host.ts";

const may = (what: Deno.PermissionDescriptor): boolean =>
  Deno.permissions.querySync(what).state === "granted";

export function denoHost(): Host {
  return {
    isWindows: Deno.build.os === "windows",
    cores: navigator.hardwareConcurrency,
    // Deno loads a Worker's code only if the program may read it.
    startWorker: (script) =>
      script.protocol === "file:" && may({ name: "read", path: script })
        ? new Worker(script, { type: "module" })
        : undefined,
    hasFfi: true,
    variable: (variable) => may({ name: "env", variable }) ? Deno.env.get(variable) : undefined,
    availableMemory() {
      if (!may({ name: "sys", kind: "systemMemoryInfo" })) return undefined;
      const { available, total } = Deno.systemMemoryInfo();
      return available || total || undefined;
    },
    residentMemory: () => Deno.memoryUsage().rss,
    systemText(path) {
      try {
        return may({ name: "read" }) ? Deno.readTextFileSync(path) : "";
      } catch {
        return "";
      }
    },
    atExit,
    files: files(),
  };
}

/** Those that ask a process to end, each with the exit code that a shell gives it. */
export function endingSignals(): [Deno.Signal, code: number][] {
  return Deno.build.os === "windows"
    ? [["SIGINT", 130]]
    : [["SIGHUP", 129], ["SIGINT", 130], ["SIGTERM", 143]];
}

function atExit(cleanUp: () => void): () => void {
  const listeners = endingSignals().map(([signal, code]) =>
    [signal, () => Deno.exit(code)] as const
  );
  addEventListener("unload", cleanUp);
  for (const [signal, listener] of listeners) Deno.addSignalListener(signal, listener);
  return () => {
    for (const [signal, listener] of listeners) Deno.removeSignalListener(signal, listener);
    removeEventListener("unload", cleanUp);
  };
}

function files(): Files {
  return {
    openToRead,
    create: (path, mode) => Deno.openSync(path, { write: true, createNew: true, mode }),
    append: (path) => Deno.open(path, { append: true }),
    touch: (path) => Deno.openSync(path, { write: true }).close(),
    get stdout() {
      return Deno.stdout;
    },
    get stderr() {
      return Deno.stderr;
    },
    info: (path) => Deno.statSync(path),
    readLink: (path) => Deno.readLinkSync(path),
    realPath: (path) => Deno.realPathSync(path),
    rename: (from, to) => Deno.renameSync(from, to),
    remove: (path) => Deno.removeSync(path),
    chmod: (path, mode) => Deno.chmodSync(path, mode),
  };
}

function openToRead(path: string): Reader {
  const filled = (buffer: Uint8Array, count: number | null) =>
    count === null ? null : buffer.subarray(0, count);
  if (path === "-") {
    return {
      size: 0,
      read: async (buffer) => filled(buffer, await Deno.stdin.read(buffer)),
      close() {},
    };
  }
  const file = Deno.openSync(path);
  return {
    size: file.statSync().size,
    read: (buffer) => filled(buffer, file.readSync(buffer)),
    close: () => file.close(),
  };
}
