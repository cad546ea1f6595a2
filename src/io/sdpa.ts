import { InputError } from "../errors.ts";
import type { ExportedRelaxation, Readout } from "../relax/export.ts";
import type { SdpProblem } from "../sdp/problem.ts";
import { printable } from "./cell.ts";
import { canonicalEntries } from "./sdp_entries.ts";
import type { Content } from "./write/atomic.ts";

/** One dense copy of all the blocks would take 16 GiB, and a solver needs several. */
const MAX_BLOCK_ENTRIES = 2 ** 31 - 1;
/** SDPA takes the rest of a line longer than 255 bytes for data. */
const MAX_COMMENT_BYTES = 250;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([eEdD][+-]?\d+)?$/;
/** SCIP-SDP's sections look like comments, but change the problem. */
const SECTION = /^\s*\*\s*(INTEGER|RANK1)[\s*\d]*$/i;

/** SDPA sparse format, with each place once, since programs disagree on what a repeat means. */
export function* formatSdpa(problem: SdpProblem & Partial<ExportedRelaxation>): Content {
  for (const line of problem.comment ?? []) yield comment(line);
  if (problem.readout?.rank) yield* readoutComment(problem.readout);
  const { cost, blockSizes, matrix, block, row, column, value } = canonicalEntries(problem);
  yield `${cost.length}\n${blockSizes.length}\n${blockSizes.join(" ")}\n${cost.join(" ")}\n`;
  for (let e = 0; e < value.length; e++) {
    yield `${matrix[e]} ${block[e] + 1} ${row[e] + 1} ${column[e] + 1} ${value[e]}\n`;
  }
}

function comment(text: string): string {
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(MAX_COMMENT_BYTES));
  return `* ${text.slice(0, read)}\n`;
}

function* readoutComment({ ids, dim, rank, source, index, origin, basis }: Readout): Content {
  const vector = source === "y" ? "the variables" : "the dual matrix's first block, by columns";
  yield comment(`A sensor lies at origin + sum of basis(k) v(index(k)), where v is ${vector}.`);
  yield comment(`origin ${origin.join(" ")}`);
  for (let k = 0; k < rank; k++) {
    yield comment(`basis ${basis.subarray(k * dim, (k + 1) * dim).join(" ")}`);
  }
  for (let p = 0; p < ids.length; p++) {
    const places = index.subarray(p * rank, (p + 1) * rank).map((place) => place + 1);
    yield comment(`index ${places.join(" ")} ${printable(ids[p])}`);
  }
}

/** Reads SDPA sparse format; `name` is for messages. */
export function parseSdpa(text: string, name: string): SdpProblem {
  const lines = new Lines(text, name);
  const variables = readCount(lines, "the number of variables");
  const blockSizes = readBlockSizes(lines, readCount(lines, "the number of blocks"));
  const cost = Float64Array.from(
    lines.numbers(variables, "the cost vector", ([next]) => isNumber(next)),
  );
  return { cost, blockSizes, ...readEntries(lines, variables, blockSizes) };
}

/** The lines that hold data. Brackets and commas are decoration; words may follow the numbers. */
class Lines {
  /** The line last read, counted from 1. */
  number = 0;
  readonly #pattern = /([^\r\n]*)(?:\r\n?|\n|$)/y;

  constructor(readonly text: string, readonly name: string) {}

  /** The next line's leading numbers, or null at the end of the file. */
  next(expected: string): number[] | null {
    const words = this.#words();
    return words && this.#leadingNumbers(words, expected);
  }

  /**
   * Exactly `count` numbers of the header, on as many lines as they take. Any text may follow, but
   * what `isSurplus` takes for more of the list is refused.
   */
  numbers(count: number, expected: string, isSurplus: (rest: string[]) => boolean): number[] {
    const found: number[] = [];
    while (found.length < count) {
      const words = this.#words();
      if (!words) this.refuse(`the file ends before ${expected} is complete; copy it again`);
      const wanted = count - found.length;
      const rest = words.splice(wanted);
      // The text may touch the last number, as in "3:variables".
      const touching = words[wanted - 1]?.search(/(?<=[\d.])([:;!/[]|--|[a-z]{2})/i) ?? -1;
      if (touching > 0) words[wanted - 1] = words[wanted - 1].slice(0, touching);
      for (const value of this.#leadingNumbers(words, expected)) found.push(value);
      if (found.length < count || touching > 0 || rest.length === 0 || !isSurplus(rest)) continue;
      this.refuse(
        `${expected} should be ${count} number${count > 1 ? "s" : ""}, ` +
          `not ${count + rest.filter(isNumber).length}; make the header's counts and lists agree`,
      );
    }
    return found;
  }

  refuse(why: string, line = this.number): never {
    throw new InputError(`${printable(this.name)}, line ${Math.max(line, 1)}: ${why}`);
  }

  #words(): string[] | null {
    while (this.#pattern.lastIndex < this.text.length) {
      this.number++;
      const line = this.#pattern.exec(this.text)![1];
      const section = SECTION.exec(line)?.[1].toUpperCase();
      if (section) {
        this.refuse(
          `the *${section} section asks for ${
            section === "INTEGER" ? "integer variables" : "blocks of rank 1"
          }, which an SDP solver cannot give; ` +
            "delete the section to solve the relaxation, or use SCIP-SDP",
        );
      }
      const words = line.replace(/["*#%=].*/s, "").match(/[^\s,(){}]+/g);
      if (words) return words;
    }
    return null;
  }

  #leadingNumbers(words: string[], expected: string): number[] {
    const numbers: number[] = [];
    for (const word of words) {
      if (numbers.length > 0 && /^[^\d+.-]/.test(word) && !/^(nan|inf(inity)?)$/i.test(word)) break;
      const value = isNumber(word) ? Number(word.replace(/d/i, "e")) : NaN;
      if (!Number.isFinite(value)) {
        this.refuse(
          `expected ${expected} but found "${printable(word.slice(0, 40))}", which is no finite ` +
            'number; SDPA sparse format has only numbers, and comments that start with " or *',
        );
      }
      numbers.push(value);
    }
    return numbers;
  }
}

function isNumber(word: string): boolean {
  return NUMBER.test(word);
}

function readCount(lines: Lines, what: string): number {
  const [count] = lines.numbers(1, what, () => false);
  if (!Number.isInteger(count) || count < 1 || count > lines.text.length) {
    lines.refuse(`${what} is ${count}; it must be a whole number from 1 to what the file lists`);
  }
  return count;
}

function readBlockSizes(lines: Lines, count: number): Int32Array {
  const sizes = lines.numbers(count, "the list of block sizes", (rest) => rest.every(isNumber));
  let entries = 0;
  for (const size of sizes) {
    if (!Number.isInteger(size) || size === 0) {
      lines.refuse(`a block's size is ${size}; it must be a whole number other than 0`);
    }
    entries += size < 0 ? -size : size * size;
    if (entries > MAX_BLOCK_ENTRIES) {
      lines.refuse(
        `with the block of size ${size}, the blocks hold more than ${MAX_BLOCK_ENTRIES} ` +
          "entries, which is the limit; split the problem into smaller blocks",
      );
    }
  }
  return Int32Array.from(sizes);
}

type Entries = Omit<SdpProblem, "cost" | "blockSizes">;

function readEntries(lines: Lines, variables: number, blockSizes: Int32Array): Entries {
  const [matrix, block, row, column, value, line]: number[][] = [[], [], [], [], [], []];
  for (let entry; (entry = lines.next("an entry"));) {
    checkEntry(lines, entry, variables, blockSizes);
    matrix.push(entry[0]);
    block.push(entry[1] - 1);
    row.push(Math.min(entry[2], entry[3]) - 1);
    column.push(Math.max(entry[2], entry[3]) - 1);
    value.push(entry[4]);
    line.push(lines.number);
  }
  if (value.length === 0) lines.refuse("the file ends before its first entry; copy it again");
  const order = value.map((_, e) => e);
  const compare = (a: number, b: number) =>
    matrix[a] - matrix[b] || block[a] - block[b] || row[a] - row[b] || column[a] - column[b];
  order.sort(compare).forEach((e, k) => {
    if (k === 0 || compare(order[k - 1], e) !== 0) return;
    lines.refuse(
      `this entry, or its mirror image, is also on line ${line[order[k - 1]]}; ` +
        "give each place once, and only one triangle of each matrix",
      line[e],
    );
  });
  return {
    matrix: Int32Array.from(matrix),
    block: Int32Array.from(block),
    row: Int32Array.from(row),
    column: Int32Array.from(column),
    value: Float64Array.from(value),
  };
}

function checkEntry(lines: Lines, entry: number[], variables: number, sizes: Int32Array): void {
  if (entry.length !== 5) {
    lines.refuse(
      `an entry has ${entry.length} numbers; it needs 5: matrix, block, row, column and value ` +
        "(SDPA's dense format is not read)",
    );
  }
  const check = (what: string, index: number, least: number, most: number) => {
    if (Number.isInteger(index) && index >= least && index <= most) return;
    lines.refuse(`the ${what} is ${index}; it must be a whole number from ${least} to ${most}`);
  };
  const [matrix, block, row, column] = entry;
  check("matrix", matrix, 0, variables);
  check("block", block, 1, sizes.length);
  const size = sizes[block - 1];
  check("row", row, 1, Math.abs(size));
  check("column", column, 1, Math.abs(size));
  if (size < 0 && row !== column) {
    lines.refuse(
      `(${row}, ${column}) is off the diagonal of block ${block}, whose size ${size} makes it ` +
        "diagonal; give the block a positive size",
    );
  }
}
