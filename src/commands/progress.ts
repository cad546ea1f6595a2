import { harmless } from "../io/cell.ts";
import type { Progress } from "../options.ts";
import { duration, type Verbosity } from "./terminal.ts";

const BAR_WIDTH = 24;
const FIRST_DRAW_MS = 300;
const REDRAW_MS = 100;
const ERASE_LINE = "\r\x1b[K";

/** The time left is that of the stage, and is given once there is something to go by. */
export function progressLine({ stage, fraction }: Progress, stageSeconds: number): string {
  const done = Math.min(1, Math.max(0, fraction || 0));
  const bar = "#".repeat(Math.round(done * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
  const left = done >= 0.02 && done < 1 && stageSeconds >= 1
    ? `, about ${duration(Math.ceil(stageSeconds * (1 - done) / done)).replace(".00", "")} left`
    : "";
  return `${stage.padEnd(8)} [${bar}] ${Math.floor(100 * done)}%${left}`;
}

/** Draws when it is told of progress: the solver's loops would never let a timer fire. */
export class ProgressDisplay {
  readonly #verbose: boolean;
  readonly #drawsBar: boolean;
  readonly #started = performance.now();
  #nextDraw = this.#started + FIRST_DRAW_MS;
  #last: Progress = { stage: "", fraction: 0 };
  #stageStarted = 0;
  #visible = false;

  constructor({ quiet, verbose }: Verbosity) {
    this.#verbose = verbose ?? false;
    this.#drawsBar = !quiet && !verbose && Deno.stderr.isTerminal();
  }

  readonly update = (progress: Progress): void => {
    const now = performance.now();
    const begins = progress.stage !== this.#last.stage || progress.fraction < this.#last.fraction;
    this.#last = { ...progress };
    if (begins) this.#stageStarted = now;
    if (this.#verbose && (begins || progress.detail)) {
      const seconds = ((now - this.#started) / 1000).toFixed(2).padStart(7);
      console.error(
        `${seconds} s  ${progress.stage}  ${harmless(progress.detail ?? "")}`.trimEnd(),
      );
    }
    // A new stage is always drawn, since its next report may be long in coming.
    if (this.#drawsBar && (now >= this.#nextDraw || (begins && this.#visible))) {
      const line = progressLine(progress, (now - this.#stageStarted) / 1000);
      this.#write(line.slice(0, terminalWidth() - 1));
      this.#nextDraw = now + REDRAW_MS;
    }
  };

  clear(): void {
    if (this.#visible) this.#write("");
  }

  #write(line: string): void {
    Deno.stderr.writeSync(new TextEncoder().encode(ERASE_LINE + line));
    this.#visible = line !== "";
  }
}

function terminalWidth(): number {
  try {
    return Deno.consoleSize().columns || 80;
  } catch {
    return 80;
  }
}
