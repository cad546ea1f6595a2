/** The words of a sweep's command line, and the figures on each line that it prints. */

import { type Fix, tally } from "./trial.ts";

/** Of each table, the names that were asked for, or else all. `seeds` is the default span. */
export function choices(tables: object[], seeds: string): { seeds: number[]; names: string[][] } {
  const span = Deno.args.find((word) => /^\d+-\d+$/.test(word));
  const unknown = Deno.args.find((word) => word !== span && !tables.some((table) => word in table));
  if (unknown) {
    console.error(`unknown name ${unknown}; choose from ${tables.flatMap(Object.keys).join(", ")}`);
    Deno.exit(2);
  }
  const [first, last] = (span ?? seeds).split("-").map(Number);
  const names = tables.map((table) => {
    const asked = Deno.args.filter((word) => word in table);
    return asked.length > 0 ? asked : Object.keys(table);
  });
  return { seeds: Array.from({ length: last + 1 - first }, (_, k) => first + k), names };
}

export function figuresOf(fixes: Fix[]): string {
  const { located, misleading, boldness, miss } = tally(fixes);
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`.padStart(6);
  return `located ${percent(located)}  misleading ${percent(misleading)}  ` +
    `actual/stated ${boldness.toFixed(2)}  miss ${miss.toPrecision(2)}`;
}
