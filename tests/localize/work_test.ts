/** The shortcuts that only save time, held by counting the work that they leave. */

import assert from "node:assert/strict";
import { generate, localize } from "../../mod.ts";
import { Coarse } from "../../src/fit/coarse.ts";
import { Fit } from "../../src/fit/fit.ts";
import { Multilaterator } from "../../src/locate/multilaterate.ts";
import { Normal } from "../../src/fit/normal.ts";
import { Likelihood } from "../../src/model/likelihood.ts";

const isWhole = (network) => network.count > 1000;
const COUNTED = {
  linearizations: [Fit, "linearize", (fit) => isWhole(fit.network)],
  products: [Normal, "addProduct", (normal) => isWhole(normal.network)],
  factors: [Coarse, "prepare", (coarse, isSlight) => isWhole(coarse.normal.network) && !isSlight],
  draws: [Multilaterator, "search", (_, draws = 0) => draws],
  costs: [Likelihood, "cost", () => 1],
};

async function workOf({ ranges, anchors }) {
  const work = {};
  const undo = Object.entries(COUNTED).map(([name, [{ prototype }, method, amount]]) => {
    const original = prototype[method];
    work[name] = 0;
    prototype[method] = function (...args) {
      work[name] += Number(amount(this, ...args));
      return original.apply(this, args);
    };
    return () => prototype[method] = original;
  });
  try {
    await localize(ranges, { anchors, threads: 1, errors: "estimate" });
  } finally {
    for (const restore of undo) restore();
  }
  return work;
}

Deno.test("a large sound network takes few steps, factors and trials", async () => {
  const work = await workOf(generate({ sensors: 10_000, anchors: 600, range: 0.032, sigma: 0.1 }));
  const most = { linearizations: 7, products: 42, factors: 4, draws: 300, costs: 400_000 };
  for (const name in most) assert(work[name] <= most[name], JSON.stringify(work));
});
