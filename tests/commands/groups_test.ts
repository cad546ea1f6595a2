import assert from "node:assert/strict";
import { generate, InputError, localize, localizeEach, readGroups, readRanges } from "../../mod.ts";
import { formatPoints, formatRanges } from "../../src/io/write/mod.ts";
import { Crew } from "../../src/parallel/crew.ts";
import { textOf } from "../formats/support.ts";
import { inScratch, records, sfsdp } from "./harness.ts";

const network = (seed) =>
  generate({ sensors: 8, layout: "corners", range: 0.8, sigma: 0.02, seed });
const rowsOf = (seed) => [...formatRanges(network(seed).ranges)].slice(1).map((row) => row.trim());
const bytes = (text) => new TextEncoder().encode(text);
const ANCHORS = textOf(formatPoints(network(1).anchors)), SEEDS = [1, 2, 3, 4, 5, 6, 7, 8, 9];

/** The groups' rows take turns. */
function table(seeds = SEEDS) {
  const rows = seeds.flatMap((seed) =>
    rowsOf(seed).map((row, k) => [k, `${row.replace(",", `,r${seed},`)}`])
  );
  return ["from,run,to,distance", ...rows.sort(([a], [b]) => a - b).map(([, row]) => row), ""].join(
    "\n",
  );
}

const inLab = (body) => () =>
  inScratch(async (cwd) => {
    Deno.writeTextFileSync(`${cwd}/anchors.csv`, ANCHORS);
    const run = (input, ...flags) =>
      sfsdp(["localize", "--anchors", "anchors.csv", ...flags], { cwd, input });
    await body(run, (name) => Deno.readTextFileSync(`${cwd}/${name}`), cwd);
  });

Deno.test(
  "each group's tables are those of a separate run, on Workers or not",
  inLab(async (run, read) => {
    const files = (
      name,
    ) => ["--residuals", `${name}-fit.csv`, "--readings", `${name}-all.csv`, "--derive", "s1,s2"];
    const [shared, single] = await Promise.all(
      [2, 1].map((threads) =>
        run(table(), "--by", "run", "--threads", `${threads}`, ...files(threads))
      ),
    );
    assert.equal(shared.out, single.out);
    assert.match(shared.out, /^run,id,x,y,status,error\n/);
    assert.match(shared.err, /\n9 groups solved; 72 nodes located; [\d.]+ s\n$/);
    const lines = table().split("\n"),
      placeless = ({ line: _, ...row }) => row;
    for (const seed of [1, 6, 9]) {
      const alone = await run(["from,to,distance", ...rowsOf(seed)].join("\n"), ...files("alone"));
      const own = (text) =>
        records(text).filter(({ run }) => run === `r${seed}`).map(({ run: _, ...row }) => row);
      assert.deepEqual(own(shared.out), records(alone.out));
      assert.deepEqual(own(read("2-fit.csv")), records(read("alone-fit.csv")));
      assert.deepEqual(
        own(read("2-all.csv")).map(placeless),
        records(read("alone-all.csv")).map(placeless),
      );
      for (const { line, from, to, reading } of own(read("2-all.csv"))) {
        assert.equal(lines[line - 1], `${from},r${seed},${to},${reading}`);
      }
      assert.ok(shared.err.includes(`run r${seed}: ${alone.err.split("\n")[0]}\n`));
    }
  }),
);

Deno.test(
  "a group that cannot be read or solved is named, and the others go on",
  inLab(async (run, read) => {
    const input = table() + "a,typo,b,1.2.3\nx,stranger,y,1\ns1,r2,tail,0.1\n";
    const flags = [
      "--by",
      "run",
      "--report",
      "r.json",
      "--adjustment",
      "a.txt",
      "--derive",
      "tail,s1",
    ];
    const { code, out, err } = await run(input, ...flags);
    assert.deepEqual([code, new Set(records(out).map(({ run }) => run)).size], [0, 9]);
    assert.match(err, /warning: run typo: not solved: standard input, line \d+: /);
    assert.match(err, /warning: run stranger: not solved: no anchor/);
    assert.match(err, /warning: run r2: 1 node is ambiguous \(tail\)/);
    assert.match(err, /warning: run r1: --derive names tail, which this group lacks/);
    assert.match(err, /9 groups solved, 2 not; 72 nodes located, 1 ambiguous/);
    const { by, groups } = JSON.parse(read("r.json"));
    assert.deepEqual(
      [by, groups.length, groups[1].report.nodes.ambiguous, Object.keys(groups[9])],
      ["run", 11, 1, ["group", "error"]],
    );
    assert.match(read("a.txt"), /run typo was not solved[^]*\nrun r9\n=+\n/);
    assert.equal((await run(table([1]) + "x,stranger,y,1\n", "--by", "run", "--strict")).code, 3);
    assert.equal((await run(table([1]), "--by", "run", "--strict")).code, 0);
  }),
);

Deno.test(
  "what is wrong for all groups is refused once, and writes nothing",
  inLab(async (run) => {
    const calls = [
      [/no column "day"; give --by one of "from, run, to, distance"/, table([1]), "--by", "day"],
      [/line 3: the row has no "run"/, "from,run,to,distance\na,1,b,1\nb,,c,1\n", "--by", "run"],
      [
        /^error: --frame is for networks without anchors/,
        table([1, 2]),
        "--by",
        "run",
        "--frame",
        "s1,s2,s3",
      ],
      [
        /no group could be solved; run 1: /,
        "from,run,to,distance\na,1,b,1\nc,2,d,1\n",
        "--by",
        "run",
      ],
      [/m.svg can hold only one network/, table([1]), "--by", "run", "--plot", "m.svg"],
      [/a.dxf: .dxf can hold only one network/, table([1]), "--by", "run", "-o", "a.dxf"],
      [/holds no readings/, "from,run,to,distance\n", "--by", "run"],
    ];
    await Promise.all(calls.map(async ([message, ...call]) => {
      const { code, out, err } = await run(...call);
      assert.deepEqual([code, out, message.test(err), err.trim().split("\n").length], [
        2,
        "",
        true,
        1,
      ], err);
    }));
  }),
);

Deno.test(
  "the column stays text, and hides none of ours, in CSV, JSON and GeoJSON",
  inLab(async (_, read, cwd) => {
    const rows = ["46.07,11.12,96", "46.07,11.122,135", "46.0715,11.121,93"];
    const input = [
      "status,lat,lon,distance",
      ...["=1+1", '"a,b"'].flatMap((name) => rows.map((row) => `${name},${row}`)),
    ].join("\n");
    const run = (...flags) => sfsdp(["localize", "--by", "Status", ...flags], { cwd, input });
    assert.match(
      (await run()).out,
      /^by_status,id,lat,lon,status,error\n'=1\+1,tag,46[^]*\n"a,b",tag,46/,
    );
    await Promise.all([run("-o", "a.json"), run("-o", "a.geojson")]);
    const { nodes, report } = JSON.parse(read("a.json")),
      { features } = JSON.parse(read("a.geojson"));
    assert.deepEqual([nodes.length, report.groups.length, Object.entries(nodes[4])[0]], [8, 2, [
      "by_status",
      "a,b",
    ]]);
    assert.deepEqual(
      features.map(({ geometry }) => geometry.coordinates),
      nodes.map(({ lon, lat }) => [lon, lat]),
    );
  }),
);

Deno.test(
  "anchors from a pipe serve all groups, which may span files; one of another shape is left out",
  inLab(async (_, __, cwd) => {
    const [header, ...rows] = table([1, 2]).split("\n");
    Deno.writeTextFileSync(`${cwd}/a.csv`, [header, ...rows.slice(0, 20)].join("\n"));
    Deno.writeTextFileSync(
      `${cwd}/b.csv`,
      [header, ...rows.slice(20)].join("\n").replaceAll(",", ";"),
    );
    Deno.writeTextFileSync(
      `${cwd}/c.csv`,
      "run,x,y,z,distance\nhigh,0,0,0,2\nhigh,3,0,0,2\nhigh,0,3,1,2\n",
    );
    const parts = await sfsdp(["localize", "a.csv", "b.csv", "--by", "run", "--anchors", "-"], {
      cwd,
      input: ANCHORS,
    });
    const whole = await sfsdp(["localize", "--by", "2", "--anchors", "anchors.csv"], {
      cwd,
      input: table([1, 2]),
    });
    assert.deepEqual([parts.out, records(whole.out).length], [whole.out, 24]);
    assert.match(
      (await sfsdp(["localize", "a.csv", "b.csv", "c.csv", "--by", "run"], { cwd })).err,
      /run high: not solved: its columns would be id,x,y,z/,
    );
  }),
);

Deno.test("a group is read as its own file would be, in every form of table", async () => {
  const forms = [
    ["from;to;distance;sigma", "a;b;1,5;0,1", "b;c;2,5;", "a;c;0;0,3"],
    ["from,to,distance", ",,mm", "a,b,1500", "mean,c,2500"],
    ["time,A,B,C", "0.5,1,2,3", "1.5,2,,4"],
    ["event,receiver,arrival", "e,A,1.5", "e,B,1.25"],
    ["x,y,distance", "0.5,0,5", "9,0,6", "0,9,7"],
  ];
  const plain = ({ labelled: _, ...ranges }) => ranges;
  for (const [header, ...rows] of forms) {
    const mark = /[,;]/.exec(header)[0], units = rows[0].endsWith("mm") ? [rows.shift()] : [];
    const lines = [
      `day${mark}${header}`,
      ...units.map((row) => mark + row),
      ...["mon", "tue"].flatMap((day) => rows.map((row) => day + mark + row)),
    ];
    const { groups } = await readGroups(bytes(`Two days\n${lines.join("\n")}`), "day");
    const { ranges } = await readRanges(bytes([header, ...units, ...rows].join("\n")));
    assert.deepEqual([...groups].map(([day, own]) => [day, plain(own)]), [["mon", plain(ranges)], [
      "tue",
      plain(ranges),
    ]]);
  }
  const json = await readGroups(
    bytes(
      '[{"from":"a","to":"b","distance":2,"day":1},{"from":"a","to":"b","distance":"x1","day":2}]',
    ),
    "day",
  );
  assert.deepEqual([
    [...json.groups.keys()],
    /^day 2: left out: input, record 2/.test(json.notes[0]),
  ], [["1"], true]);
  const slip = await readGroups(bytes("day,from,to,distance\nmon,a,b,1\nMon,a,c,1\n"), "day");
  assert.match(slip.notes[0], /"mon" and "Mon" are separate groups/);
  const numbered = await readGroups(bytes("7 9.5 a b 2\n8 9.5 a b 3\n"), "1", { columns: "3,4,5" });
  assert.deepEqual([...numbered.groups].map(([name, { distance }]) => [name, distance[0]]), [[
    "7",
    2,
  ], ["8", 3]]);
});

Deno.test("the library solves each network in order, and stops when told to", async () => {
  const { anchors } = network(1),
    networks = SEEDS.map((seed) => [seed, seed === 4 ? [] : network(seed).ranges]);
  const seen = [],
    all = await Array.fromAsync(
      localizeEach(networks, {
        anchors,
        threads: 2,
        onProgress: ({ fraction }) => seen.push(fraction),
      }),
    );
  assert.deepEqual([all.map(({ group }) => group), seen.at(-1)], [SEEDS, 1]);
  assert.ok(all[3].error instanceof InputError);
  assert.deepEqual(
    all[8].solution.coordinates,
    (await localize(networks[8][1], { anchors })).coordinates,
  );
  const stop = new AbortController(),
    each = localizeEach(networks, { anchors, threads: 2, signal: stop.signal });
  await each.next();
  stop.abort(new Error("enough"));
  await assert.rejects(each.next(), /enough/);
});

Deno.test("Workers do the calls, and this thread does those of one that dies", async () => {
  const { ranges, anchors } = network(1), here = () => Promise.resolve("here");
  const crew = new Crew(1, here);
  assert.equal((await crew.call({ ranges, options: { anchors } })).report.nodes.located, 8);
  assert.deepEqual([await crew.call(null), crew.size], ["here", 0]);
  crew.dismiss();
});
