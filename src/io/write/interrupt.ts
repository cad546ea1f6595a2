/** The exit code that a shell gives each signal: 128 plus its number. */
const SIGNALS: [Deno.Signal, number][] = Deno.build.os === "windows"
  ? [["SIGINT", 130]]
  : [["SIGHUP", 129], ["SIGINT", 130], ["SIGTERM", 143]];

/**
 * Runs `work`, then `cleanUp`, even if a signal or `Deno.exit` ends the process in between.
 * Signals are seen only when `work` awaits, so long computations belong outside it.
 */
export async function withCleanUp<T>(work: () => Promise<T>, cleanUp: () => void): Promise<T> {
  const listeners = SIGNALS.map(([signal, code]) => [signal, () => Deno.exit(code)] as const);
  addEventListener("unload", cleanUp);
  for (const [signal, listener] of listeners) Deno.addSignalListener(signal, listener);
  try {
    return await work();
  } finally {
    cleanUp();
    for (const [signal, listener] of listeners) Deno.removeSignalListener(signal, listener);
    removeEventListener("unload", cleanUp);
  }
}
