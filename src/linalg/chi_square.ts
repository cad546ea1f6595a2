/** The steps of the quadrature, and in the density's widths how far they reach. */
const STEPS = 20_000, REACH = 20;

/** The value that χ² stays under with the given probability. The freedom may be a fraction. */
export function chiSquareQuantile(probability: number, freedom: number): number {
  // In the log of χ²/ν the density is exp(ν/2 · (t + 1 − eᵗ)), which is smooth and has one peak.
  const width = Math.sqrt(2 / freedom);
  const first = -REACH * (width + width * width),
    last = Math.log1p(REACH * (width + width * width));
  const step = (last - first) / STEPS;
  const mass = new Float64Array(STEPS).map((_, k) => {
    const t = first + (k + 0.5) * step;
    return Math.exp(freedom / 2 * (t - Math.expm1(t)));
  });
  return freedom * Math.exp(first + step * stepsUpTo(probability, mass));
}

/** How many of the steps, with a fraction of the next, hold this share of the mass. */
export function stepsUpTo(share: number, mass: Float64Array): number {
  let left = share * mass.reduce((a, b) => a + b), step = 0;
  for (; left > mass[step]; step++) left -= mass[step];
  return step + left / mass[step];
}
