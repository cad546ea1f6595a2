/** What the library asks of the runtime that it is in. */

export interface Host {
  isWindows: boolean;
  /** The threads that a call may use unless it says otherwise. */
  cores: number;
  /** Absent where all work stays on one thread. Undefined if it may not load the script. */
  startWorker?(script: URL): Worker | undefined;
  /** Whether native libraries can be opened at all. */
  hasFfi: boolean;
  /** Of the environment. Undefined where it may not be read. */
  variable(name: string): string | undefined;
  /** In bytes. Undefined where the machine may not be asked. */
  availableMemory(): number | undefined;
  residentMemory(): number;
  /** A file of the system's own, or "" where it cannot be read. */
  systemText(path: string): string;
  /** Has `cleanUp` run if the process ends. Returns what takes that back. */
  atExit(cleanUp: () => void): () => void;
  /** A browser has none, nor Node's and Deno's own modules, such as zlib. */
  files?: Files;
}

/** A failure of the system is thrown as an error whose `code` is the POSIX name, such as ENOENT. */
export interface Files {
  /** "-" is standard input. */
  openToRead(path: string): Reader;
  /** The file must be new. */
  create(path: string, mode?: number): Writer;
  /** For a device or a pipe, which may have to wait for its reader. */
  append(path: string): Promise<Writer>;
  /** Opens a file that exists for writing, and leaves it as it is. */
  touch(path: string): void;
  stdout: Writer;
  stderr: Writer;
  info(path: string): FileInfo;
  readLink(path: string): string;
  realPath(path: string): string;
  rename(from: string, to: string): void;
  remove(path: string): void;
  chmod(path: string, mode: number): void;
}

export interface Reader {
  /** In bytes, or 0 where that is not known. */
  size: number;
  /** The next bytes, in `buffer` or elsewhere. Null at the end. */
  read(buffer: Uint8Array): Uint8Array | null | Promise<Uint8Array | null>;
  close(): void;
}

export interface Writer {
  isTerminal(): boolean;
  /** Returns how many of the bytes were taken. */
  write(bytes: Uint8Array): Promise<number>;
  close(): void;
}

export interface FileInfo {
  isFile: boolean;
  isDirectory: boolean;
  mode: number | null;
  dev: number;
  ino: number | null;
}
