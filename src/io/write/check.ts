import { InputError, SolverError } from "../../errors.ts";
import type { FileInfo } from "../../runtime/host.ts";
import { codeOf, files } from "../../runtime/mod.ts";
import { printable } from "../cell.ts";
import {
  findTarget,
  folderOf,
  infoOf,
  isDiskFull,
  nameOf,
  reasonOf,
  type Target,
  temporaryBeside,
} from "./target.ts";

/** Refuses, before any work is done, outputs that cannot be written or would destroy something. */
export function checkOutputs(outputs: string[], inputs: string[]): void {
  const read = new Set(inputs.map(inputIdentity));
  const written = new Map<string, string>();
  for (const output of outputs) {
    const target = findTarget(output);
    const name = output === "-" ? "standard output" : printable(output);
    if (target.kind === "file") checkWritable(target, name);
    const identity = outputIdentity(target);
    if (identity === null) continue;
    if (read.has(identity)) {
      throw new InputError(`${name} is both an input and an output; give the output another name`);
    }
    if (written.has(identity)) {
      throw new InputError(
        `two outputs go to the same place, ${written.get(identity)} and ${name}; ` +
          "give each a file of its own",
      );
    }
    written.set(identity, name);
  }
}

function checkWritable({ path, info }: Target, name: string): void {
  if (path === "") throw new InputError("an output's name is empty; give a file name");
  if (info?.isDirectory || nameOf(path) === "") {
    throw new InputError(`cannot write ${name}: it names a folder; give a file name`);
  }
  const folder = folderOf(path);
  if (!infoOf(folder)?.isDirectory) {
    throw new InputError(
      `cannot write ${name}: there is no folder ${printable(folder)}; create it first`,
    );
  }
  try {
    tryWriting(path);
  } catch (error) {
    const message = `cannot write ${name}: ${reasonOf(error as Error)}`;
    if (isDiskFull(error as Error)) throw new SolverError(`${message}; free some space`);
    throw new InputError(`${message}; choose another name or folder`);
  }
}

/** Only trying tells: permissions, read-only mounts and over-long names all show here. */
function tryWriting(path: string): void {
  const probe = temporaryBeside(path);
  files().create(probe).close();
  files().remove(probe);
  try {
    files().touch(path);
  } catch (error) {
    if (codeOf(error) !== "ENOENT") throw error;
  }
}

function inputIdentity(path: string): string | null {
  const info = infoOf(path === "-" ? "/dev/stdin" : path);
  return info?.isFile ? fileIdentity(path, info) : null;
}

/** Equal for two names of one file; null for a device, which any number of outputs may share. */
function outputIdentity({ kind, path, info }: Target): string | null {
  if (info?.isFile) return fileIdentity(path, info);
  if (kind === "file") return `${files().realPath(folderOf(path))}/${nameOf(path)}`;
  return kind === "stdout" ? kind : null;
}

function fileIdentity(path: string, info: FileInfo): string {
  if (info.ino) return `${info.dev}:${info.ino}`;
  return path === "-" ? path : files().realPath(path);
}
