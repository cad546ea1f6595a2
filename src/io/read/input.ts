import { InputError } from "../../errors.ts";
import { fromWindows1252 } from "../../runtime/builtins.ts";
import { printable } from "../cell.ts";

const UTF_8 = new TextDecoder("utf-8", { fatal: true });

/** Who hears of a log that is still being written. */
export interface Live {
  /** Whether this is only a trial of its first lines. */
  isEarly?: boolean;
  note(text: string): void;
  /** Gets the refusal that a file would have ended with. */
  skip(error: InputError): void;
  /** Gets the `Readings` of each part. */
  open(readings: unknown): void;
  beforeWaiting(): void | Promise<void>;
}

/** The file being read: it words refusals and collects notes. */
export class Input {
  /** Fit for a message, so perhaps cut short. */
  readonly name: string;
  /** As it was given, with "-" for standard input. */
  readonly path: string;
  /** What positions in this file are called. */
  place: "line" | "row" | "record" = "line";
  /** In bytes as stored, or 0 where that is not known. */
  size = 0;
  readonly warnings: string[] = [];
  readonly #notes = new Map<string, string>();

  constructor(source: unknown, readonly live?: Live) {
    this.path = typeof source === "string" ? source : (source as Input)?.path ?? "input";
    this.name = this.path === "-" ? "standard input" : printable(this.path);
  }

  get notes(): string[] {
    return [...this.#notes.values()];
  }

  refusal(message: string, line?: number): InputError {
    const place = line === undefined ? "" : `, ${this.place} ${line}`;
    return new InputError(`${this.name}${place}: ${message}`);
  }

  /** Only the first note on a topic is kept. */
  note(topic: string, message: string): void {
    if (this.#notes.has(topic)) return;
    this.#notes.set(topic, `${this.name}: ${message}`);
    this.live?.note(this.#notes.get(topic)!);
  }

  /** A bad line ends a file, and is passed over in a live log. */
  skip(message: string, line: number): void {
    this.attempt(() => {
      throw this.refusal(message, line);
    });
  }

  /** Reads one line or row. Undefined if it was skipped. */
  attempt<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!this.live || !(error instanceof InputError)) throw error;
      this.live.skip(error);
    }
  }

  /** Line by line, so that a file pasted together from two encodings is read too. */
  decode(bytes: Uint8Array): string {
    // A serial line has stray zeros.
    if (this.live && bytes.includes(0)) bytes = bytes.filter(Boolean);
    try {
      return UTF_8.decode(bytes);
    } catch {
      this.note("encoding", "not UTF-8, so read as Windows-1252; if ids look wrong, save as UTF-8");
      return fromWindows1252(bytes);
    }
  }
}

/** Counts rows that are passed over, for one note at the end. */
export class Tally {
  count = 0;
  #firstLine = 0;

  add(line: number): void {
    if (this.count++ === 0) this.#firstLine = line;
  }

  report(input: Input, verb: string, noun: string, reason: string): void {
    if (this.count === 0) return;
    const counted = this.count === 1 ? `1 ${noun}` : `${this.count} ${noun}s`;
    const where = `${this.count === 1 ? "" : "first on "}${input.place} ${this.#firstLine}`;
    input.note(reason, `${verb} ${counted} ${reason} (${where})`);
  }
}

export function quoted(text: string): string {
  return `"${printable(text)}"`;
}

/** A line of a file, or a row with its delimiter. A tab is shown as a bar. */
export function quotedLine(line: string | string[], delimiter = ","): string {
  return quoted([line].flat().join(delimiter).replaceAll("\t", " | "));
}
