/** The bytes of a live log: from a pipe, a file that may grow, or a port that may come back. */

import { InputError } from "../../errors.ts";
import { printable } from "../../io/cell.ts";
import { type Chunks, joined } from "../../io/read/bytes/chunks.ts";
import { sleep, unlessAborted } from "../../track/live/follow.ts";
import { note, remark, warn } from "../terminal.ts";
import { openPort, portChunks, type PortFlags } from "./port.ts";

const CHUNK_BYTES = 2 ** 16;
/** In milliseconds, between two looks for more. */
const A_WAIT = 100;

export interface SourceFlags extends PortFlags {
  wait?: boolean;
}

export class LiveSource {
  /** Whether it ended because its device was unplugged. */
  isUnplugged = false;
  /** Whether it is a file that is read to its end, and no further. */
  isSaved = false;
  /** What has come since the last line ended. */
  #rest: Uint8Array = new Uint8Array(0);

  /** `path` is "-" for standard input. `onAway` hears why it is gone, and nothing once it is back. */
  constructor(
    readonly path: string,
    readonly flags: SourceFlags,
    readonly signal: AbortSignal,
    readonly onAway: (why?: string) => void = () => {},
  ) {}

  /** Whole lines, so that one which an interruption cuts is never read. */
  async *chunks(): Chunks {
    const { path, flags, signal } = this, name = printable(path);
    for (let isAway = false; !signal.aborted; await sleep(A_WAIT, this.signal)) {
      const port = path === "-" ? undefined : await openPort(path, flags);
      const file = port ? undefined : await this.#open();
      if (!port && !file) {
        if (!isAway && !signal.aborted) this.#tellAway(`${name} is not there`, note);
        isAway = true;
        continue;
      }
      if (isAway) (remark(`${name} is there now`), this.onAway());
      if (!port && (flags.baud || flags.send)) {
        throw new InputError(
          `${path === "-" ? "standard input" : name} is no serial port; drop --baud and --send`,
        );
      }
      this.#rest = new Uint8Array(0);
      for await (const chunk of port ? portChunks(port, flags, signal) : this.#fileChunks(file!)) {
        const lines = this.#wholeLines(chunk);
        if (lines.length > 0) yield lines;
      }
      if (signal.aborted) return;
      if (!flags.wait || path === "-") {
        this.isUnplugged = !!port;
        return void (port || (yield this.#rest));
      }
      if ((isAway = !!port)) this.#tellAway(`${name} was unplugged`, warn);
    }
  }

  #tellAway(why: string, tell: (messages: string[]) => void): void {
    tell([`${why}; waiting for it`]);
    this.onAway(why);
  }

  #wholeLines(chunk: Uint8Array): Uint8Array {
    const all = joined([this.#rest, chunk]),
      last = all.findLastIndex((byte) => byte === 10 || byte === 13);
    // In UTF-16 a line may end in a zero. What has no lines at all must not fill the memory.
    const end = all.length - last > CHUNK_BYTES
      ? all.length
      : last + 1 + Number(last >= 0 && all[last + 1] === 0);
    this.#rest = all.subarray(end);
    return all.subarray(0, end);
  }

  /** Undefined if it is to be waited for. A pipe with no writer keeps this waiting too. */
  async #open(): Promise<Deno.FsFile | typeof Deno.stdin | undefined> {
    if (this.path === "-") return Deno.stdin;
    try {
      return await unlessAborted(Deno.open(this.path), this.signal);
    } catch (error) {
      if (this.flags.wait && error instanceof Deno.errors.NotFound) return undefined;
      const remedy = error instanceof Deno.errors.PermissionDenied
        ? "check its owner and mode; a serial port may need the group dialout"
        : "check the path";
      throw new InputError(
        `${printable(this.path)}: it cannot be opened (${(error as Error).message}); ${remedy}`,
      );
    }
  }

  /** With --wait, until another file has taken its name, or it has been emptied. */
  async *#fileChunks(file: Deno.FsFile | typeof Deno.stdin): Chunks {
    const buffer = new Uint8Array(CHUNK_BYTES),
      own = "stat" in file ? await file.stat() : undefined;
    this.isSaved = !!own?.isFile && !this.flags.wait;
    try {
      for (let position = 0, isReplaced = false; !this.signal.aborted;) {
        const count = await unlessAborted(file.read(buffer), this.signal).catch((error) => {
          throw new InputError(
            `${printable(this.path)}: it cannot be read (${error.message}); check the path`,
          );
        });
        if (count) {
          position += count;
          yield buffer.subarray(0, count);
          continue;
        }
        if (!this.flags.wait || !own?.isFile || isReplaced) return;
        const now = await Deno.stat(this.path).catch(() => own);
        // One more read takes what was written just before the rotation.
        isReplaced = now.ino !== own.ino || (now !== own && now.size < position);
        if (!isReplaced) await sleep(A_WAIT, this.signal);
      }
    } finally {
      if (own && !this.signal.aborted) file.close();
    }
  }
}
