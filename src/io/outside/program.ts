import type { SdpProblem, SdpStatus } from "../../sdp/problem.ts";

export const PROBLEM_FILE = "problem.dat-s";
export const SOLUTION_FILE = "solution.txt";

/** What is particular to one installed solver. It runs in a folder that holds the files above. */
export interface Program {
  /** How to get it; completes "install it …". */
  install: string;
  parameterFile: string;
  parameters: string;
  arguments(threads?: number): string[];
  /** Null where the program failed and left no whole answer. */
  read(run: Run, problem: SdpProblem): Answer | null;
}

export interface Run {
  code: number;
  /** Standard output, then standard error. */
  log: string;
  /** The solution file; empty where there is none. */
  solution: string;
}

/** The last iterate, in the convention and layout of `SdpSolution`. */
export interface Answer {
  /** The program's own word, which is checked against the numbers. */
  claim: SdpStatus;
  iterations: number;
  y: Float64Array;
  /** S. */
  slack: Float64Array[];
  /** Z. */
  dual: Float64Array[];
}

export function zeroBlocks(blockSizes: Int32Array): Float64Array[] {
  return Array.from(blockSizes, (size) => new Float64Array(size < 0 ? -size : size * size));
}

/** Adds to an entry and to its mirror image. */
export function addEntry(
  block: Float64Array,
  size: number,
  row: number,
  column: number,
  value: number,
): void {
  const stride = Math.max(size, 0);
  block[row + column * stride] += value;
  if (row !== column) block[column + row * stride] += value;
}
