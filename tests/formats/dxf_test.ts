import assert from "node:assert/strict";
import { localize, writePositions } from "../../mod.ts";
import { positionsFormat } from "../../src/io/write/formats.ts";
import { survey } from "../adjustment/dense.ts";
import { denseInverse } from "../linalg/matrices.ts";
import { gap, placeOf } from "../localize/networks.ts";
import { inFolder, needs, python } from "./support.ts";

const READ = String.raw`
import ezdxf, re
from ezdxf.lldxf.encoding import decode_dxf_unicode
doc = ezdxf.readfile("a.dxf")
audit = doc.audit()
def shown(text):
    # As CAD draws it: control codes first, then escapes, whose halves may pair up.
    text = re.sub(r"%%(.)|\^(.)", lambda m: "%" if m[1] == "%" else "^" if m[2] == " " else "?", text)
    return decode_dxf_unicode(text).encode("utf-16", "surrogatepass").decode("utf-16")
def described(e):
    kind = e.dxftype()
    at = [v.dxf.location for v in e.vertices] if kind == "POLYLINE" else [
        e.dxf.get(name) for name in ("location", "insert", "center", "start", "end") if e.dxf.is_supported(name)]
    return {"kind": kind, "layer": e.dxf.layer, "at": [list(p) for p in at], "text": shown(e.dxf.text) if kind == "TEXT" else None}
print(json.dumps({"faults": len(audit.errors) + len(audit.fixes), "layers": [l.dxf.name for l in doc.layers],
    "entities": [described(e) for e in doc.modelspace()]}))
`;
const AWKWARD = ["0\nEOF", "45%%d 5%", "a^Jb", "\\U+0041", "Zoë 東京 🛰", "%<x>%"];

for (const dim of [2, 3]) {
  Deno.test(
    `a ${dim}D drawing opens in ezdxf, with its points, ids and ellipses`,
    needs("ezdxf"),
    inFolder(async (folder) => {
      const { rows, places, anchors } = survey(dim, 4), at = [11, 27, 4].slice(0, dim);
      const named = (id) => AWKWARD[id.slice(1) - 4] ?? id;
      const all = [
        ...rows.map((
          { from, to, distance },
          k,
        ) => [named(from), named(to), distance + (k === 9 ? 2 : 0)]),
        ...["p0", "p1", "p2"].slice(0, dim).map((to) => [AWKWARD[5], to, gap(at, places[to])]),
        ["lost", "too", 1],
      ];
      const solution = await localize(all, { anchors, sigma: 0.01, noise: "absolute" });
      await writePositions(`${folder}/a.dxf`, solution, { depth: true });
      const { faults, layers, entities } = python(folder, READ, "ezdxf");
      assert.equal(faults, 0);
      assert.ok(entities.every(({ layer }) => layers.includes(layer)));
      const ofKind = (kind, layer) =>
        entities.filter((e) => e.kind === kind && (!layer || e.layer === layer));
      const ids = solution.ids.slice(0, -2), solid = (place) => [...place, 0].slice(0, 3);
      assert.deepEqual(ofKind("TEXT").map(({ text }) => text), ids);
      assert.deepEqual(
        ofKind("POINT").map(({ layer, at }) => [layer, at[0]]),
        ids.map((id, k) => [solution.status[k].toUpperCase(), solid(placeOf(solution, id))]),
      );
      assert.deepEqual([ofKind("LINE", "RANGES").length, ofKind("LINE", "OUTLIERS").length], [
        all.length - 2,
        1,
      ]);
      assert.deepEqual(ofKind("CIRCLE").map(({ at }) => at[0]), [
        solid(solution.alternative.filter(Number.isFinite)),
      ]);

      const located = ids.filter((_, k) => solution.status[k] === "located");
      assert.equal(ofKind("POLYLINE", "ELLIPSES").length, located.length);
      ofKind("POLYLINE").forEach(({ at }, k) => {
        const own = solution.covariance.subarray(dim * dim * ids.indexOf(located[k]));
        const [xx, xy, , yy] = denseInverse([own[0], own[1], own[dim], own[dim + 1]], 2);
        for (const vertex of at) {
          const [x, y] = placeOf(solution, located[k]).map((value, axis) => vertex[axis] - value);
          assert.ok(Math.abs(xx * x * x + 2 * xy * x * y + yy * y * y - 5.9915) < 1e-3);
        }
      });
    }),
  );
}

Deno.test("a drawing has no place for latitudes or times", () => {
  assert.throws(() => positionsFormat("a.dxf", { isGeographic: true }), /dxf cannot hold latitude/);
  assert.throws(() => positionsFormat("a.dxf", { isTrack: true }), /no place for a track's times/);
});
