/** All that differs between Deno, Node and a browser. The command line is Deno's alone. */

import { InputError } from "../errors.ts";
import { denoHost } from "./deno.ts";
import type { Files, Host } from "./host.ts";
import { nodeHost } from "./node.ts";

const BROWSER: Host = {
  isWindows: false,
  cores: 1,
  hasFfi: false,
  variable: () => undefined,
  availableMemory: () => undefined,
  residentMemory: () => 0,
  systemText: () => "",
  atExit: () => () => {},
};

export const host: Host = "Deno" in globalThis
  ? denoHost()
  : typeof globalThis.process?.getBuiltinModule === "function"
  ? nodeHost()
  : BROWSER;

/** Refuses `what` in a browser. It comes before each import that leads to a `node:` module. */
export function needSystem(what: string, remedy: string): void {
  if (!host.files) throw new InputError(`${what} needs Deno, or Node 20.16 or later; ${remedy}`);
}

export function files(): Files {
  needSystem("a file's path", "in a browser, give the readers bytes, and use toRecords to write");
  return host.files!;
}

/**
 * Runs `work`, then `cleanUp`, even if the process ends in between. Signals are seen only when
 * `work` awaits, so long computations belong outside it.
 */
export async function withCleanUp<T>(work: () => Promise<T>, cleanUp: () => void): Promise<T> {
  const takeBack = host.atExit(cleanUp);
  try {
    return await work();
  } finally {
    cleanUp();
    takeBack();
  }
}

/** The POSIX name of a failure of the system, or "NotCapable" where Deno lacks a permission. */
export function codeOf(error: unknown): string | undefined {
  const { code, name } = error as { code?: string; name?: string };
  return name === "NotCapable" ? name : code;
}

const DENO_WORDS = /^(.*?) \(os error \d+\)/s, NODE_WORDS = /^(?:E[A-Z]+: ([^,]*)|write (E[A-Z]+))/;

/** The system's own words for a failure, without the call and the path. Undefined for any other. */
export function systemWords(error: unknown): string | undefined {
  const message = error instanceof Error ? error.message : "";
  return (DENO_WORDS.exec(message) ?? NODE_WORDS.exec(message))?.findLast(Boolean)?.toLowerCase();
}
