// Every kind of reading under every command.
import assert from "node:assert/strict";
import { analyze } from "../../mod.ts";
import { inScratch, records, sfsdp } from "../commands/harness.ts";
import { gap } from "../localize/networks.ts";
import { anchorsCsv } from "../track/walks.ts";
import { COMMANDS, figures, KINDS, logOf, walk } from "./logs.ts";
import { csv, RING, SPEED } from "./scenes.ts";

function assertHonest(fixes, most, what = "") {
  const found = figures(fixes), { located, miss, boldness } = found;
  assert.ok(
    located > 0.85 && miss < most && boldness > 0.4 && boldness < 1.5,
    `${what} ${JSON.stringify(found)}`,
  );
}

/** In the kind's noise. */
const OFFSETS = { A: 0, B: 5, C: -4, D: 3, E: -5, F: 2, G: -3, H: 2 };
const shifted = (by, sigma) =>
  Object.entries(RING).map(([id, [x, y]], k) => ({
    id,
    x: x + by * (1 + 0.2 * (-1) ** k),
    y: y - by,
    sigma,
  }));

for (const [name, kind] of Object.entries(KINDS)) {
  for (const [command, run] of Object.entries(COMMANDS)) {
    Deno.test(`${name} under ${command}: a place for each round, with honest errors and no false alarm`, async () => {
      const { fixes, warnings } = await run(kind);
      assert.equal(fixes.length, 120);
      assertHonest(fixes, kind.most);
      assert.doesNotMatch(warnings, /look/);
    });

    Deno.test(`${name} under ${command}: a sigma for each reading weighs it`, async () => {
      const spread = (id, random) => id === "A" || random.uniform() < 0.5 ? 0.3 : 3;
      const bare = {
        ...kind,
        records: (...args) => kind.records(...args).map((each) => ({ ...each, sigma: undefined })),
      };
      const [weighted, even] = [await run(kind, { spread }), await run(bare, { spread })];
      assertHonest(weighted.fixes, 0.85 * figures(even.fixes).miss);
      if (weighted.report) {
        assert.ok(
          weighted.report.noise.model === "weighted" &&
            Math.abs(weighted.report.noise.sigma - 1) < 0.15,
        );
      }
    });

    Deno.test(`${name} under ${command}: --offset each removes the anchors' offsets`, async () => {
      const { fixes, report } = await run(kind, { bias: (id) => OFFSETS[id] }, { offset: "each" });
      assertHonest(fixes.slice(60), 1.5 * kind.most);
      const { C, D } = Object.fromEntries(
        report?.offsets.map(({ id, value }) => [id, value / kind.noise]) ?? [],
      );
      if (report) assert.ok(Math.abs(D - C - 7) < 1.5, `${D - C}`);
    });

    Deno.test(`${name} under ${command}: an anchor's sigma is in the errors`, async () => {
      const by = Math.min(1, 3 * kind.most),
        { fixes } = await run(kind, {}, { anchors: shifted(by, 2.5 * by) });
      const exact = figures((await run(kind, {}, { anchors: shifted(by, 0) })).fixes);
      assert.ok(
        exact.boldness > 2 && figures(fixes).boldness < 1.5,
        JSON.stringify([exact, figures(fixes)]),
      );
    });

    if (command === "follow") continue;
    Deno.test(`${name} under ${command}: a mistyped anchor and swapped ids are named`, async () => {
      const warningsWith = async (change) =>
        (await run(kind, {}, { anchors: { ...RING, ...change } })).warnings;
      assert.match(
        await warningsWith({ F: [21, 16] }),
        /anchor F looks mistyped.*near \(1[12]\.\d+, 1[56]\./,
      );
      assert.match(await warningsWith({ F: [120, 16] }), /anchor F looks mistyped/);
      assert.match(await warningsWith({ C: RING.F, F: RING.C }), /C and F look swapped/);
    });
  }

  Deno.test(`${name} under follow: what one tag learns of the offsets serves another, which keeps its own`, async () => {
    const tags = { T: walk, U: () => [5, 10] }, bias = (id, tag) => OFFSETS[id] + 4 * (tag === "U");
    const scene = { tags, bias, rounds: 200, start: { U: 70 } }, options = { offset: "each" };
    const still = ({ fixes }) => fixes.filter(({ tag }) => tag === "U").slice(20);
    assertHonest(still(await COMMANDS.follow(kind, scene, options)), 1.5 * kind.most);
    const alone = figures(
      still(await COMMANDS.follow(kind, { ...scene, tags: { U: tags.U } }, options)),
    );
    assert.ok(!(alone.miss < 1.5 * kind.most), JSON.stringify(alone));
  });

  Deno.test(`${name} under analyze: a weak tag is named, and a truth tells the noise`, () => {
    const full = logOf(kind, { isStill: true }), perRound = full.length / 120;
    const lacking = { distances: 6, arrivals: 5, differences: 5, strengths: 6 }[name];
    const truth = Object.fromEntries(
      Array.from({ length: 120 }, (_, k) => [`T-${k / 2}`, walk(k / 2)]),
    );
    const analysis = analyze(full.slice(0, -lacking), { anchors: RING, truth, ...kind.options });
    assert.equal(analysis.readings, 120 * perRound - lacking);
    const [{ id, neighbours, needed, measureTo }, ...others] = analysis.weak;
    assert.deepEqual([id, neighbours, needed - neighbours, others], ["T-59.5", 8 - lacking, 1, []]);
    if (name !== "distances" && name !== "strengths") assert.ok(measureTo[0] in RING);
    assert.ok(
      Math.abs(analysis.truth.noise.sigma / kind.noise - 1) < 0.1,
      `${analysis.truth.noise.sigma}`,
    );
  });

  Deno.test(`${name} go through each command of the tool, from a file`, () =>
    inScratch(async (folder) => {
      const spread = () => 1,
        flags = ["--anchors", "anchors.csv", ...kind.options ? ["--speed", `${SPEED}`] : []];
      Deno.writeTextFileSync(`${folder}/anchors.csv`, anchorsCsv(RING));
      Deno.writeFileSync(
        `${folder}/still.csv`,
        csv(logOf(kind, { isStill: true, rounds: 40, spread })),
      );
      Deno.writeFileSync(`${folder}/log.csv`, csv(logOf(kind, { rounds: 40, spread })));
      const run = async (...words) => {
        const { code, out, err } = await sfsdp([...words, ...flags], { cwd: folder });
        assert.equal(code, 0, err);
        assert.doesNotMatch(err, /left out/);
        return out;
      };
      assert.equal(JSON.parse(await run("analyze", "still.csv", "--json")).sensors, 40);
      for (
        const words of [["localize", "still.csv"], ["track", "log.csv"], [
          "track",
          "--follow",
          "log.csv",
        ]]
      ) {
        const rows = records(await run(...words)).filter(({ status }) => status !== "anchor");
        assert.equal(rows.length, 40, `${words}`);
        const { id, time = id.slice(2), x, y } = rows.at(-1);
        assert.ok(
          Math.abs(time - 19.5) < 1e-3 && gap([x, y], walk(19.5)) < 3 * kind.most,
          `${words}: ${[time, x, y]}`,
        );
      }
    }));
}
