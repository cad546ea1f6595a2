import { Random } from "../../src/network/random.ts";
import { madeUp } from "./solutions.ts";

const STATIONS = [[0, 0, 0], [40, 0, 6], [40, 30, 0], [0, 30, 6]];

/** Each tag goes round the middle of the stations, the first on the widest ring. */
export function onRing(tag, share) {
  const [angle, size] = [2 * Math.PI * share, 1 / (1 + tag / 2)];
  return [20 + 16 * size * Math.cos(angle), 15 + 12 * size * Math.sin(angle), 3 + Math.sin(angle)];
}

/**
 * A made-up track. `placeOf` and `statusOf` take a tag's number and the share of the rounds that
 * has passed; a status of null leaves the fix out.
 */
export function madeUpTrack({
  tags = ["cart", "drone"],
  rounds = 100,
  dim = 2,
  noise = 0,
  placeOf = onRing,
  statusOf = (_tag, _share) => "located",
  timeOf = (round) => round / 10,
  stampOf = (time) => time.toFixed(2),
} = {}) {
  const random = new Random(1);
  const points = STATIONS
    .map((place, k) => ({ id: `A${k}`, place, status: "anchor", time: NaN, error: NaN }));
  tags.forEach((id, tag) => {
    for (let round = 0; round < rounds; round++) {
      const status = statusOf(tag, round / rounds);
      if (!status) continue;
      const lost = status === "unlocated" ? NaN : 0;
      const place = placeOf(tag, round / rounds).map((x) => x + noise * random.normal() + lost);
      points.push({ id, place, status, time: timeOf(round), error: 0.1 + lost });
    }
  });
  const coordinates = Float64Array.from(points.flatMap(({ place }) => place.slice(0, dim)));
  const shape = dim === 2 ? [0.7, 0.2, 0.2, 0.3] : [0.3, 0.1, 0, 0.1, 0.2, 0, 0, 0, 0.5];
  const { residuals, report } = madeUp().solution;
  return {
    ids: points.map(({ id }) => id),
    dim,
    coordinates,
    unrefined: coordinates.map((x) => x + 1),
    status: points.map(({ status }) => status),
    error: Float64Array.from(points, ({ error }) => error),
    covariance: Float64Array.from(points.flatMap(({ error }) => shape.map((x) => x * error ** 2))),
    time: Float64Array.from(points, ({ time }) => time),
    stamps: points.map(({ time }) => Number.isNaN(time) ? "" : stampOf(time)),
    residuals: {
      ...residuals,
      from: residuals.from.map((k) => k % points.length),
      to: residuals.to.map((k) => k % points.length),
      stamps: Array.from(residuals.from, () => "0"),
    },
    report,
  };
}

/** The first tag is silent in the second quarter, and the second is ambiguous in the third. */
export function eventful(tag, share) {
  if (tag === 0 && share >= 0.25 && share < 0.5) return null;
  return tag === 1 && share >= 0.5 && share < 0.75 ? "ambiguous" : "located";
}
