import assert from "node:assert/strict";
import { nativeKernels } from "../../ffi/lapack.ts";
import { openLibrary } from "../../ffi/library.ts";
import { InputError } from "../../src/errors.ts";
import { backend, loadBackend } from "../../src/linalg/backend.ts";
import { portableKernels } from "../../src/linalg/portable.ts";
import { Random } from "../../src/network/random.ts";
import { assertClose, randomArray, times } from "./matrices.ts";

const { library } = backend(),
  native = library && nativeKernels(openLibrary(library), portableKernels.eigen);
const ignore = !native && !Deno.env.get("CI");

/** Calls one kernel on both back ends, with copies of the same arrays, and compares the last. */
function compare(name, ...inputs) {
  const [first, second] = [native, portableKernels].map((kernels) => {
    const copies = inputs.map((input) => input.slice?.() ?? input);
    kernels[name](...copies);
    return copies.findLast((input) => input instanceof Float64Array);
  });
  assertClose(first, second, 1e-10, name);
}

function dominant(n, at, stride, random) {
  const a = randomArray(at + stride * n, random);
  for (let k = 0; k < n; k++) a[at + k * (stride + 1)] = 4 * n;
  return a;
}

Deno.test("native and portable kernels agree, at any offset and stride", { ignore }, () => {
  const random = new Random(1);
  for (let round = 0; round < 40; round++) {
    const [m, n, k] = [0, 0, 0].map(() => 1 + random.below(24)), at = random.below(5), s = 26;
    const [a, b, c] = [0, 0, 0].map(() => randomArray(at + s * s, random));
    const [flipA, flipB] = [round % 2 === 0, round % 4 < 2], l = dominant(n, at, s, random);
    compare("gemm", flipA, flipB, m, n, k, 0.7, a, at, s, b, at, s, round % 3, c, at, s);
    compare("syrk", n, k, -1.5, a, at, s, c, at, s);
    compare("trsm", flipA, m, n, l, at, s, b, at, s);
    compare("potrf", n, l, at, s);
    compare("substitute", flipA, s, n, l, at, c, at);
    compare("potri", n, l, at, s);
    compare("gemv", m, n, a, at, b, c);
    compare("axpy", n, 0.3, a, at, c, 1);
  }
});

for (const [name, kernels] of Object.entries({ native, portable: portableKernels })) {
  Deno.test(`${name} eigenpairs rise, and satisfy Av = λv`, { ignore: !kernels && ignore }, () => {
    const random = new Random(2);
    for (const n of [1, 2, 3, 9, 30]) {
      const a = randomArray(n * n, random), values = new Float64Array(n), vectors = a.slice();
      for (let j = 0; j < n; j++) for (let i = 0; i < j; i++) a[i + j * n] = a[j + i * n];
      kernels.eigen(n, a.slice(), 0, n, values, vectors, 0);
      assert.deepEqual(values, values.toSorted());
      values.forEach((value, k) => {
        const v = vectors.slice(k * n, (k + 1) * n);
        assertClose(Math.hypot(...v), 1, 1e-12);
        assertClose(times(a, v), v.map((x) => value * x), 1e-11);
      });
    }
  });

  Deno.test(
    `${name} Cholesky refuses indefinite and NaN matrices`,
    { ignore: !kernels && ignore },
    () => {
      for (const bad of [-1, NaN]) {
        const a = dominant(20, 0, 20, new Random(3));
        a[7 * 21] = bad;
        assert.equal(kernels.potrf(20, a, 0, 20), false);
      }
    },
  );
}

Deno.test("a matrix that overruns its array never reaches native code", { ignore }, () => {
  const a = new Float64Array(16);
  assert.throws(() => native.potrf(5, a, 0, 5), RangeError);
  assert.throws(() => native.potrf(4, a, 1, 4), RangeError);
  assert.throws(
    () => native.gemm(false, false, 4, 4, 5, 1, a, 0, 4, a, 0, 5, 0, a, 0, 4),
    RangeError,
  );
  assert.throws(() => native.eigen(4, a, 3, 2, a, null, 0), RangeError);
});

Deno.test("a named library that does not load is an error, not a silent fallback", () => {
  assert.throws(() => loadBackend("/no/such/library.so"), InputError);
  assert.equal(loadBackend("portable").warning, null);
});

Deno.test("an eigenproblem on which LAPACK gives up is solved all the same", () => {
  function dsyevx_(...given) {
    given[4].fill(NaN); // The matrix is destroyed,
    given[11][0] = 1; // a value is found,
    given[19][0] = 1; // and `info` says that its vector did not converge.
  }
  const failing = nativeKernels({ symbols: { dsyevx_ } }, portableKernels.eigen);
  const values = new Float64Array(1), vectors = new Float64Array(2);
  failing.eigen(2, Float64Array.of(2, 1, 1, 2), 1, 1, values, vectors, 0);
  assertClose([values[0], vectors[0] * vectors[1]], [3, 0.5], 1e-12);
});

Deno.test("an eigenproblem with a NaN ends, with no finite answer", { ignore }, () => {
  const values = new Float64Array(1);
  native.eigen(3, new Float64Array(9).fill(NaN), 0, 1, values, new Float64Array(3), 0);
  assert.ok(Number.isNaN(values[0]));
});
