import { anchorsOf, released } from "../network/network.ts";
import { dragToKnown } from "../refine/anchoring.ts";
import type { Fit } from "../refine/fit.ts";
import { Multilaterator } from "../refine/multilaterate.ts";
import { Noise } from "../refine/noise.ts";
import { misfitScores } from "./suspects.ts";

const MOST_TRIED_ALONE = 4;

/**
 * An anchor that fits none of its ranges is mistyped, or a limb of the network has bent away from
 * it. Pulling the limb back shows which. Returns how many pulls improved the fit.
 */
export function repairAnchors(fit: Fit): number {
  const { network, points, noise } = fit;
  const anchors = anchorsOf(network);
  if (anchors.length === 0) return 0;
  const scores = misfitScores(fit);
  const strays = anchors.filter((node) => scores[node] > 6);
  const multilaterator = new Multilaterator(new Noise(released(network), noise.model), points);

  const pullBack = (nodes: Iterable<number>): number =>
    tryDragging(fit, () => {
      for (const node of nodes) {
        multilaterator.take(node);
        multilaterator.search(10);
        multilaterator.accept();
      }
    });
  if (strays.length === 0) return 0;
  if (pullBack(strays) > 0) return 1;
  if (strays.length === 1 || strays.length > MOST_TRIED_ALONE) return 0;
  return strays.reduce((improved, node) => improved + pullBack([node]), 0);
}

/**
 * Lets `change` move any points, drags the anchors back, and keeps the result (1) if it fits
 * better.
 */
export function tryDragging(fit: Fit, change: () => void): number {
  const before = fit.points.slice(), cost = fit.cost();
  change();
  fit.measure();
  dragToKnown(fit, true);
  fit.descend({ iterations: 15, tolerance: 0.02 });
  if (fit.cost() < cost - 1) return 1;
  fit.points.set(before);
  fit.measure();
  return 0;
}
