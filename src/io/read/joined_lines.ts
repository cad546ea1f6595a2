/** Cuts text that was joined from several files at each header that differs from the last. */

import { splitSimply } from "./delimiter.ts";
import { type Line, Lines } from "./lines.ts";

/** A wide table's header is the less sure kind: any block of remarks may have a time in it. */
export type HeaderKind = "list" | "wide";
/** `mayBeProse` asks for more proof, where the cells could be the words of a sentence. */
export type HeaderTest = (cells: string[], mayBeProse: boolean) => HeaderKind | undefined;

interface Header {
  cells: string[];
  kind: HeaderKind;
  delimiter: string;
  isDoubtful: boolean;
}

const DELIMITERS = ["\t", ";", "|", ",", " "];
const COMMENT = /^\s*(#+|%+|\/\/)/;
/** A cell that starts with a number, or a number that ends the line. */
const NUMBER = /(^|[,;\t|]) {0,40}"?[+−-]?\.?\d| [+−-]?\d[\d.,]{0,40}\s?$| \d+\.\d/;
/** Up to this many rows under a wide header may be remarks above a list. */
const MOST_REMARKS = 10;

/** Ends before each new header, until `resume` is called. */
export class JoinedLines extends Lines {
  /** Without it, the text is one part. */
  kindOf?: HeaderTest;
  #header?: Header;
  #rows = 0;
  #isFirst = true;
  #opening?: Line;
  #replay: Line[] = [];

  override async next(continued = false): Promise<Line | undefined> {
    if (this.#replay.length > 0) return this.#replay.pop();
    if (this.#opening) return undefined;
    const line = await super.next(continued);
    if (!line || continued || !this.kindOf) return line;
    if (NUMBER.test(line.text)) {
      if (!COMMENT.test(line.text)) this.#rows++;
      return line;
    }
    const header = this.#headerIn(line.text);
    return header ? await this.#meet(header, line) : line;
  }

  override putBack(lines: Line[]): void {
    this.#replay = this.#replay.concat(lines.toReversed());
  }

  /** Goes on to the next part, if there is one. */
  resume(): boolean {
    if (!this.#opening) return false;
    this.#replay = [this.#opening];
    this.#isFirst = false;
    this.#opening = this.skim = undefined;
    return true;
  }

  async #meet(header: Header, line: Line): Promise<Line | undefined> {
    const last = this.#header;
    const isRepeat = header.delimiter === last?.delimiter &&
      header.cells.join() === last.cells.join();
    if (isRepeat) return line;
    const below = await super.next(true);
    if (below) super.putBack([below]);
    const width = below && splitSimply(below.text, header.delimiter)?.length;
    if (header.isDoubtful && !(width === header.cells.length && NUMBER.test(below!.text))) {
      return line;
    }
    const least = this.#isFirst && last?.kind === "wide" && header.kind === "list"
      ? MOST_REMARKS
      : 0;
    const isNew = last && this.#rows > least;
    [this.#header, this.#rows] = [header, 0];
    if (!isNew) return line;
    // A last file may have no rows.
    if (below?.text || this.position < this.end) this.#opening = line;
  }

  #headerIn(text: string): Header | undefined {
    const bare = text.replace(COMMENT, "");
    const delimiter = DELIMITERS.find((mark) => bare.includes(mark));
    const cells = delimiter && splitSimply(bare, delimiter);
    if (!cells) return undefined;
    const isDoubtful = delimiter === " " || bare !== text;
    const kind = this.kindOf!(cells, isDoubtful);
    return kind && { cells, kind, delimiter, isDoubtful };
  }
}
