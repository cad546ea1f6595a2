/** What a form of table or a device has to offer. */

import { InputError } from "../../../errors.ts";
import { Numbers } from "../cells/numbers.ts";
import { Input } from "../input.ts";
import type { Recording, Request } from "../readings/recording.ts";
import type { Opening } from "../rows/open_table.ts";
import type { Table } from "../rows/table.ts";

/** How sure a claim is, and why. */
export const Sure = {
  /** The file would be refused as this form, for want of a better claim. */
  HARDLY: 1,
  PERHAPS: 2,
  BY_POSITION: 3,
  BY_SHAPE: 4,
  BY_HEADING: 5,
  BY_NAMES: 6,
  CERTAIN: 7,
} as const;

export interface Claim {
  sureness: number;
  read(): Promise<Recording>;
}

/** Looks at the start of a file, and takes none of its readings. */
export type Claims = (opening: Opening, request: Request) => Promise<Claim | undefined>;

const DECIMAL_REMEDY = "use --format decimal-comma or --format decimal-point";

export function numbersOf({ input, text }: Table, { format }: Request): Numbers {
  return new Numbers(input, text?.delimiter, DECIMAL_REMEDY, format.decimalMark);
}

/** A guess made with its notes unheard: what it found, or why it would refuse the table. */
export function tried<T>(table: Table, guess: (table: Table) => T): T | InputError {
  const { live } = table.input;
  try {
    return guess({ ...table, input: new Input("", live && { ...live, note: () => {} }) });
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}
