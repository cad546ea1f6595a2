import { Random } from "../../src/network/random.ts";

/**
 * A made-up solution and its truth, so that pictures are tested apart from the solver. The shares
 * `ambiguous`, `unlocated` and `outliers` are rounded up; `error` is in units of the node spacing.
 */
export function madeUp({
  nodes = 10,
  dim = 2,
  sides = [100, 70, 30],
  origin = [0, 0, 0],
  error = 0.02,
  ambiguous = 0,
  unlocated = 0,
  outliers = 0,
  seed = 1,
} = {}) {
  const random = new Random(seed);
  const spacing = (sides.slice(0, dim).reduce((a, b) => a * b) / nodes) ** (1 / dim);
  const ids = Array.from({ length: nodes }, (_, k) => `N${k}`);
  const status = ids.map((_, k) => {
    if (k < Math.max(3, Math.sqrt(nodes) / 2)) return "anchor";
    if (nodes - 1 - k < unlocated * nodes) return "unlocated";
    return nodes - 1 - k < (unlocated + ambiguous) * nodes ? "ambiguous" : "located";
  });
  const truth = new Float64Array(nodes * dim)
    .map((_, k) => origin[k % dim] + sides[k % dim] * random.uniform());
  const sigmas = status.map((name) =>
    name === "anchor" ? 0 : name === "unlocated" ? NaN : error * spacing * (0.5 + random.uniform())
  );
  const shaken = (factor) =>
    truth.map((value, k) => value + factor * sigmas[Math.floor(k / dim)] * random.normal() / 1.5);
  const coordinates = shaken(1);
  const errors = Float64Array.from(sigmas, (sigma, k) => status[k] === "located" ? sigma : NaN);
  const residuals = residualsOf(
    nearPairs(truth, dim, 1.6 * spacing),
    (a, b) => distance(coordinates, dim, a, b),
    { sigma: error * spacing, outliers, random },
  );
  const count = (name) => status.filter((other) => other === name).length;
  const solution = {
    ids,
    dim,
    coordinates,
    status,
    error: errors,
    covariance: Float64Array.from([...errors].flatMap((e) => covarianceOf(e, dim, random))),
    unrefined: shaken(15),
    residuals,
    report: {
      method: "sfsdp",
      noise: { model: "absolute", sigma: error * spacing },
      offset: 0,
      fit: "good",
      nodes: Object.fromEntries([...new Set(status)].map((name) => [name, count(name)])),
      warnings: [],
    },
  };
  return { solution, truth: { ids: [...ids], dim, coordinates: truth } };
}

/** Ids that would break out of text, an attribute, a script, a comment or XML itself. */
export const AWKWARD_TEXT = [
  "<b>x</b>",
  "</script><script>document.title='ran'</script>",
  "<img src=x onerror=\"document.title='ran'\">",
  "<!--<script>",
  "]]>&amp;\"'",
  "$&${x}`\\",
  "Zoë 東京 🛰",
  "a\0\x1b\u202e\ud800\uffff",
  "__proto__",
];

function covarianceOf(error, dim, random) {
  const along = Array.from({ length: dim }, () => random.normal());
  const length = Math.hypot(...along);
  return along.flatMap((a, i) =>
    along.map((b, j) => error ** 2 * (0.6 * a * b / length ** 2 + (i === j ? 0.4 / dim : 0)))
  );
}

function distance(coordinates, dim, a, b) {
  let sum = 0;
  for (let k = 0; k < dim; k++) sum += (coordinates[a * dim + k] - coordinates[b * dim + k]) ** 2;
  return Math.sqrt(sum);
}

/** Pairs that share a cell of either of two staggered grids. */
function nearPairs(coordinates, dim, side) {
  const pairs = new Set();
  const nodes = coordinates.length / dim;
  for (const shift of [0, 0.5]) {
    const cells = Map.groupBy(
      new Array(nodes).keys(),
      (k) =>
        coordinates.slice(k * dim, (k + 1) * dim).map((x) => Math.floor(x / side + shift)).join(),
    );
    for (const cell of cells.values()) {
      for (const a of cell) for (const b of cell) if (a < b) pairs.add(a * nodes + b);
    }
  }
  return [...pairs].map((pair) => [Math.floor(pair / nodes), pair % nodes]);
}

function residualsOf(pairs, lengthOf, { sigma, outliers, random }) {
  const fitted = Float64Array.from(pairs, ([a, b]) => lengthOf(a, b));
  const outlier = Uint8Array.from(
    fitted,
    (length, k) => length >= 0 && k * outliers % 1 < outliers,
  );
  const standardized = fitted.map((length, k) =>
    0 * length + random.normal() + outlier[k] * (6 + 20 * random.uniform())
  );
  return {
    from: Int32Array.from(pairs, ([a]) => a),
    to: Int32Array.from(pairs, ([, b]) => b),
    distance: fitted.map((length, k) => length + sigma * standardized[k]),
    fitted,
    standardized,
    outlier,
  };
}
