import { type Input, quoted } from "../input.ts";

/** A cell that is not blank, yet gives no number: #N/A, null, ? and the like. */
export interface Gap {
  /** What its column holds, such as "x" or "sigma". */
  role: string;
  cell: string;
}

const MOST_NAMED = 6;

/** Words the gaps of a file's points: the first few by name, and a count of the rest. */
export class Gaps {
  readonly #named: string[] = [];
  #more = 0;

  constructor(private readonly input: Input) {}

  add(id: string, line: number, gaps: Gap[]): void {
    if (gaps.length === 0) return;
    if (this.#named.length === MOST_NAMED) return void this.#more++;
    const cells = gaps.map(({ role, cell }) => `${quoted(cell)} for ${role}`).join(" and ");
    const effect = gaps[0].role === "sigma"
      ? "it is taken as exact"
      : "its position is not fully known";
    const where = `${this.input.name}, ${this.input.place} ${line}`;
    this.#named.push(
      `${where}: ${quoted(id)} has ${cells}, so ${effect}; ` +
        "give a number, or leave the cell empty if that is meant",
    );
  }

  get warnings(): string[] {
    if (this.#more === 0) return this.#named;
    const rest = this.#more === 1 ? "1 more point has" : `${this.#more} more points have`;
    return [...this.#named, `${this.input.name}: ${rest} such cells`];
  }
}
