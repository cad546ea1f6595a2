import { check, checkOptions, isIterable, LIST } from "./checks.ts";
import { type Outcome, solveInTurn } from "./in_turn.ts";
import { LOCALIZE_RULES, type LocalizeOptions, toCoreOptions } from "./localize.ts";
import { type HeardInput, toReadings } from "./measurement_input.ts";
import type { RangesInput } from "./ranges_input.ts";

/**
 * Solves many networks with the same options, side by side on Workers, and yields each `group` in
 * order: with the `solution` that {@link localize} would give, or with the `error` that it would
 * reject with.
 *
 * @example
 * ```ts
 * import { localizeEach } from "sfsdp";
 *
 * const anchors = { a: [0, 0], b: [3, 0], c: [0, 4] };
 * const rows = [["monday", 5, 4, 3], ["tuesday", 2.5, 2.5, 2.5]].flatMap(([day, ...distances]) =>
 *   Object.keys(anchors).map((to, k) => ({ day, from: "tag", to, distance: Number(distances[k]) }))
 * );
 * const days = Map.groupBy(rows, ({ day }) => day);
 * for await (const { group, solution, error } of localizeEach(days, { anchors })) {
 *   console.log(group, solution?.coordinates.subarray(0, 2) ?? error);
 * }
 * ```
 */
export async function* localizeEach<Group>(
  networks: Iterable<readonly [group: Group, ranges: RangesInput | HeardInput]>,
  options: LocalizeOptions = {},
): AsyncGenerator<{ group: Group } & Outcome> {
  check("networks", networks, ["a Map, or pairs of a name and its ranges", isIterable]);
  checkOptions(options, LOCALIZE_RULES);
  options.signal?.throwIfAborted();
  const items = [...networks], common = toCoreOptions(options);
  items.forEach((item, k) => check(`networks[${k}]`, item, LIST));
  const assign = ([, ranges]: typeof items[number]) => ({
    ranges: toReadings(ranges),
    options: common,
  });
  for await (const { item: [group], made: _, ...outcome } of solveInTurn(items, assign, common)) {
    yield { group, ...outcome };
  }
}
