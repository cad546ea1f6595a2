/**
 * Times the library on 1,000 nodes: its first call, and the best of ten later ones.
 *
 *     deno run -A scripts/bench/warm.ts
 */
import { generate, localize } from "../../mod.ts";

const { ranges, anchors } = generate({ sensors: 1000, range: 0.1, sigma: 0.1 }),
  seconds: number[] = [];
while (seconds.length <= 10) seconds.push((await localize(ranges, { anchors })).report.seconds);
console.log(`cold ${seconds[0].toFixed(3)} s, warm ${Math.min(...seconds.slice(1)).toFixed(3)} s`);
