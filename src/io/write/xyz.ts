import type { Solution } from "../../result.ts";
import type { Content } from "./atomic.ts";

/** A count, a comment, then `id x y z`. The format has no empty cell, so unlocated nodes go. */
export function* positionsXyz({ ids, dim, coordinates, status }: Solution): Content {
  yield `${status.filter((word) => word !== "unlocated").length}\n`;
  // Without Properties, ASE takes each id for a chemical element and fails.
  yield `sfsdp positions, dim=${dim} Properties=id:S:1:pos:R:3\n`;
  for (let node = 0; node < ids.length; node++) {
    if (status[node] === "unlocated") continue;
    const at = node * dim;
    const z = dim === 3 ? coordinates[at + 2] : 0;
    yield `${label(ids[node])} ${coordinates[at]} ${coordinates[at + 1]} ${z}\n`;
  }
}

/** XYZ has no quoting, so white space is percent-encoded, and with it the percent sign. */
function label(id: string): string {
  return id.replace(/[\s%]/g, encodeURIComponent);
}
