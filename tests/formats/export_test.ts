import assert from "node:assert/strict";
import { formatRelaxation } from "../../src/io/write/mod.ts";
import { localize } from "../../src/localize.ts";
import { Random } from "../../src/network/random.ts";
import { bytesOf, inFolder, KNOWN_SDP, near, needs, python } from "./support.ts";

/** Takes SeDuMi's form at its word, min c·x with A x = b and x in K, and has CSDP solve that. */
const SOLVE_AS_SEDUMI = `
import subprocess
m = loadmat("r.mat"); A = m["A"].toarray(); b = m["b"].ravel(); c = m["c"].ravel()
linear = int(m["K"]["l"].item().item()); sizes = m["K"]["s"].item().ravel().astype(int).tolist()
blocks = [-linear] * (linear > 0) + sizes
places = [(k + 1, i + 1, j + 1) for k, n in enumerate(blocks)
          for j in range(abs(n)) for i in ([j] if n < 0 else range(n))]
assert A.shape == (len(b), len(places)) and len(c) == len(places)
at = {place: k for k, place in enumerate(places)}
rows = np.vstack([-c, A])
assert (rows == rows[:, [at[k, j, i] for k, i, j in places]]).all()
with open("r.dat-s", "w") as out:
  print(len(b), len(blocks), " ".join(map(str, blocks)), " ".join(map(str, b)), sep="\\n", file=out)
  for r, k in zip(*rows.nonzero()):
    if places[k][1] <= places[k][2]: print(r, *places[k], rows[r, k], file=out)
assert subprocess.run(["csdp", "r.dat-s", "r.sol"], capture_output=True).returncode in (0, 3)
first, *entries = open("r.sol")
y = -np.array(first.split(), float); x = np.zeros(len(c))
for which, k, i, j, value in map(str.split, entries):
  if which == "2": x[at[int(k), int(i), int(j)]] = x[at[int(k), int(j), int(i)]] = float(value)
`;

async function save(problem, path) {
  Deno.writeFileSync(path, bytesOf(await formatRelaxation(problem, path)));
}

Deno.test(
  "SeDuMi's y is ours, and its optimum is ours negated",
  needs("scipy", "csdp"),
  inFolder(async (folder) => {
    await save(KNOWN_SDP, `${folder}/r.mat`);
    const found = python(folder, SOLVE_AS_SEDUMI + "print(json.dumps([c @ x, b @ y, *y, *x]))");
    [-12, -12, 3, 5, -1 / 3, 2, 3, 0, 0.5, 0.5, 0.5, 0.5].forEach((value, k) =>
      near(found[k], value)
    );
  }),
);

/** Six sensors and four anchors, away from the origin and from unit size, with 1% noise. */
function network() {
  const random = new Random(3);
  const corners = [[0, 0], [1, 0], [0, 1], [1, 1.5]];
  const points = [
    ...corners,
    ...Array.from({ length: 6 }, () => [random.uniform(), random.uniform()]),
  ]
    .map(([x, y]) => [100 + 30 * x, -50 + 20 * y]);
  const ids = points.map((_, k) => `n${k}`);
  const pairs = ids.flatMap((_, i) => i < 4 ? [] : ids.slice(0, i).map((_, j) => [i, j]));
  const length = ([i, j]) => Math.hypot(points[i][0] - points[j][0], points[i][1] - points[j][1]);
  return {
    ranges: {
      ids,
      from: Int32Array.from(pairs, ([i]) => i),
      to: Int32Array.from(pairs, ([, j]) => j),
      distance: Float64Array.from(pairs, (pair) => length(pair) * (1 + 0.01 * random.normal())),
    },
    anchors: {
      ids: ids.slice(0, 4),
      dim: 2,
      coordinates: Float64Array.from(points.slice(0, 4).flat()),
    },
  };
}

const READ_OUT = {
  "r.mat": SOLVE_AS_SEDUMI + `
r = loadmat("r.mat", simplify_cells=True)["readout"]
v = {"x": x, "y": y}[r["source"]]
X = r["origin"][:, None] + r["basis"] @ v[r["index"].astype(int) - 1]
print(json.dumps([b @ y, dict(zip(r["ids"], X.T.tolist()))]))`,
  "r.dat-s": `
import subprocess
assert subprocess.run(["csdp", "r.dat-s", "r.sol"], capture_output=True).returncode in (0, 3)
lines = [line.split() for line in open("r.dat-s")]
data = [line for line in lines if line[0] != "*"]
noted = lambda word: [line[2:] for line in lines if line[:2] == ["*", word]]
first, *entries = map(str.split, open("r.sol"))
v = y = np.array(first, float)
if "dual" in noted("A")[0]:
  Z = np.zeros((int(data[2][0]),) * 2)
  for which, k, i, j, value in entries:
    if which == "2" and k == "1": Z[int(i) - 1, int(j) - 1] = Z[int(j) - 1, int(i) - 1] = value
  v = Z.ravel()
origin, basis = np.array(noted("origin")[0], float), np.array(noted("basis"), float)
print(json.dumps([np.array(data[3], float) @ y,
  {name: (origin + v[np.array(index, int) - 1] @ basis).tolist() for *index, name in noted("index")}]))`,
};

for (const method of ["sfsdp", "fsdp"]) {
  for (const [file, code] of Object.entries(READ_OUT)) {
    const name = `${method}'s ${file}, solved elsewhere, gives our optimum and positions`;
    Deno.test(
      name,
      needs("scipy", "csdp"),
      inFolder(async (folder) => {
        const { ranges, anchors } = network();
        const { ids, coordinates, report } = await localize(ranges, {
          anchors,
          method,
          minDegree: "all",
          objective: "l1",
          refine: false,
          onRelaxation: (problem) => save(problem, `${folder}/${file}`),
        });
        const [optimum, positions] = python(folder, code);
        const sign = (method === "fsdp") === (file === "r.mat") ? 1 : -1;
        near(sign * optimum, report.sdp.objective, 1e-4);
        assert.deepEqual(Object.keys(positions).sort(), ids.slice(4));
        for (const [id, point] of Object.entries(positions)) {
          point.forEach((value, axis) =>
            near(value, coordinates[2 * ids.indexOf(id) + axis], 1e-4)
          );
        }
      }),
    );
  }
}
