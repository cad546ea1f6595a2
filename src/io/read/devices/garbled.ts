/** What a serial line and a terminal do to a device's lines. */

import type { Line } from "../bytes/lines.ts";
import { type Input, quotedLine, Tally } from "../input.ts";

// deno-lint-ignore no-control-regex
const TERMINAL_CODES = /\0|\x1b\[[\d;]*[A-Za-z]/g;
/** In characters. A round of a thousand anchors is shorter. */
const LONGEST_LINE = 2 ** 17;

/** Without what a terminal has added. Undefined if it is too long to be a device's. */
export function cleaned(text: string): string | undefined {
  return text.length > LONGEST_LINE ? undefined : text.replace(TERMINAL_CODES, "").trim();
}

/** The lines that are passed over: a live log warns of each, and a file counts them. */
export class Garbled {
  readonly #tally = new Tally();

  constructor(private readonly input: Input) {}

  add({ text, line }: Line): void {
    if (this.input.live) this.input.skip(`${quotedLine(text)} is cut or garbled`, line);
    else this.#tally.add(line);
  }

  report(): void {
    this.#tally.report(this.input, "skipped", "line", "cut short or garbled");
  }
}
