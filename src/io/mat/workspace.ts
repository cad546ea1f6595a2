import { InputError } from "../../errors.ts";
import { printable } from "../cell.ts";
import type { MatValue } from "./arrays.ts";
import { decodeMat } from "./decode.ts";
import type { Dense, Sparse } from "./format.ts";

const VARIABLES = ["sDim", "noOfSensors", "noOfAnchors", "xMatrix0", "distanceMatrix0", "pars"];

/** A saved problem's variables by type, and what has been said about them. */
export class Workspace {
  readonly notes: string[] = [];
  /** Of every variable in the file. */
  readonly names: string[];
  readonly #values: Map<string, MatValue>;

  constructor(bytes: Uint8Array, readonly fileName: string) {
    ({ names: this.names, values: this.#values } = decodeMat(bytes, fileName, VARIABLES));
  }

  /** Undefined where the variable is missing or empty. */
  matrix(name: string): Dense | Sparse | undefined {
    const value = this.#values.get(name);
    if (value?.kind === "struct" || value?.kind === "other") {
      const what = value.kind === "other" ? value.what : "a struct";
      this.refuse(`${name} is ${what}; save it as a real matrix`);
    }
    return value && value.rows * value.columns > 0 ? value : undefined;
  }

  count(name: string): number | undefined {
    const matrix = this.matrix(name);
    if (!matrix) return undefined;
    const value = scalarOf(matrix);
    if (Number.isInteger(value) && value >= 0) return value;
    const found = matrix.rows * matrix.columns > 1 ? `${matrix.rows} × ${matrix.columns}` : value;
    this.refuse(`${name} is ${found}; save it as one whole number`);
  }

  /** A field of `pars`: undefined where it is missing, NaN where it is not one number. */
  parameter(field: string): number | undefined {
    const pars = this.#values.get("pars");
    const value = pars?.kind === "struct" ? pars.fields.get(field) : undefined;
    return value && scalarOf(value);
  }

  note(text: string): void {
    this.notes.push(`${printable(this.fileName)}: ${text}`);
  }

  refuse(why: string): never {
    throw new InputError(`${printable(this.fileName)}: ${why}`);
  }
}

function scalarOf(value: MatValue): number {
  return "values" in value && value.rows * value.columns === 1 ? value.values[0] ?? 0 : NaN;
}
