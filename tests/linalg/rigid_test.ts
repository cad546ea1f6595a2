import { bestMotion, moved } from "../../src/linalg/rigid.ts";
import { quantile } from "../../src/linalg/vector.ts";
import { Random } from "../../src/network/random.ts";
import { assertClose, randomArray } from "./matrices.ts";

Deno.test("Procrustes undoes a turn, a mirror and a scale, for flat sets too", () => {
  const random = new Random(1);
  for (let round = 0; round < 60; round++) {
    const dim = 2 + round % 2, spanned = 1 + round % 3, angle = 7 * random.uniform();
    const source = randomArray(18, random).map((x, at) => at % 3 < Math.min(dim, spanned) ? x : 0);
    const target = source.slice();
    const [p, q] = dim === 2 ? [0, 1] : [0, 2];
    const mirror = round % 5 < 2 ? -1 : 1;
    for (let at = 0; at < 18; at += 3) {
      target[at + p] = Math.cos(angle) * source[at + p] - Math.sin(angle) * source[at + q] + 4;
      target[at + q] = mirror *
        (Math.sin(angle) * source[at + p] + Math.cos(angle) * source[at + q]);
    }
    const larger = target.map((x) => 2.5 * x);
    assertClose(moved(bestMotion(source, target, dim), source), target, 1e-7);
    assertClose(moved(bestMotion(source, larger, dim, { scaled: true }), source), larger, 1e-7);
  }
});

Deno.test("quantiles by selection match those by sorting", () => {
  const random = new Random(2);
  for (let count = 1; count < 60; count++) {
    const values = randomArray(count, random).map((x) => Math.round(3 * x));
    const sorted = values.toSorted();
    const share = random.uniform(), at = share * (count - 1);
    assertClose(quantile(values, share), (sorted[Math.floor(at)] + sorted[Math.ceil(at)]) / 2, 0);
  }
});
