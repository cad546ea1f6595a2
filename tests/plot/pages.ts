import assert from "node:assert/strict";
import { join } from "node:path";
import { localize, writeAdjustment } from "../../mod.ts";
import { readFloorPlan } from "../../src/io/read/floor_plan/mod.ts";
import { plot } from "../../src/plot/mod.ts";
import { box, measure } from "../localize/networks.ts";
import { Random } from "../../src/network/random.ts";
import { ROOT, sfsdp } from "../commands/harness.ts";
import { png, svg } from "./images.ts";
import { AWKWARD_TEXT, madeUp } from "./solutions.ts";
import { eventful, madeUpTrack, onRing } from "./tracks.ts";

const writerTo = (folder) => async (name, solution, options) =>
  Deno.writeTextFile(join(folder, name), await plot(solution, name.split(".")[1], options));

/** The files that browser/checks.ts opens. */
export async function writePages(folder) {
  const write = writerTo(folder);
  await writeEverydayPages(folder);

  // N4 is put at the middle of the map, where the checks know to point.
  const survey = madeUp({
    nodes: 200,
    origin: [512000, 6123000],
    outliers: 0.05,
    unlocated: 0.005,
  });
  const placed = [511990, 6122990, 512110, 6123080, 512000, 6123000, 512001, 6123001];
  survey.solution.coordinates.set([...placed, 512050, 6123035]);
  survey.truth.coordinates.set([512050.3, 6123035.4], 8);
  survey.solution.error[4] = 0.025;
  survey.solution.status[4] = "located";
  survey.solution.report.warnings = ["Three anchors lie near one line."];
  await write("survey.html", survey.solution, { truth: survey.truth, unit: "m" });

  const large = madeUp({ nodes: 100_000, dim: 3, ambiguous: 0.01, outliers: 0.1 });
  await write("large.html", large.solution, { truth: large.truth });

  const { solution } = madeUp({ nodes: AWKWARD_TEXT.length, unlocated: 0.3 });
  solution.ids = solution.report.warnings = AWKWARD_TEXT;
  const text = AWKWARD_TEXT[1];
  await write("awkward.html", solution, { title: text, unit: text });
  await write("awkward.svg", solution, { title: text, unit: text });

  const ids = [...AWKWARD_TEXT, "W".repeat(200)];
  const places = Object.values(box(ids.length, [3000, 2000, 500], new Random(1)));
  const rows = measure(Object.fromEntries(ids.map((id, k) => [id, places[k]])), { sigma: 0.01 });
  const derive = [ids.slice(0, 2)];
  const adjusted = await localize([...rows, [ids[2], "tail", 5]], {
    dim: 3,
    adjustment: true,
    derive,
  });
  await writeAdjustment(join(folder, "adjustment.html"), adjusted, { title: text, unit: text });

  const nowhere = madeUp().solution;
  for (const values of [nowhere.coordinates, nowhere.error, nowhere.residuals.fitted]) {
    values.fill(NaN);
  }
  nowhere.status.fill("unlocated");
  await write("nowhere.html", nowhere);

  await write("track.html", madeUpTrack({ statusOf: eventful }), { unit: "m" });
  await write("long_track.html", madeUpTrack({ dim: 3, rounds: 100_000, noise: 0.1 }));
  const stampOf = (round) => AWKWARD_TEXT[round];
  const awkward = madeUpTrack({ tags: [text], rounds: 3, timeOf: (round) => round, stampOf });
  await write("awkward_track.html", awkward);
  await write("no_fixes.html", madeUpTrack({ tags: [] }));
}

/** Those of them that are opened in each browser. */
export async function writeEverydayPages(folder) {
  const write = writerTo(folder);
  // Red dots at 40,0 and 0,30, in images of another shape than their extent.
  const isOnDot = (x, y) => [[100, 80], [20, 20]].some(([u, v]) => Math.hypot(x - u, y - v) < 4);
  const script = '<script>top.document.title = "ran"</script>';
  const images = {
    png: png(120, 180, (x, y) => isOnDot(x + 0.5, (y + 0.5) / 2) ? [255, 0, 0] : [255, 255, 255]),
    svg: svg(
      'viewBox="0 0 240 90" onload="alert(1)"',
      `${script}<g fill="red" transform="scale(2 1)"><circle cx="100" cy="80" r="4"/><circle cx="20" cy="20" r="4"/></g>`,
    ),
  };
  for (const [type, image] of Object.entries(images)) {
    const floorPlan = await readFloorPlan(image, [-10, -5, 50, 40]);
    for (const end of ["html", "svg"]) {
      await write(`floor_${type}.${end}`, madeUpTrack(), { floorPlan });
    }
  }
  await write(
    "level.html",
    madeUpTrack({ dim: 3, placeOf: (tag, share) => onRing(tag, share).with(2, 1.8) }),
  );

  // A grid with one wild tape, and twelve points that have only two.
  const grid = Object.fromEntries(
    Array.from({ length: 9 }, (_, k) => [`P${k}`, [k % 3 * 10, Math.floor(k / 3) * 10]]),
  );
  const tapes = measure(grid, { sigma: 0.01 }).map((
    [a, b, length],
  ) => [a, b, a + b === "P1P0" ? 12.5 : length]);
  const anchors = { P2: grid.P2, P6: grid.P6, P8: grid.P8, W: [-20, 0], E: [40, 0] };
  for (let k = 0; k < 12; k++) {
    for (const end of ["W", "E"]) {
      tapes.push([`Q${k}`, end, Math.hypot(k - anchors[end][0], 3 + k)]);
    }
  }
  tapes.push(["W", "P3", Math.hypot(20, 10)], ["E", "P5", Math.hypot(20, 10)]);
  await write("tapes.html", await localize(tapes, { anchors }));

  const log = Deno.readTextFileSync(`${ROOT}/examples/walk/log.csv`).split("\n")
    .map((line, k) => k % 200 === 199 ? line.replace(/[\d.]+$/, "-1") : line).join("\n");
  const files = [
    "--plot",
    "walk.html",
    "--residuals",
    "walk.residuals.csv",
    "--report",
    "walk.json",
  ];
  const { err } = await sfsdp(
    ["track", "--anchors", `${ROOT}/examples/walk/anchors.csv`, ...files],
    { cwd: folder, input: log },
  );
  assert.equal(err.match(/failed readings/g).length, 1, err);
}
