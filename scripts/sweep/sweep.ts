/**
 * Searches for confident wrong answers. For each kind, command, geometry and mishap it prints the
 * share of the fixes that are located, and the share of those that are over five errors off.
 *
 *     deno run -A scripts/sweep/sweep.ts [NAME...] [FIRST-LAST]
 *
 * Names narrow the sweep, as in `arrivals follow block spikes`. The seeds are 1-3 by default.
 */

import { GEOMETRIES, KINDS, MISHAPS } from "./scenes.ts";
import { COMMANDS, type Fix, tally, trial } from "./trial.ts";

const TABLES = [KINDS, COMMANDS, GEOMETRIES, MISHAPS];
const span = Deno.args.find((word) => /^\d+-\d+$/.test(word));
const unknown = Deno.args.find((word) => word !== span && !TABLES.some((table) => word in table));
if (unknown) {
  console.error(`unknown name ${unknown}; choose from ${TABLES.flatMap(Object.keys).join(", ")}`);
  Deno.exit(2);
}
const [first, last] = (span ?? "1-3").split("-").map(Number);
const [kinds, commands, geometries, mishaps] = TABLES.map((table) => {
  const asked = Deno.args.filter((word) => word in table);
  return asked.length > 0 ? asked : Object.keys(table);
});

function print(label: string, fixes: Fix[]): void {
  const { located, misleading, boldness, miss } = tally(fixes);
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`.padStart(6);
  console.log(
    `${label.padEnd(44)} located ${percent(located)}  misleading ${percent(misleading)}  ` +
      `actual/stated ${boldness.toFixed(2)}  miss ${miss.toPrecision(2)}`,
  );
}

const all: Fix[][] = [];
for (const kind of kinds) {
  for (const command of commands) {
    for (const geometry of geometries) {
      for (const mishap of mishaps) {
        const fixes: Fix[] = [];
        for (let seed = first; seed <= last; seed++) {
          fixes.push(...(await trial({ kind, command, geometry, mishap, seed })).fixes);
        }
        print(`${kind} ${command} ${geometry} ${mishap}`, fixes);
        all.push(fixes);
      }
    }
  }
}
print("all", all.flat());
