/** Node. Its modules are asked for and not imported, so that a browser can load this file. */

import type { Files, Host, Reader, Writer } from "./host.ts";

type Fs = typeof import("node:fs");

export function nodeHost(): Host {
  const fs = process.getBuiltinModule("node:fs");
  return {
    isWindows: process.platform === "win32",
    cores: 1,
    hasFfi: false,
    variable: (name) => process.env[name],
    availableMemory: () => process.getBuiltinModule("node:os").freemem(),
    residentMemory: () => process.memoryUsage.rss(),
    systemText(path) {
      try {
        return fs.readFileSync(path, "utf8");
      } catch {
        return "";
      }
    },
    // The signals are the program's own affair.
    atExit(cleanUp) {
      process.once("exit", cleanUp);
      return () => void process.off("exit", cleanUp);
    },
    files: files(fs),
  };
}

function files(fs: Fs): Files {
  const writer = (descriptor: number): Writer => ({
    isTerminal: () => process.getBuiltinModule("node:tty").isatty(descriptor),
    write: (bytes) =>
      new Promise((resolve, reject) =>
        fs.write(descriptor, bytes, (error, count) => error ? reject(error) : resolve(count))
      ),
    close: () => fs.closeSync(descriptor),
  });
  return {
    openToRead: (path) => path === "-" ? standardInput() : fileReader(fs, path),
    create: (path, mode) => writer(fs.openSync(path, "wx", mode)),
    append: (path) =>
      new Promise((resolve, reject) =>
        fs.open(path, "a", (error, opened) => error ? reject(error) : resolve(writer(opened)))
      ),
    touch: (path) => fs.closeSync(fs.openSync(path, fs.constants.O_WRONLY)),
    stdout: standardWriter("stdout"),
    stderr: standardWriter("stderr"),
    info(path) {
      const info = fs.statSync(path);
      return { ...info, isFile: info.isFile(), isDirectory: info.isDirectory() };
    },
    readLink: (path) => fs.readlinkSync(path),
    realPath: (path) => fs.realpathSync(path),
    rename: fs.renameSync,
    remove: fs.unlinkSync,
    chmod: fs.chmodSync,
  };
}

function fileReader(fs: Fs, path: string): Reader {
  const descriptor = fs.openSync(path, "r");
  return {
    size: fs.fstatSync(descriptor).size,
    read(buffer) {
      const count = fs.readSync(descriptor, buffer);
      return count === 0 ? null : buffer.subarray(0, count);
    },
    close: () => fs.closeSync(descriptor),
  };
}

/** Through the streams, since Node may have made the descriptors non-blocking. */
function standardInput(): Reader {
  const chunks = process.stdin[Symbol.asyncIterator]();
  return {
    size: 0,
    read: async () => (await chunks.next()).value ?? null,
    close: () => void chunks.return?.(),
  };
}

function standardWriter(name: "stdout" | "stderr"): Writer {
  // The callback gets a failure first. With no listener, its event would then end the program.
  const fail = (error: Error, reject: (error: Error) => void): void => {
    process[name].once("error", () => {});
    reject(error);
  };
  return {
    isTerminal: () => !!process[name].isTTY,
    write: (bytes) =>
      new Promise((resolve, reject) =>
        process[name].write(bytes, (error) => error ? fail(error, reject) : resolve(bytes.length))
      ),
    close() {},
  };
}
