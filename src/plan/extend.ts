/** More anchors for a floor: so many, or as few as reach a target. */

import { InputError } from "../errors.ts";
import { kindOf } from "../kinds/mod.ts";
import type { Run } from "../run.ts";
import { Layout, leastError, mostWithin } from "./choose.ts";
import { Coverage, type Price } from "./coverage.ts";
import type { Place } from "./links.ts";
import { mountsOn } from "./mounts.ts";
import type { Predictor } from "./predict.ts";

/** The share of the cells that a target is for. */
export const NEARLY_ALL = 0.95;
/** The cells and the mounts that the search looks at: at least, and for each anchor that it places. */
const SAMPLE = { cells: 1500, cellsEach: 40, mounts: 120, mountsEach: 6 };
/** The anchors that a target may need: so many within each reach, and no fewer than so many in all. */
const LIKELY = { inReach: 6, least: 20, most: 300 };
/** The factor on the target, once a larger share of the sample cannot be had. */
const STRICTER = 0.9;

export interface Extending {
  predictor: Predictor;
  cells: Float64Array;
  existing: Place[];
  mountHeight: number;
  run: Run;
}

export async function bestPlaces(count: number, task: Extending): Promise<Place[]> {
  const { floor } = task.predictor.setting;
  const typical = Math.sqrt(varianceOf(task.predictor)(floor.size / 4));
  const { layout, places } = await layoutFor(count, leastError(typical), task);
  if (count > places.length) {
    throw new InputError(`the walls have room for ${places.length} anchors; give --add no more`);
  }
  while (layout.chosen.length < count) {
    layout.add();
    await task.run.pause(layout.chosen.length / count);
  }
  await task.run.enter("exchange");
  await layout.improve();
  return placesIn(layout, places);
}

/** `shareWith` tells the share of all cells that some further anchors bring within the target. */
export async function fewestPlaces(
  target: number,
  shareWith: (places: Place[]) => Promise<number>,
  task: Extending,
): Promise<Place[]> {
  const { floor, reach } = task.predictor.setting, { run } = task;
  const likely = LIKELY.inReach * floor.area / (Math.PI * reach * reach);
  const size = Math.min(LIKELY.most, Math.max(LIKELY.least, likely));
  if (await shareWith([]) >= NEARLY_ALL) return [];
  const { layout, places } = await layoutFor(size, mostWithin(target), task);
  // The sample may flatter, and it knows nothing of a site's own errors. So more is asked of it.
  let aim = target, wanted = NEARLY_ALL;
  const share = (): number => layout.coverage.shareWithin(aim);
  const isInReach = (): boolean => {
    const chosen = [...layout.chosen];
    layout.restore([...places.keys()]);
    const most = share();
    layout.restore(chosen);
    return wanted <= most;
  };
  while (isInReach()) {
    const isEnough = (): boolean => share() >= wanted;
    await run.enter("place");
    while (!isEnough()) {
      layout.add();
      await run.pause(share() / wanted);
    }
    let kept: number[];
    do {
      kept = [...layout.chosen];
      if (kept.length === 0) break;
      await run.enter("exchange");
      layout.dropLeast();
      if (!isEnough()) await layout.improve(isEnough);
    } while (isEnough());
    layout.restore(kept);
    const found = await shareWith(placesIn(layout, places));
    if (found >= NEARLY_ALL) return placesIn(layout, places);
    wanted = share() + Math.max(NEARLY_ALL - found, 0.5 / layout.coverage.count);
    if (!isInReach()) [aim, wanted] = [STRICTER * aim, NEARLY_ALL];
  }
  throw new InputError(
    `no anchors on these walls bring ${100 * NEARLY_ALL}% of the cells within ${target}; ` +
      "raise --target or --reach, or give --walls to mount more on",
  );
}

async function layoutFor(
  anchors: number,
  price: Price,
  { predictor, cells, existing, mountHeight, run }: Extending,
): Promise<{ layout: Layout; places: Place[] }> {
  const { setting, setting: { floor } } = predictor;
  const most = Math.max(SAMPLE.cells, SAMPLE.cellsEach * anchors);
  const sample = cells.length / 2 <= 2 * most ? cells : floor.cells(Math.sqrt(floor.area / most));
  const readings = { variance: varianceOf(predictor), hasClock: kindOf(predictor).ownUnknowns > 0 };
  const coverage = new Coverage(sample.length > 0 ? sample : cells, setting, readings, price);
  for (const place of existing) coverage.change(coverage.reachOf(place), 1);
  const isFree = ([x, y]: Place): boolean =>
    existing.every((own) => Math.hypot(own[0] - x, own[1] - y) > floor.tolerance);
  const places = mountsOn(floor, Math.max(SAMPLE.mounts, SAMPLE.mountsEach * anchors))
    .filter(isFree).map(([x, y]) => [x, y, mountHeight]);
  run.memory.check(
    `a search for ${Math.ceil(anchors)} anchors`,
    28 * places.length * coverage.count * Math.min(1, Math.PI * setting.reach ** 2 / floor.area),
    "plan the site in parts",
  );
  await run.enter("sight");
  const mounts = [];
  for (const place of places) {
    mounts.push(coverage.reachOf(place));
    await run.pause(mounts.length / places.length);
  }
  await run.enter("place");
  return { layout: new Layout(coverage, mounts, run), places };
}

function varianceOf({ noise: { law, sigma }, setting }: Predictor): (length: number) => number {
  return (length) => (sigma * (law === "relative" ? length : setting.floor.size)) ** 2;
}

/** In their order along the walls. */
function placesIn({ chosen }: Layout, places: Place[]): Place[] {
  return chosen.toSorted((a, b) => a - b).map((k) => places[k]);
}
