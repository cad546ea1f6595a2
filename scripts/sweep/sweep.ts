/**
 * Searches for confident wrong answers. For each kind, command, geometry and mishap it prints the
 * share of the fixes that are located, and the share of those that are over five errors off.
 *
 *     deno run -A scripts/sweep/sweep.ts [NAME...] [FIRST-LAST]
 *
 * Names narrow the sweep, as in `arrivals follow block spikes`. The seeds are 1-3 by default.
 */

import { choices, figuresOf } from "./choices.ts";
import { GEOMETRIES, KINDS, MISHAPS } from "./scenes.ts";
import { COMMANDS, type Fix, trial } from "./trial.ts";

const { seeds, names: [kinds, commands, geometries, mishaps] } = choices(
  [KINDS, COMMANDS, GEOMETRIES, MISHAPS],
  "1-3",
);

function print(label: string, fixes: Fix[]): void {
  console.log(`${label.padEnd(44)} ${figuresOf(fixes)}`);
}

const all: Fix[][] = [];
for (const kind of kinds) {
  for (const command of commands) {
    for (const geometry of geometries) {
      for (const mishap of mishaps) {
        const fixes: Fix[] = [];
        for (const seed of seeds) {
          fixes.push(...(await trial({ kind, command, geometry, mishap, seed })).fixes);
        }
        print(`${kind} ${command} ${geometry} ${mishap}`, fixes);
        all.push(fixes);
      }
    }
  }
}
print("all", all.flat());
