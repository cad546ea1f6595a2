import { type Input, Tally } from "../input.ts";
import { LIMITS } from "../limits.ts";
import type { Row, RowSource } from "../rows/table.ts";

/** The atoms of one model of a PDB or mmCIF file, each at its first location. */
export class Atoms {
  readonly #polymer: Row[] = [];
  readonly #hetero: Row[] = [];
  readonly #alternates = new Tally();
  readonly #placed = new Set<string>();
  count = 0;

  constructor(private readonly input: Input) {}

  /** `site` names the atom, and is given only where the row is one of several locations. */
  add(row: Row, isHetero: boolean, site?: string): void {
    if (this.count++ === LIMITS.nodes) {
      const message = `there are more atoms than the limit of ${LIMITS.nodes}; split them`;
      throw this.input.refusal(message, row.line);
    }
    if (site !== undefined && this.#placed.has(site)) return this.#alternates.add(row.line);
    if (site !== undefined) this.#placed.add(site);
    (isHetero ? this.#hetero : this.#polymer).push(row);
  }

  kept(): Row[] {
    this.#alternates.report(this.input, "skipped", "atom", "at an alternate location");
    if (this.#polymer.length === 0) return this.#hetero;
    if (this.#hetero.length > 0) {
      const left = `left out its HETATM records (${this.#hetero.length})`;
      this.input.note("hetero", `${left}, such as water and ligands`);
    }
    return this.#polymer;
  }
}

/** Rows of a label and coordinates as a table. Where labels repeat, the points are numbered. */
export function atomTable(rows: Row[], input: Input): RowSource {
  if (new Set(rows.map((row) => row.cells[0])).size < rows.length) {
    rows.forEach((row, k) => row.cells[0] = String(k + 1));
    input.note("id", `its labels repeat, so its points are named 1 to ${rows.length}`);
  }
  const all = [[{ cells: ["id", "x", "y", "z"], line: 0 }], rows].flat().values();
  return { next: () => Promise.resolve(all.next().value) };
}
