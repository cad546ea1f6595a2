/** Reads a log while it is being written. */

import { InputError } from "../../errors.ts";
import { parseDeviceLine } from "./device_line.ts";
import { Input, quoted } from "./input.ts";
import type { Line } from "./lines.ts";
import { LiveLines, LONGEST_LINE } from "./live_lines.ts";
import { type LiveForm, LiveRounds } from "./live_rounds.ts";
import { LiveTable, mayBeRow } from "./live_table.ts";
import type { LogLine, RawLine } from "./log_line.ts";
import { type ReadRangesOptions, requestOf } from "./ranges.ts";
import type { Request } from "./recording.ts";
import { scale, targetOf } from "./units.ts";

type Say = (text: string) => void;

const MOST_WARNINGS = 5;
/** More lines than a device's banner and help: a stream with no round by then has none. */
const MOST_UNKNOWN = 200;
/** What is left of a device's line must not pass for a row. */
const DEVICE_MARKS = /\]=|est\[|^[^{].*[{}]|\}\s*[,\]]|(^|,)(AN\d+,\w+(,[-\d.]+){4}|POS,)/;
const COMMENT = /^\s*(#|%|\/\/)/;

/**
 * Yields, for each chunk, the lines that it completes. A broken line is skipped with a warning,
 * and failed readings are counted in one at the end. `note` gets each guess about the form.
 */
export async function* liveLog(
  chunks: AsyncIterable<Uint8Array>,
  options: ReadRangesOptions,
  warn: Say,
  note: Say = () => {},
): AsyncGenerator<LogLine[]> {
  const cutter = new LiveLines();
  const reader = new LiveReader(options, warn, note);
  try {
    for await (const chunk of chunks) yield await reader.read(cutter.take(chunk));
    const last = await reader.read(cutter.finish());
    if (last.length > 0) yield last;
    reader.checkForm();
  } finally {
    reader.sumUp();
  }
}

/** What has been made of the stream: how to parse a line, and how to complete it. */
interface Known {
  parse(line: Line): RawLine | undefined;
  rounds: LiveRounds;
  headerLine?: number;
  /** Columns taken by position give way to a header or a device's round, if one comes. */
  isGuess?: boolean;
}

class LiveReader {
  readonly #input = new Input("-");
  readonly #request: Request;
  #known?: Known;
  /** The line before, which may be a header. */
  #above?: Line;
  /** The first line that looked like data but was of no known form, and why. */
  #unknown?: { line: number; error: InputError };
  /** The first line that looked like part of a device's round. */
  #cut?: number;
  #unknownCount = 0;
  #brokenCount = 0;

  constructor(
    private readonly options: ReadRangesOptions,
    private readonly warn: Say,
    private readonly note: Say,
  ) {
    this.#request = requestOf(options, true);
  }

  async read(lines: Line[]): Promise<LogLine[]> {
    const found: LogLine[] = [];
    for (const line of lines) {
      line.text = line.text.replaceAll("\0", "");
      if (line.text.trim() === "") continue;
      if (line.text.length > LONGEST_LINE) {
        this.#skip(this.#input.refusal("it is too long", line.line));
        continue;
      }
      if (!this.#known || this.#known.isGuess) await this.#recognise(line);
      if (!this.#known || COMMENT.test(line.text)) continue;
      try {
        const raw = this.#known.parse(line);
        if (raw) found.push(this.#known.rounds.complete(raw, line.line));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.#skip(error);
      }
    }
    return found;
  }

  /** Refuses a stream in which no round was found. */
  checkForm(): void {
    if (this.#known) return;
    throw this.#unknown?.error ??
      this.#input.refusal("it holds no distances; check that this is the right source");
  }

  sumUp(): void {
    if (this.#brokenCount > MOST_WARNINGS) this.warn(`skipped ${this.#brokenCount} lines in all`);
    this.#request.failures.warnings.forEach((warning) => this.warn(warning));
  }

  async #recognise(line: Line): Promise<void> {
    const above = this.#above;
    const isGuessed = this.#known !== undefined;
    this.#above = line;
    if (COMMENT.test(line.text)) return;
    const device = this.#asDevice(line);
    const mayBeTable = !isGuessed || (above && !mayBeRow(above.text));
    const found = device ?? (mayBeTable ? await this.#asTable(line, above) : undefined);
    if (found && !(isGuessed && found.isGuess)) {
      this.#known = found;
      const lost = device ? this.#cut : this.#unknown?.line;
      if (lost && lost !== found.headerLine && !isGuessed) {
        this.#skip(this.#input.refusal("it is cut short, or no part of the log", lost));
      }
    } else if (!isGuessed) {
      if (parseDeviceLine(line.text) === "broken") this.#cut ??= line.line;
      if (++this.#unknownCount > MOST_UNKNOWN) this.checkForm();
    }
  }

  #asDevice(line: Line): Known | undefined {
    const { format: { shape }, unit, columns } = this.#request;
    if (shape ? shape !== "device" : columns) return undefined;
    if (!shape && typeof parseDeviceLine(line.text) !== "object") return undefined;
    const [times, over] = scale(unit, unit && targetOf(unit));
    const parse = ({ text, line }: Line) => {
      const round = parseDeviceLine(text);
      if (round === "broken") throw this.#input.refusal(`${quoted(text)} is cut or garbled`, line);
      for (const reading of round?.readings ?? []) {
        reading.distance = reading.distance * times / over;
      }
      return round;
    };
    const form = { conversions: [[times, over] as [number, number]], perSecond: 1, isRound: true };
    return { parse, rounds: this.#roundsOf(form) };
  }

  async #asTable(line: Line, above?: Line): Promise<Known | undefined> {
    if (!mayBeRow(line.text)) return undefined;
    for (const lines of above ? [[above, line], [line]] : [[line]]) {
      // Each try has its own notes, since most tries fail.
      const input = new Input("-");
      try {
        if (DEVICE_MARKS.test(line.text)) {
          throw input.refusal(`${quoted(line.text)} is cut or garbled`, line.line);
        }
        const table = await LiveTable.of(lines, input, this.#request);
        const { headerLine } = table;
        if (lines.length > 1 && !headerLine) continue;
        const isGuess = !headerLine && !this.#request.columns;
        if (!headerLine) table.parse(line);
        if (!(isGuess && this.#known)) input.notes.forEach((note) => this.note(note));
        return {
          parse: (line) => table.parse(line),
          rounds: this.#roundsOf(table.rows),
          headerLine,
          isGuess,
        };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.#unknown ??= { line: line.line, error };
      }
    }
  }

  #roundsOf(form: LiveForm): LiveRounds {
    return new LiveRounds(this.#input, form, this.#request.failures, this.options.missing);
  }

  #skip({ message }: InputError): void {
    if (++this.#brokenCount > MOST_WARNINGS) return;
    const cause = message.replace(`${this.#input.name}, `, "").replace(/; [^"]*$/, "");
    const rest = this.#brokenCount === MOST_WARNINGS ? "; any more are only counted" : "";
    this.warn(`skipped ${cause}${rest}`);
  }
}
