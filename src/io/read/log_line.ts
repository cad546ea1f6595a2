/** What one line of a live log says. */

export interface Reading {
  station: string;
  distance: number;
  sigma?: number;
  /** The station's x, y and z, where the line gives them. */
  place?: number[];
}

export interface LogLine {
  tag: string;
  time: number;
  /** The time as it was written. */
  stamp: string;
  /** Without those that failed. */
  readings: Reading[];
  /** Whether the form has a whole round on each line. */
  isRound: boolean;
}

/** A line as it was written: with its failed readings, and with no default for what it lacks. */
export interface RawLine {
  tag?: string;
  stamp?: string;
  /** The distance is NaN where there is none. */
  readings: Reading[];
}
