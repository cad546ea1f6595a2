/** Cuts text that was joined from several files at each header that differs from the last. */

import { splitSimply } from "./delimiter.ts";
import { COMMENT, type Line, Lines } from "../bytes/lines.ts";
import type { Candidate } from "./table.ts";

const DELIMITERS = ["\t", ";", "|", ",", " "];
/** A cell that starts with a number, or a number that ends the line. */
const NUMBER = /(^|[,;\t|]) {0,40}"?[+−-]?\.?\d| [+−-]?\d[\d.,]{0,40}\s?$| \d+\.\d/;
/** Words, and then whole numbers that may be ids. */
const NUMBERED_HEADER = /^\D{1,80}[,;\t| ]"?\d[\d",;\t| ]*$/;

/** Ends before each new header, until `resume` is called. */
export class JoinedLines extends Lines {
  /** Without it, the text is one part. */
  isHeader?: (candidate: Candidate) => boolean;
  #header?: { cells: string[]; delimiter: string };
  #hasRows = false;
  #opening?: Line;
  #replay: Line[] = [];

  override get isReady(): boolean {
    return this.#replay.length > 0 || super.isReady;
  }

  override async next(continued = false): Promise<Line | undefined> {
    if (this.#replay.length > 0) return this.#replay.pop();
    if (this.#opening) return undefined;
    const line = await super.next(continued);
    if (!line || continued || !this.isHeader) return line;
    const hasNumber = NUMBER.test(line.text);
    if ((!hasNumber || NUMBERED_HEADER.test(line.text)) && await this.#opensTable(line)) {
      return this.#opening ? undefined : line;
    }
    this.#hasRows ||= hasNumber && !COMMENT.test(line.text);
    return line;
  }

  override putBack(lines: Line[]): void {
    this.#replay = this.#replay.concat(lines.toReversed());
  }

  /** Goes on to the next part, if there is one. */
  resume(): boolean {
    if (!this.#opening) return false;
    const isEmpty = this.#opening.text === "";
    this.#replay = [this.#opening];
    this.#opening = this.skim = undefined;
    return !isEmpty;
  }

  async #opensTable(line: Line): Promise<boolean> {
    const bare = line.text.replace(COMMENT, "");
    const delimiter = DELIMITERS.find((mark) => bare.includes(mark));
    const cells = delimiter && splitSimply(bare, delimiter);
    if (!cells) return false;
    const last = this.#header;
    if (delimiter === last?.delimiter && cells.join() === last.cells.join()) return true;
    const next = await super.next(true);
    if (next) super.putBack([next]);
    const below = splitSimply(next?.text ?? "", delimiter) ?? [];
    const mayBeProse = delimiter === " " || bare !== line.text;
    if (mayBeProse && !(below.length === cells.length && NUMBER.test(next?.text ?? ""))) {
      return false;
    }
    if (!this.isHeader!({ cells, below, last: last?.cells, mayBeProse })) return false;
    // A last file may have no rows.
    const hasRows = next?.text || this.position < this.end || this.input.live;
    if (last && this.#hasRows) this.#opening = hasRows ? line : { ...line, text: "" };
    [this.#header, this.#hasRows] = [{ cells, delimiter }, false];
    return true;
  }
}
