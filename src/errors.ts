/**
 * The call or the input is wrong. The message names the cause and the remedy; the command line
 * exits with 2.
 *
 * @example
 * ```ts
 * import { InputError, localize } from "sfsdp";
 *
 * const error = await localize([{ from: "a", to: "b", distance: -1 }]).catch((error) => error);
 * if (!(error instanceof InputError)) throw new Error("a negative distance is refused");
 * ```
 */
export class InputError extends Error {
  override name = "InputError";
}

/**
 * The machine or a solver failed on valid input; the command line exits with 1.
 *
 * @example
 * ```ts
 * import { localize, SolverError } from "sfsdp";
 *
 * try {
 *   await localize([{ from: "a", to: "b", distance: 1 }]);
 * } catch (error) {
 *   if (error instanceof SolverError) console.error(`not the data's fault: ${error.message}`);
 *   else throw error;
 * }
 * ```
 */
export class SolverError extends Error {
  override name = "SolverError";
}

/** No node has enough readings. A caller that solves only a sample may go on without it. */
export class NothingToLocate extends InputError {}
