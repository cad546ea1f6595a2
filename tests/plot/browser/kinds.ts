// What a page shows is what the CSV has, for every kind of reading and of coordinates.
import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { browserTest, factsOf, find, folder, notes, rowsOf, serving, sfsdp } from "./support.ts";

const STATIONS = [[0, 0, 0], [40, 0, 9], [40, 30, 0], [0, 30, 9], [20, -5, 14], [20, 35, -4], [
  -5,
  15,
  3,
], [45, 15, 12]];
const ROUNDS = 24, SPEED = 343, STATION_IDS = STATIONS.map((_, k) => `S${k}`);
const inDegrees = (
  [x, y, z],
) => [(-33.9 + y / 110_920).toFixed(8), (18.4 + x / 92_490).toFixed(8), 50 + z];
const COORDINATES = {
  "x,y": ([x, y]) => [x + 512_000, y + 6_123_000],
  "x,y,depth": ([x, y, z]) => [x, y, 15 - z],
  "lat,lon": (place) => inDegrees(place).slice(0, 2),
  "lat,lon,alt": inDegrees,
};

/** `rowOf` takes the round's lengths. `shown` is a logged value as a page has it, and `miss` its residual. */
const KINDS = {
  range: {
    columns: "anchor,range",
    rowOf: (lengths, k) => [STATION_IDS[k], lengths[k].toFixed(3)],
    shown: (value) => value,
    miss: ({ residual }) => residual,
    summary: /σ = 0\.0\d+( m)?(?![\d ])/,
  },
  arrival: {
    columns: "receiver,arrival",
    flags: ["--speed", `${SPEED}`],
    unit: "ms",
    rowOf: (lengths, k, round) => [STATION_IDS[k], (round + lengths[k] / SPEED).toFixed(6)],
    shown: (value, all) => 1000 * (value - Math.min(...all)),
    miss: ({ residual }) => 1000 * residual / SPEED,
    summary: /σ = 0\.0\d+( m)?, or [\d.]+ µs.*Speed\s*343/s,
  },
  difference: {
    columns: "anchor,reference,difference",
    rowOf: (lengths, k) => k > 0 && [STATION_IDS[k], "S0", (lengths[k] - lengths[0]).toFixed(3)],
    shown: (value) => value,
    miss: ({ residual }, reference) => residual - reference.residual,
    summary: /σ = 0\.0\d+/,
  },
  strength: {
    columns: "anchor,rssi",
    flags: ["--path-loss=-50,2"],
    unit: "dBm",
    rowOf: (
      lengths,
      k,
      round,
    ) => [STATION_IDS[k], (-50 - 20 * Math.log10(lengths[k]) + noise(round, k + 9)).toFixed(1)],
    shown: (value) => value,
    miss: ({ distance, fitted }) => -20 * Math.log10(distance / fitted),
    summary: /σ = [\d.]+ dB.*Path loss\s*-50.0 dBm at 1 \w+, exponent 2.00/s,
  },
};

function noise(round, k) {
  return Math.abs(Math.sin(round * 91.7 + k * 7.3) * 4375.8) % 1 - 0.5;
}

/** The rows of each round. For `localize`, each round is a node of its own. */
function roundsOf(kind, dim) {
  return Array.from({ length: ROUNDS }, (_, round) => {
    const place = [20 + 9 * Math.cos(round / 5), 15 + 7 * Math.sin(round / 5), 4];
    const lengths = STATIONS.map((station, k) =>
      Math.hypot(...station.slice(0, dim).map((value, axis) => value - place[axis])) +
      0.1 * noise(round, k)
    );
    return STATIONS.map((_, k) => kind.rowOf(lengths, k, round)).filter(Boolean);
  });
}

function logOf(name, rounds, command) {
  const isEvent = name === "arrival", isStill = command === "localize";
  const lead = (round) => isStill ? `N${round}` : `${round},cart`;
  const header = isStill ? isEvent ? "event" : "tag" : isEvent ? "event,tag" : "time,tag";
  const rows = rounds.flatMap((own, round) => own.map((row) => `${lead(round)},${row}\n`));
  return `${header},${KINDS[name].columns}\n${rows.join("")}`;
}

function records(text) {
  const [header, ...rows] = text.trim().split("\n").map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(header.map((name, k) => [name, row[k]])));
}

/** That a text is the number, rounded, in this unit. Returns what its last digit is worth. */
function assertRounded(text, number, unit) {
  const [, digits, decimals = "", own] = /^([-+]?\d+(?:\.(\d+))?) ?(.*)$/.exec(text),
    step = 10 ** -decimals.length;
  assert.ok(
    Math.abs(digits - number) <= 0.501 * step && own === unit,
    `${text} is not ${number} ${unit}`,
  );
  return step;
}

/** Opens the run's page at its last fix or node. */
async function shown(open, command, args, log) {
  if (command === "follow") {
    await using run = await serving(args);
    const page = await open(run.url);
    await page.waitForSelector("#stations td");
    await run.send(log);
    const csv = await run.end();
    await page.waitForSelector("#connection:has-text('ended')");
    return { page, csv };
  }
  Deno.writeTextFileSync(join(folder, "log.csv"), log);
  const { stdout, stderr, success } = await sfsdp([
    command,
    "log.csv",
    ...args,
    "--plot",
    "kind.html",
    "--residuals",
    "r.csv",
  ]).output();
  assert.ok(success, new TextDecoder().decode(stderr));
  const page = await open(pathToFileURL(join(folder, "kind.html")).href);
  if (command === "track") await page.press("#time", "End");
  return {
    page,
    csv: new TextDecoder().decode(stdout),
    residuals: records(Deno.readTextFileSync(join(folder, "r.csv"))),
  };
}

// Each kind and each sort of coordinates meets all three commands.
Object.entries(KINDS).forEach(([name, kind], i) =>
  Object.entries(COORDINATES).forEach(([columns, written], j) => {
    const command = ["localize", "track", "follow"][(i + j) % 3], axes = columns.split(",");
    browserTest(`${command} of ${name}s, with anchors as ${columns}`, async (open) => {
      const anchors = STATIONS.map((place, k) => `S${k},${written(place)}\n`),
        rounds = roundsOf(kind, axes.length);
      Deno.writeTextFileSync(join(folder, "anchors.csv"), `id,${columns}\n${anchors.join("")}`);
      const args = ["--anchors", "anchors.csv", ...kind.flags ?? []];
      const { page, csv, residuals } = await shown(
        open,
        command,
        args,
        logOf(name, rounds, command),
      );
      const id = command === "localize" ? `N${ROUNDS - 1}` : "cart",
        row = records(csv).findLast((own) => own.id === id);
      const isOnEarth = axes[0] === "lat", unit = isOnEarth ? "m" : "";
      await find(page, id);

      const facts = await factsOf(page);
      assert.deepEqual([facts.status, facts.emitted ?? facts.time], [
        "located",
        row.emitted ?? row.time,
      ]);
      assert.equal("emitted" in facts, name === "arrival");
      assertRounded(facts.error, row.error, unit);
      axes.forEach((axis, k) => {
        const isAngle = isOnEarth && k < 2,
          step = assertRounded(facts[axis], row[axis], isAngle ? "°" : unit);
        const steps = row.error / step / (isAngle ? 111_195 : 1);
        assert.ok(steps >= 10 && steps < 100, `${facts[axis]} for an error of ${row.error}`);
      });
      if (command === "follow") {
        assert.equal(
          (await rowsOf(page, "#tags"))[0][1],
          axes.map((axis) => facts[axis].replace(/°| m/, "")).join(", "),
        );
      }

      const readings = await rowsOf(page, "#selection .readings"),
        logged = rounds.at(-1),
        own = kind.unit ?? unit;
      assert.equal(parseInt(facts[`${name}s`]), logged.length);
      const fitTo = (station) =>
        residuals?.findLast(({ from, to }) => from === id && to === station);
      for (const [station, ...cells] of logged) {
        const [label, value, miss] = readings.find(([text]) => text.startsWith(station));
        assert.equal(label.includes("− S0"), name === "difference");
        assertRounded(value, kind.shown(cells.at(-1), logged.map((each) => each.at(-1))), own);
        const fit = fitTo(station);
        assertRounded(
          miss,
          fit ? kind.miss(fit, fitTo("S0")) : parseFloat(miss),
          own.replace("dBm", "dB"),
        );
      }

      assert.match(await page.textContent("#summary"), kind.summary);
      assert.equal(/count from lat -33\.8\d+, lon 18\.4\d+/.test(await notes(page)), isOnEarth);
      const words = await page.innerText("aside");
      assert.deepEqual([/\brange/.test(words), /receiver/i.test(words)], [
        name === "range",
        name === "arrival",
      ], words);
      await find(page, "S1");
      const station = await factsOf(page);
      assert.deepEqual(
        axes.map((axis) => parseFloat(station[axis])),
        written(STATIONS[1]).map(Number),
      );
    });
  })
);
