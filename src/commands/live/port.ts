/** A serial port as a stream of bytes. */

import { Port } from "../../../ffi/terminal.ts";
import { InputError } from "../../errors.ts";
import { printable } from "../../io/cell.ts";
import type { Chunks } from "../../io/read/bytes/chunks.ts";

export interface PortFlags {
  baud?: number;
  send?: string[];
}

/** In milliseconds: between two texts that are sent, and between two looks at whether to stop. */
const BETWEEN_TEXTS = 1000, A_WAIT = 100;
const CHUNK_BYTES = 2 ** 16;

function terminals(): Promise<typeof import("../../../ffi/terminal.ts")> {
  if (
    Deno.build.os !== "windows" && Deno.permissions.querySync({ name: "ffi" }).state !== "denied"
  ) {
    return import("../../../ffi/terminal.ts");
  }
  const remedy = Deno.build.os === "windows"
    ? "pipe it in from a terminal program"
    : "run with --allow-ffi";
  throw new InputError(`a serial port cannot be set up here; ${remedy}`);
}

/** The path of the port that standard input is, if it is one. */
export async function portOnInput(): Promise<string | undefined> {
  return Deno.stdin.isTerminal() ? (await terminals()).redirectedPort() : undefined;
}

/** Raw and with no echo until it is closed. Undefined for what is no port. */
export async function openPort(path: string, { baud }: PortFlags): Promise<Port | undefined> {
  // Deno keeps /dev from a program that lacks any permission.
  const isDevice = await Deno.stat(path).then(
    ({ isCharDevice }) => isCharDevice,
    () => path.startsWith("/dev/"),
  );
  const port = isDevice ? (await terminals()).Port.open(path) : undefined;
  if (!port || port.setRaw(baud)) return port;
  port.close();
  throw new InputError(
    `${printable(path)}: it cannot be set to ${
      baud ?? "its"
    } baud; try a usual speed, such as 115200`,
  );
}

/** Until the device is gone, or `signal` is aborted. Closes the port. */
export async function* portChunks(
  port: Port,
  { send = [] }: PortFlags,
  signal: AbortSignal,
): Chunks {
  const close = (): void => port.close(), buffer = new Uint8Array(CHUNK_BYTES);
  const timers = send.map((text, k) =>
    setTimeout(() => port.write(new TextEncoder().encode(`${text}\r`)), k * BETWEEN_TEXTS)
  );
  addEventListener("unload", close);
  try {
    while (!signal.aborted) {
      const count = await port.read(buffer, A_WAIT);
      if (count === null) return;
      if (count > 0) yield buffer.subarray(0, count);
    }
  } finally {
    timers.forEach((timer) => clearTimeout(timer));
    removeEventListener("unload", close);
    close();
  }
}
