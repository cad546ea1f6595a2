import type { Line } from "./lines.ts";

/** In characters. A round of a thousand anchors is shorter. */
export const LONGEST_LINE = 2 ** 16;

/** Cuts a live stream into lines. Unlike `Lines`, it never looks ahead and never gives up. */
export class LiveLines {
  readonly #decoder = new TextDecoder();
  #rest = "";
  #count = 0;
  #followsReturn = false;

  /** The lines that this chunk completes. One that is too long is cut after the limit. */
  take(chunk: Uint8Array): Line[] {
    let text = this.#decoder.decode(chunk, { stream: true });
    if (text === "") return [];
    if (this.#followsReturn && text[0] === "\n") text = text.slice(1);
    this.#followsReturn = text.endsWith("\r");
    const texts = text.split(/\r\n?|\n/);
    texts[0] = this.#rest.length > LONGEST_LINE ? this.#rest : this.#rest + texts[0];
    this.#rest = texts.pop()!.slice(0, LONGEST_LINE + 1);
    return texts.map((text) => ({ text, line: ++this.#count }));
  }

  /** The last line, if it has no ending. */
  finish(): Line[] {
    return this.#rest === "" ? [] : [{ text: this.#rest, line: ++this.#count }];
  }
}
