import { InputError } from "../../errors.ts";
import type { FileInfo } from "../../runtime/host.ts";
import { files, host, systemWords } from "../../runtime/mod.ts";
import { printable } from "../cell.ts";

/** Where a path leads. A file is replaced by renaming; the others are written as they stand. */
export interface Target {
  kind: "file" | "device" | "stdout" | "stderr";
  /** With symbolic links followed, so that a rename replaces the file and not the link. */
  path: string;
  /** Null where nothing exists yet. */
  info: FileInfo | null;
}

const MAX_LINKS = 40;
const STDOUT = /^(-|\/dev\/stdout|\/(dev|proc\/self)\/fd\/1)$/;
const STDERR = /^(\/dev\/stderr|\/(dev|proc\/self)\/fd\/2)$/;
const DESCRIPTOR = /^\/(dev|proc\/self)\/fd\/\d+$/;
const LAST_PART = host.isWindows ? /[^\\/]*$/ : /[^/]*$/;
const ABSOLUTE = host.isWindows ? /^([a-z]:)?[\\/]/i : /^\//;

export function findTarget(given: string): Target {
  let path = given;
  for (let links = 0; links < MAX_LINKS; links++) {
    if (STDOUT.test(path)) return { kind: "stdout", path, info: infoOf("/dev/stdout") };
    if (STDERR.test(path)) return { kind: "stderr", path, info: null };
    if (DESCRIPTOR.test(path)) return { kind: "device", path, info: infoOf(path) };
    const link = linkOf(path);
    if (link === null) {
      const info = infoOf(path);
      return { kind: !info || info.isFile || info.isDirectory ? "file" : "device", path, info };
    }
    path = ABSOLUTE.test(link) ? link : folderOf(path) + link;
  }
  throw new InputError(`cannot write ${printable(given)}: its links form a loop; remove the link`);
}

/** With its closing separator. */
export function folderOf(path: string): string {
  return path.replace(LAST_PART, "") || "./";
}

export function nameOf(path: string): string {
  return LAST_PART.exec(path)![0];
}

export const COMPRESSED = /\.gz$/i;

/** In lower case and with its dot, before any `.gz`; empty where there is none. */
export function extensionOf(path: string): string {
  return /\.[^.]+$/.exec(nameOf(path).replace(COMPRESSED, ""))?.[0].toLowerCase() ?? "";
}

export function temporaryBeside(path: string): string {
  return `${folderOf(path)}.sfsdp-${Math.random().toString(36).slice(2)}.tmp`;
}

export function infoOf(path: string): FileInfo | null {
  const { info } = files();
  try {
    return info(path);
  } catch {
    return null;
  }
}

function linkOf(path: string): string | null {
  try {
    return files().readLink(path);
  } catch {
    return null;
  }
}

/** The system's own words, without the call and the temporary name that the runtime adds. */
export function reasonOf(error: Error): string {
  return printable(systemWords(error) ?? error.message.toLowerCase());
}

export function isDiskFull(error: Error): boolean {
  return /no space left|not enough space|quota|file too large/i.test(reasonOf(error));
}
