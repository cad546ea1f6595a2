import assert from "node:assert/strict";
import { Random } from "../../src/network/random.ts";

export const decode = (bytes) => new TextDecoder().decode(bytes);

export function bytesOf(content) {
  const encoder = new TextEncoder();
  const parts = [...content].map((part) => typeof part === "string" ? encoder.encode(part) : part);
  return Uint8Array.from(parts.flatMap((part) => [...part]));
}

export const textOf = (content) => decode(bytesOf(content));

export function near(found, expected, tolerance = 1e-5) {
  const close = Math.abs(found - expected) <= tolerance * (1 + Math.abs(expected));
  assert.ok(close, `${found} is not ${expected}`);
}

/** Hands the test an empty folder of its own. */
export function inFolder(test) {
  return async () => {
    const folder = await Deno.makeTempDir();
    try {
      await test(folder);
    } finally {
      await Deno.remove(folder, { recursive: true });
    }
  };
}

export const namesIn = (folder) => [...Deno.readDirSync(folder)].map(({ name }) => name).sort();

export async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    assert.ok(tries < 6000, `never happened: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

/** A Deno process that runs `code`, in which SRC stands for the source folder's URL. */
export function script(code, options = {}) {
  const source = code.replaceAll("SRC/", new URL("../../src/", import.meta.url).href);
  return new Deno.Command(Deno.execPath(), {
    args: ["eval", "--no-config", source],
    stdout: "piped",
    stderr: "piped",
    ...options,
  });
}

function attempt(command, args) {
  try {
    return new Deno.Command(command, { args }).outputSync();
  } catch {
    return null;
  }
}

const pythons = {};
export function pythonWith(library) {
  return pythons[library] ??= ["/usr/bin/python3", "python3"]
    .find((command) => attempt(command, ["-c", `import scipy, ${library}`])?.success) ?? "";
}

/** Test options: a missing program skips the test, except in CI, where it must fail. */
export function needs(...programs) {
  const has = (name) =>
    ["scipy", "ezdxf", "pandas"].includes(name)
      ? pythonWith(name)
      : attempt("sh", ["-c", `command -v ${name}`]).success;
  return { ignore: !Deno.env.get("CI") && !programs.every(has) };
}

/** Runs Python in the folder, and parses the JSON that it prints. */
export function python(folder, code, library = "scipy") {
  const preamble = "import json, numpy as np, scipy.sparse as sp\n" +
    "from scipy.io import loadmat, savemat\n";
  const options = { args: ["-c", preamble + code], cwd: folder };
  const run = new Deno.Command(pythonWith(library) || "python3", options).outputSync();
  assert.ok(run.success, decode(run.stderr));
  return JSON.parse(decode(run.stdout) || "null");
}

/** Entries are [matrix, block, row, column, value], counted from 0. */
export function sdp(cost, blockSizes, entries) {
  const [matrix, block, row, column] = [0, 1, 2, 3]
    .map((k) => Int32Array.from(entries, (entry) => entry[k]));
  return {
    cost: Float64Array.from(cost),
    blockSizes: Int32Array.from(blockSizes),
    matrix,
    block,
    row,
    column,
    value: Float64Array.from(entries, (entry) => entry[4]),
  };
}

/**
 * Minimise y1 + 2 y2 + 3 y3 with y2 ≥ 5, y1 I ⪰ [2 1; 1 2], y3 ≥ −1/3 and y1 ≥ 0: the answer is
 * y = (3, 5, −1/3), at 12. One entry is split between the triangles, and a matrix block lies
 * between two diagonal ones.
 */
export const KNOWN_SDP = sdp([1, 2, 3], [-1, 2, -2], [
  [1, 1, 0, 0, 1],
  [1, 1, 1, 1, 1],
  [0, 1, 0, 0, 2],
  [0, 1, 1, 1, 2],
  [0, 1, 0, 1, 0.25],
  [0, 1, 1, 0, 0.75],
  [2, 0, 0, 0, 1],
  [0, 0, 0, 0, 5],
  [3, 2, 0, 0, 1],
  [0, 2, 0, 0, -1 / 3],
  [1, 2, 1, 1, 1],
]);

/** An anchor, two sensors with awkward names and digits, and an unlocated node. */
export function sampleSolution(dim = 2) {
  const points = [[0, -1e-300, 7], [0.1 + 0.2, 6378137.123456789, 1e21], [1 / 3, 2, 3], []];
  const block = (scale) =>
    Array.from({ length: dim * dim }, (_, k) => scale * (k % (dim + 1) ? 1 : 4 + k));
  return {
    ids: ["007", '=Zoë, "B"', "tag 😀 5%", "lost"],
    dim,
    coordinates: Float64Array.from(
      points.flatMap((point) => Array.from({ length: dim }, (_, axis) => point[axis] ?? NaN)),
    ),
    status: ["anchor", "located", "ambiguous", "unlocated"],
    error: Float64Array.of(NaN, 0.25, 0.5, NaN),
    covariance: Float64Array.from([NaN, 1, 2, NaN].flatMap(block)),
    residuals: {
      from: Int32Array.of(0, 2),
      to: Int32Array.of(1, 3),
      distance: Float64Array.of(2, 3),
      fitted: Float64Array.of(2.5, NaN),
      standardized: Float64Array.of(-4, NaN),
      outlier: Uint8Array.of(1, 0),
    },
    report: { method: "sfsdp", warnings: ["</script>"] },
  };
}

/** Seeded copies of `bytes`, each cut short or with a few bytes replaced by some of `alphabet`. */
export function* mutations(bytes, alphabet, count) {
  const random = new Random(bytes.length);
  for (let k = 0; k < count; k++) {
    const copy = bytes.slice(0, k % 10 ? bytes.length : random.below(bytes.length));
    for (let changes = 1 + random.below(3); changes > 0; changes--) {
      copy[random.below(copy.length)] = alphabet[random.below(alphabet.length)];
    }
    yield copy;
  }
}
