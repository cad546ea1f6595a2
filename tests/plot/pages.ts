import { join } from "node:path";
import { localize, writeAdjustment } from "../../mod.ts";
import { plot } from "../../src/plot/mod.ts";
import { box, measure } from "../localize/networks.ts";
import { Random } from "../../src/network/random.ts";
import { AWKWARD_TEXT, madeUp } from "./solutions.ts";
import { eventful, madeUpTrack } from "./tracks.ts";

/** The files that browser/checks.ts opens. */
export async function writePages(folder) {
  const write = async (name, solution, options) =>
    Deno.writeTextFile(join(folder, name), await plot(solution, name.split(".")[1], options));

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
