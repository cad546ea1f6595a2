/** The lag at which a path lies nearest to its truth. */

/** The lags that are tried over the whole span, and the best of them that are then looked into. */
const TRIED = 4000, LOOKED_INTO = 8;
/** A path in laps fits at many lags. Of those within this factor of the best, the shortest wins. */
const AS_GOOD = 1.2;
/** A lag that gains less than this factor over none is chance, as for a tag that stands still. */
const SLIGHT = 1.01;
const ZOOMS = 7, POINTS_A_ZOOM = 4;

/** Each gives the typical miss at a lag, and Infinity where too few fixes have a truth. */
export interface Misfits {
  rough(lag: number): number;
  full(lag: number): number;
}

/** Between `least` and `most`; no finer than `step` is needed to find its valley. */
export function bestLag(
  { rough, full }: Misfits,
  least: number,
  most: number,
  step: number,
): number {
  const spacing = Math.max(step, (most - least) / TRIED) || 1, first = Math.floor(least / spacing);
  const lags = Array.from(
    { length: Math.ceil(most / spacing) - first + 1 },
    (_, k) => (first + k) * spacing,
  );
  const costs = lags.map(rough);
  const valleys = [...lags.keys()]
    .filter((k) => costs[k] < Infinity && !(costs[k - 1] < costs[k]) && !(costs[k + 1] < costs[k]))
    .sort((a, b) => costs[a] - costs[b]).slice(0, LOOKED_INTO).map((k) => lags[k]);
  const found = [0, ...valleys].map((lag) => zoom(rough, lag, spacing));
  const limit = AS_GOOD * Math.min(...found.map(rough));
  const [shortest] = found.filter((lag) => rough(lag) <= limit).sort((a, b) =>
    Math.abs(a) - Math.abs(b)
  );
  const lag = zoom(full, shortest, Math.min(spacing, 2 * step));
  return full(0) <= SLIGHT * full(lag) ? 0 : Number(lag.toFixed(6));
}

/** On ever finer grids about the best so far. */
function zoom(cost: (lag: number) => number, start: number, reach: number): number {
  let best = start, least = cost(start);
  for (let turn = 0; turn < ZOOMS; turn++, reach /= POINTS_A_ZOOM) {
    const centre = best;
    for (let k = -POINTS_A_ZOOM; k <= POINTS_A_ZOOM; k++) {
      const lag = centre + k * reach / POINTS_A_ZOOM, own = k ? cost(lag) : least;
      if (own < least) [best, least] = [lag, own];
    }
  }
  return best;
}
