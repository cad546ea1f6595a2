import assert from "node:assert/strict";
import geographiclib from "geographiclib-geodesic";
import { InputError, writePlot } from "../../mod.ts";
import { frameAround } from "../../src/io/geo.ts";
import { MOST_BYTES, readFloorPlan } from "../../src/io/read/floor_plan/mod.ts";
import { Random } from "../../src/network/random.ts";
import { plot } from "../../src/plot/mod.ts";
import { EXAMPLE, inScratch, sfsdp } from "../commands/harness.ts";
import { JPEG, png, svg } from "./images.ts";
import { near, panelsOf, readAxis, textOf } from "./reading.ts";
import { madeUp } from "./solutions.ts";

const EXTENT = [-10, -5, 110, 75], bytesOf = (text) => new TextEncoder().encode(text);
const PNG = png(6, 4, (x, y) => [40 * x, 60 * y, 0]);
const SVG = svg('viewBox="0 0 30 20"', '<g><rect width="5" height="5"/></g>');
const refused = (bytes, words, extent = EXTENT, frame = undefined) =>
  assert.rejects(readFloorPlan(bytes, extent, frame), (error) => {
    assert.ok(error instanceof InputError, error.stack);
    assert.match(error.message, words);
    return true;
  });

/** That the image's corners lie where the panel's axes put the extent. */
function assertPlaced(panel, [x0, y0, x1, y1]) {
  const [, width, height, entries] = /<image[^>]* width="(\d+)" height="(\d+)"[^>]*matrix\((.*?)\)/
    .exec(panel);
  const [a, b, c, d, e, f] = entries.split(" ").map(Number);
  const [across, upward] = [readAxis(panel, "across"), readAxis(panel, "upward")];
  const found = [e, f, e + a * width + c * height, f + b * width + d * height];
  [across.place(x0), upward.place(y1), across.place(x1), upward.place(y0)].forEach((at, k) =>
    near(found[k], at, 0.2)
  );
}

Deno.test("an image is known by its content, and its size is read", async () => {
  const illustrator = bytesOf(`<?xml version="1.0"?><!-- a plan --><!DOCTYPE svg PUBLIC "x" "y" [
    <!ENTITY ns "http://www.w3.org/2000/svg"> ]><svg xmlns="&ns;" width="2in" height="72pt"/>`);
  const read = await Promise.all(
    [PNG, JPEG, SVG, illustrator].map((own) => readFloorPlan(own, EXTENT)),
  );
  assert.deepEqual(read.map(({ type, width, height }) => `${type} ${width} ${height}`), [
    "image/png 6 4",
    "image/jpeg 12 8",
    "image/svg+xml 30 20",
    "image/svg+xml 192 96",
  ]);
});

Deno.test("a damaged or huge image is refused", async () => {
  for (const whole of [PNG, JPEG, SVG]) {
    for (let length = 0; length < whole.length; length++) {
      await refused(whole.slice(0, length), /./);
    }
  }
  for (let at = 0; at < PNG.length; at++) {
    await refused(PNG.with(at, PNG[at] ^ 4), /damaged|no PNG/);
  }
  await refused(png(6, 4, () => [0, 0, 0], [6, 5]), /cannot be unpacked/);
  await refused(png(60, 40, () => [0, 0, 0], [6, 4]), /cannot be unpacked/);
  await refused(png(1, 1, () => [0, 0, 0], [8000, 8000]), /8000 by 8000 pixels; scale it down/);
  await refused(png(1, 1, () => [0, 0, 0], [40_000, 2]), /scale it down/);
  await refused(svg('viewBox="0 0 1 1"', " ".repeat(MOST_BYTES)), /16 MiB at most/);
  await refused(JPEG.with(JPEG.indexOf(0xc0, 80), 0xc3), /this sort of JPEG/);
  await refused(svg('viewBox="0 0 1 1"', "<g></a>"), /damaged/);
  await refused(svg('viewBox="0 0 1 1"', "<g id=a/>"), /damaged/);
  for (
    const [content, words] of [["<text>a&nbsp;b</text>", /entity/], [
      "<text>R & D</text>",
      /entity/,
    ], ['<use xlink:href="#a"/>', /xmlns/]]
  ) {
    await refused(svg('viewBox="0 0 1 1"', content), words);
    await readFloorPlan(
      svg('viewBox="0 0 1 1" xml:space="preserve"', `&amp;&#38;<!-- ${content} -->`),
      EXTENT,
    );
  }
  await refused(svg('width="100%" height="100%"'), /viewBox/);
  await refused(bytesOf('<svg viewBox="0 0 1 1"/>'), /xmlns/);
  await refused(bytesOf('<!DOCTYPE svg [<!ENTITY a "x"><!ENTITY b "&a;&a;">]><svg/>'), /entities/);
  for (const other of ["<html></html>", "%PDF-1.4", "GIF89a"]) {
    await refused(bytesOf(other), /no PNG, JPEG or SVG/);
  }
});

Deno.test("any change to an image gives a refusal or a size", async () => {
  const random = new Random(3);
  for (let trial = 0; trial < 1500; trial++) {
    const bytes = [PNG, JPEG, SVG][trial % 3].slice();
    for (let k = 0; k <= trial % 4; k++) {
      bytes[random.below(bytes.length)] = [0, 255, 60, random.below(256)][random.below(4)];
    }
    const { width, height } = await readFloorPlan(bytes, EXTENT).catch((error) => {
      assert.ok(error instanceof InputError, error.stack);
      return { width: 1, height: 1 };
    });
    assert.ok(width > 0 && height > 0);
  }
});

Deno.test("a figure has its floor plan at the extent, from above alone, with true ellipses", async () => {
  const floorPlan = await readFloorPlan(PNG, EXTENT);
  const figure = await plot(madeUp({ dim: 3 }).solution, "svg", { floorPlan });
  assertPlaced(panelsOf(figure)[0], EXTENT);
  assert.equal(figure.split("<image").length, 2);
  assert.match(textOf(figure), /ellipse, true size/);
  const widthUnder = async (extent) => {
    const own = await plot(madeUp().solution, "svg", {
      floorPlan: await readFloorPlan(PNG, extent),
    });
    return [504 / readAxis(panelsOf(own)[0], "across").scale, /lies outside/.test(textOf(own))];
  };
  const [[whole], [campus], [, isOutside]] = await Promise.all(
    [[-60, 0, 160, 70], [-1e4, -1e4, 1e4, 1e4], [500, 0, 600, 70]].map(widthUnder),
  );
  assert.ok(whole > 220 && campus < 500 && isOutside, `${whole} ${campus}`);
});

Deno.test("on the Earth the extent is in degrees, in either order", async () => {
  for (const [lat, lon] of [[47.4, 8.6], [-16.5, 179.9999], [8, 47]]) {
    const frame = await frameAround({
      ids: ["a"],
      dim: 3,
      coordinates: Float64Array.of(lat, lon, 0),
    });
    const [west, south, east, north] = [lon - 1e-3, lat - 5e-4, lon + 2e-3, lat + 1e-3];
    const { s12, azi1 } = geographiclib.Geodesic.WGS84.Inverse(lat, lon, north, east);
    for (const extent of [[west, south, east, north], [south, west, north, east]]) {
      const { corners } = await readFloorPlan(PNG, extent, frame);
      near(corners[2], s12 * Math.sin(azi1 * Math.PI / 180), 1e-3);
      near(corners[3], s12 * Math.cos(azi1 * Math.PI / 180), 1e-3);
    }
    await refused(PNG, /give it in degrees/, [0, 0, 3, 2], frame);
    await refused(PNG, /give it in degrees/, [west - 2, south, east - 2, north], frame);
    near(
      (await readFloorPlan(PNG, [west - 360, south, east - 360, north], frame)).corners[3],
      s12 * Math.cos(azi1 * Math.PI / 180),
      1e-3,
    );
    await refused(PNG, /give it in degrees/, [west - 180, -north, east - 180, -south], frame);
  }
});

Deno.test("the commands and the library take a floor plan, and refuse half of one", () =>
  inScratch(async (cwd) => {
    Deno.writeFileSync(`${cwd}/floor.svg`, SVG);
    const both = ["--floor-plan", "floor.svg", "--extent", "-1,-1,31,19"],
      localize = ["localize", ...EXAMPLE];
    const wrong = [
      [[...localize, ...both], /add --plot/],
      [[...localize, "--plot", "a.svg", ...both.slice(0, 2)], /needs --extent/],
      [[...localize, "--plot", "a.svg", ...both.slice(2)], /add --floor-plan/],
      [[...localize, "--plot", "a.svg", ...both.with(3, "0,9,9,0")], /lower left corner and then/],
      [[...localize, "--plot", "floor.svg", ...both], /floor.svg/],
      [["track", "--follow", "examples/walk/log.csv", ...both], /add --serve/],
    ];
    for (const [args, words] of wrong) {
      const { code, err, out } = await sfsdp(args, { cwd });
      assert.deepEqual([code, out, words.test(err)], [2, "", true], err);
    }
    assert.deepEqual(Deno.readFileSync(`${cwd}/floor.svg`), SVG);
    const area = [
      "--area",
      "0,0,30,18",
      "--anchors",
      "examples/hall/mounted.csv",
      "--sigma",
      "0.1",
    ];
    await sfsdp(["plan", ...area, "--plot", "heat.svg", ...both], { cwd });
    assertPlaced(panelsOf(Deno.readTextFileSync(`${cwd}/heat.svg`))[0], [-1, -1, 31, 19]);

    const { solution } = madeUp(), path = `${cwd}/own.svg`;
    await writePlot(path, solution, { floorPlan: JPEG, extent: EXTENT });
    assertPlaced(panelsOf(Deno.readTextFileSync(path))[0], EXTENT);
    await assert.rejects(writePlot(path, solution, { floorPlan: JPEG }), /extent/);
  }));
