/** What a device of each kind would record of one round. */

/** One anchor's part in a round. `miss` and `sigma` are in metres, or for strengths in decibels. */
export interface Hearing {
  to: string;
  length: number;
  miss: number;
  sigma?: number;
}

export type Recorder = (
  time: number,
  tag: string,
  round: Hearing[],
) => Record<string, string | number | undefined>[];

/** Of sound, and the level and exponent of the path loss. */
export const SPEED = 343, LAW = [-55, 2.8];
/** In metres: a strength rises no further within this distance. */
const NEAR_FIELD = 0.5;

export const RECORDERS: Record<string, Recorder> = {
  distances: (time, from, round) =>
    round.map(({ to, length, miss, sigma }) => (
      { time, from, to, distance: Math.abs(length + miss), sigma }
    )),
  arrivals: (time, tag, round) =>
    round.map(({ to, length, miss, sigma }) => ({
      event: `${tag}-${time}`,
      tag,
      receiver: to,
      arrival: time + (length + miss) / SPEED,
      sigma: sigma && sigma / SPEED,
    })),
  differences: (time, from, [base, ...others]) =>
    others.map(({ to, length, miss, sigma }) => ({
      time,
      from,
      to,
      reference: base.to,
      difference: length + miss - base.length - base.miss,
      sigma: sigma && Math.hypot(sigma, base.sigma!),
    })),
  strengths: (time, from, round) =>
    round.map(({ to, length, miss, sigma }) => {
      const rssi = LAW[0] - 10 * LAW[1] * Math.log10(Math.max(length, NEAR_FIELD)) + miss;
      return { time, from, to, rssi, sigma };
    }),
};
