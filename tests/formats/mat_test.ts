import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { InputError } from "../../src/errors.ts";
import { encodeMat } from "../../src/io/mat/encode.ts";
import { formatMatProblem, readMatProblem } from "../../src/io/mat/mod.ts";
import { bytesOf, inFolder, mutations, needs, python } from "./support.ts";

function matrix(...rows) {
  const values = Float64Array.from(rows[0].flatMap((_, j) => rows.map((row) => row[j])));
  return { kind: "dense", rows: rows.length, columns: rows[0].length, values };
}

const struct = (fields) => ({ kind: "struct", fields });
const VARIABLES = {
  sDim: 2,
  noOfSensors: 2,
  noOfAnchors: 3,
  xMatrix0: matrix([3, 6, 0, 9, 0], [4, 8, 0, 0, 9]),
  distanceMatrix0: matrix([0, 5, 5, 7, 0], [0, 0, 10, 0, 6]),
};
const READINGS = ["1-2 5", "1-3 5", "1-4 7", "2-3 10", "2-5 6"];

function read(changes = {}) {
  const variables = Object.entries({ ...VARIABLES, ...changes }).filter(([, value]) =>
    value !== null
  );
  return readMatProblem(bytesOf(encodeMat(Object.fromEntries(variables))), "p.mat");
}

const readings = ({ ranges: { ids, from, to, distance } }) =>
  Array.from(distance, (value, k) => `${ids[from[k]]}-${ids[to[k]]} ${value}`).sort();

/** The header, then each variable as a compressed element. */
function compressed(content) {
  const [header, ...variables] = content;
  return bytesOf([
    header,
    ...variables.flatMap((variable) => {
      const packed = deflateSync(variable);
      return [new Uint8Array(Uint32Array.of(15, packed.length).buffer), packed];
    }),
  ]);
}

Deno.test("nodes are 1 to n, with the anchors last and the sensors' columns a truth", () => {
  const problem = read();
  assert.deepEqual(problem.ranges.ids, ["1", "2", "3", "4", "5"]);
  assert.deepEqual(readings(problem), READINGS);
  assert.deepEqual(problem.anchors, {
    ids: ["3", "4", "5"],
    dim: 2,
    coordinates: Float64Array.of(0, 0, 9, 0, 0, 9),
  });
  assert.deepEqual([...problem.truth.coordinates.slice(0, 4)], [3, 4, 6, 8]);
  assert.deepEqual([problem.options, problem.notes], [{ dim: 2 }, []]);
});

Deno.test(
  "SciPy's files are read in every storage",
  needs("scipy"),
  inFolder((folder) => {
    python(
      folder,
      `
D = np.array([[0, 5, 5, 7, 0], [0, 0, 10, 0, 6]]); X = np.array([[3, 6, 0, 9, 0], [4, 8, 0, 0, 9]])
for kind in "i1 u1 i2 u2 i4 u4 i8 u8 f4 f8 sparse".split():
  store = (lambda a: sp.csc_matrix(a.astype(float))) if kind == "sparse" else lambda a: a.astype(kind)
  for packed in (False, True):
    savemat(f"{kind}{packed}.mat", {
      "words": np.array(["a", 1], dtype=object), "z": 1j, "noise": np.random.default_rng(1).random((9, 9, 9)),
      "sDim": np.uint8(2), "noOfSensors": 2, "noOfAnchors": 3, "xMatrix0": store(X), "distanceMatrix0": store(D),
      "pars": {"SDPsolver": "sedumi", "inner": {"a": 1}, "none": [], "minDegree": np.uint8(6)},
    }, do_compression=packed)`,
    );
    const files = [...Deno.readDirSync(folder)];
    assert.equal(files.length, 22);
    for (const { name } of files) {
      const problem = readMatProblem(Deno.readFileSync(`${folder}/${name}`), name);
      assert.deepEqual(problem, read({ pars: struct({ minDegree: 6 }) }), name);
    }
  }),
);

Deno.test(
  "arrays that are not real matrices are refused",
  needs("scipy"),
  inFolder((folder) => {
    python(
      folder,
      `
D = np.array([[0, 5.0]])
for name, value in {"logical": D > 0, "complex": D * 1j, "dimensions": np.ones((2, 2, 2)), "cell": D.astype(object)}.items():
  savemat(name, {"distanceMatrix0": value}, appendmat=False)`,
    );
    for (const name of ["logical", "complex", "dimensions", "cell"]) {
      const bytes = Deno.readFileSync(`${folder}/${name}`);
      assert.throws(() => readMatProblem(bytes, "a"), new RegExp(`${name}.*save it as a real`));
    }
  }),
);

Deno.test("a big-endian file is read", () => {
  const words = (...values) => values.flatMap((value) => [0, value >> 16, value >> 8, value]);
  const bytes = Uint8Array.of(
    ...bytesOf(["MATLAB 5.0".padEnd(124), "\x01\x00MI"]),
    ...words(14, 64, 6, 8, 6, 0, 5, 8, 1, 2, 1, 15),
    ...bytesOf(["distanceMatrix0\0"]),
    // A small element of two int16.
    ...words((4 << 16) | 3, 258),
  );
  assert.deepEqual(readings(readMatProblem(bytes, "a")), ["1-2 258"]);
});

Deno.test("what is plainly meant is read, with a note where it was not said", () => {
  const square = matrix(
    [0, 5, 5, 7, 0],
    [5, 0, 10, 0, 0],
    [5, 10, 0, 0, 0],
    [7, 0, 0, 0, 0],
    [0, 6, 0, 0, 0],
  );
  for (
    const [changes, note] of [
      [{ noOfAnchors: 8 }, /noOfAnchors is 8.*taking 2 sensors and 3 anchors/],
      [{ noOfSensors: 4 }, /noOfSensors is 4.*taking 2 sensors and 3 anchors/],
      [{ sDim: null, noOfSensors: null, noOfAnchors: null }, /^$/],
      [{ distanceMatrix0: square }, /^$/],
      [{ distanceMatrix0: matrix([1, 5, 5, 7, NaN], [0, 0, 10, Infinity, 6]) }, /skipped.*: 3$/],
      [{ xMatrix0: matrix([3, 4], [6, 8], [0, 0], [9, 0], [0, 9]) }, /transposed/],
    ]
  ) {
    const problem = read(changes);
    assert.deepEqual(readings(problem), READINGS);
    assert.deepEqual([problem.anchors, problem.truth], [read().anchors, read().truth]);
    assert.match(problem.notes.join(), note);
  }
  const twice = read({ distanceMatrix0: matrix([0, 5, 5, 7, 0], [4, 0, 10, 0, 6]) });
  assert.deepEqual(readings(twice), ["1-2 4", ...READINGS]);
  assert.match(twice.notes[0], /not symmetric/);
  assert.match(read({ xMatrix0: null }).notes[0], /--anchors/);
});

Deno.test("anchors alone, or with zeros or NaN for the sensors, give no truth", () => {
  for (const sensors of [[], [0, 0], [NaN, NaN]]) {
    const problem = read({ xMatrix0: matrix([...sensors, 0, 9, 0], [...sensors, 0, 0, 9]) });
    assert.deepEqual([problem.anchors, problem.truth], [read().anchors, undefined]);
  }
});

Deno.test("pars sets the options that have a flag", () => {
  for (
    const [pars, options, note] of [
      [
        { minDegree: 5, objSW: 3, noisyFac: 1, eps: 1e-5 },
        { minDegree: 5, objective: "l1-spread" },
        /^$/,
      ],
      [
        { minDegree: 100, objSW: 2, noisyFac: 0 },
        { minDegree: "all", objective: "l1-spread" },
        /objSW 2 as 3/,
      ],
      [{ objSW: 0, noisyFac: 0 }, { objective: "l1" }, /^$/],
      [{ minDegree: 2.5, objSW: "l1" }, {}, /ignoring pars.minDegree.*ignoring pars.objSW/],
    ]
  ) {
    const problem = read({ pars: struct(pars) });
    assert.deepEqual(problem.options, { dim: 2, ...options });
    assert.match(problem.notes.join(), note);
  }
});

Deno.test("a problem with no plain meaning is refused", () => {
  for (
    const [changes, message] of [
      [{ distanceMatrix0: null }, /p\.mat: distanceMatrix0 is missing.*holds sDim, /],
      [{ distanceMatrix0: "5" }, /distanceMatrix0 is text/],
      [{ distanceMatrix0: matrix([0, -5, 5, 7, 0], [0, 0, 1, 0, 6]) }, /\(1, 2\) is -5/],
      [{ distanceMatrix0: matrix([0, 0, 0, 0, 0], [0, 0, 0, 0, 0]) }, /no distance/],
      [{ distanceMatrix0: matrix([0], [1]) }, /is 2 × 1/],
      [{ distanceMatrix0: matrix([0, 1], [1, 0]) }, /noOfAnchors is 3, but/],
      [{ noOfSensors: 3, noOfAnchors: 2 }, /noOfSensors is 3 and noOfAnchors is 2, but/],
      [{ noOfSensors: 2.5 }, /noOfSensors is 2.5/],
      [{ sDim: 4 }, /sDim is 4/],
      [{ sDim: 3 }, /xMatrix0 is 2 × 5; it needs 3 rows/],
      [{ xMatrix0: matrix([0, 1, 2, 3], [0, 1, 2, 3]) }, /5 nodes or the 3 anchors/],
      [{ xMatrix0: matrix([0, 1, 2], [0, 1, Infinity]) }, /xMatrix0\(2, 3\) is Infinity/],
    ]
  ) assert.throws(() => read(changes), { name: "InputError", message });
});

Deno.test("other formats and truncated files get their remedy", () => {
  const refused = (bytes, message) =>
    assert.throws(() => readMatProblem(bytes, "a"), { name: "InputError", message });
  refused(bytesOf(["MATLAB 7.3 MAT-file".padEnd(124), "\x00\x02IM"]), /7\.3.*save\('-v7'/);
  refused(bytesOf(["# Created by Octave 7.3.0\n"]), /Octave's own format.*save\('-v7'/);
  refused(bytesOf(["from,to,distance\n"]), /not a MAT-file/);
  // The distances come last, so even a cut between two variables loses them.
  for (const whole of [bytesOf(encodeMat(VARIABLES)), compressed(encodeMat(VARIABLES))]) {
    assert.deepEqual(readings(readMatProblem(whole, "a")), READINGS);
    for (let length = 0; length < whole.length; length++) {
      refused(whole.slice(0, length), /cut short; copy or save it again|is missing/);
    }
  }
});

Deno.test("a variable that unpacks past its declared size is refused", () => {
  const [header, variable] = encodeMat({ distanceMatrix0: VARIABLES.distanceMatrix0 });
  const swollen = new Uint8Array(1 << 20);
  swollen.set(variable);
  assert.throws(() => readMatProblem(compressed([header, swollen]), "a"), /does not unpack/);
});

Deno.test("a garbled file is read as a valid problem or refused", () => {
  const content = [...formatMatProblem(read(), { minDegree: 4, objSW: 1 })];
  const alphabet = [0, 1, 2, 4, 5, 6, 8, 9, 14, 15, 17, 127, 128, 255];
  let accepted = 0;
  for (const [whole, count] of [[bytesOf(content), 8000], [compressed(content), 1000]]) {
    for (const bytes of mutations(whole, alphabet, count)) {
      let ranges;
      try {
        ({ ranges } = readMatProblem(bytes, "a"));
      } catch (error) {
        assert.ok(error instanceof InputError, error);
        continue;
      }
      accepted++;
      assert.ok([...ranges.from, ...ranges.to].every((node) => ranges.ids[node]));
      assert.ok(ranges.distance.every((value) => value > 0 && value < Infinity));
    }
  }
  assert.ok(accepted > 100);
});

Deno.test(
  "SciPy opens a written problem, with the anchors last",
  needs("scipy"),
  inFolder((folder) => {
    const points = (ids, ...values) => ({ ids, dim: 2, coordinates: Float64Array.from(values) });
    const problem = {
      ranges: {
        ids: ["A", "t", "s", "B"],
        from: Int32Array.of(0, 1, 2, 0, 2),
        to: Int32Array.of(1, 2, 1, 3, 3),
        distance: Float64Array.of(1, 2, 3, 4, 5),
      },
      anchors: points(["A", "B"], 0, 0, 9, 0),
      truth: points(["A", "s", "t"], 0, 0, 1, 2, 3, 4),
    };
    Deno.writeFileSync(`${folder}/a.mat`, bytesOf(formatMatProblem(problem, { noisyFac: 0.1 })));
    const found = python(
      folder,
      `
m = loadmat("a.mat", simplify_cells=True)
print(json.dumps([m["sDim"], m["noOfSensors"], m["noOfAnchors"], m["pars"],
  m["xMatrix0"].tolist(), m["distanceMatrix0"].toarray().tolist()]))`,
    );
    assert.deepEqual(found, [2, 2, 2, { noisyFac: 0.1 }, [[1, 3, 0, 9], [2, 4, 0, 0]], [[
      0,
      2.5,
      0,
      5,
    ], [0, 0, 1, 0]]]);
  }),
);
