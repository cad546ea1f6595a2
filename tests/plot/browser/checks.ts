// The saved page, opened as a file.
import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { AWKWARD_TEXT } from "../solutions.ts";
import {
  assertFitsPhone,
  browserTest,
  colourAt,
  factsOf,
  find,
  folder,
  idAt,
  isRed,
  middle,
  notes,
  PHONE,
  pixels,
  rowsOf,
} from "./support.ts";

function check(name, file, act, device) {
  browserTest(
    name,
    async (open) => act(await open(pathToFileURL(join(folder, file)).href, device)),
  );
}

const inView = async (page) => parseInt((await notes(page)).replaceAll(",", ""));

async function drag(page, [x, y], dx, dy) {
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + dx, y + dy, { steps: 3 });
  await page.mouse.up();
}

async function scroll(page, pixels) {
  const before = await notes(page);
  await page.mouse.wheel(0, pixels);
  await page.waitForFunction((old) => document.getElementById("notes").textContent !== old, before);
}

const blue = (r, _, b) => b > r + 50;
const vermilion = (r, g, b) => r > g + 90 && r > b + 150;

check("hovering shows a node's details", "survey.html", async (page) => {
  assert.equal(await idAt(page, ...await middle(page)), "N4");
  const facts = Object.values(await factsOf(page, "#tooltip"));
  assert.deepEqual(facts.slice(0, 5), [
    "located",
    "512050.000 m",
    "6123035.000 m",
    "0.025 m",
    "0.50 m",
  ]);
  assert.equal(await idAt(page, 1000, 700), null);
});

check("dragging pans, and the wheel zooms about the pointer", "survey.html", async (page) => {
  const [x, y] = await middle(page);
  assert.equal(await inView(page), 199);
  await drag(page, [x, y], 150, -90);
  assert.equal(await idAt(page, x + 150, y - 90), "N4");
  await scroll(page, -1000);
  assert.ok(await inView(page) < 30);
  assert.equal(await idAt(page, x + 151, y - 90), "N4");
  await page.click("#reset");
  assert.equal(await inView(page), 199);
  await page.press("#map", "+");
  assert.ok(await inView(page) < 150);
});

check("a search centres a node, or says why not", "survey.html", async (page) => {
  await find(page, "n17");
  assert.equal(await page.textContent("#selection strong"), "N17");
  assert.equal(await idAt(page, ...await middle(page)), "N17");
  await page.click("#matches button:text('and 5 more')");
  await page.click("#matches button:text('N179')");
  assert.equal(await idAt(page, ...await middle(page)), "N179");
  await find(page, "N199");
  assert.match(await page.textContent("#selection"), /unlocated/);
  await find(page, "nobody");
  assert.equal(await page.textContent("#no-match"), "No id matches.");
});

check("the sidebar has warnings, residuals and switches", "survey.html", async (page) => {
  assert.match(await page.textContent("#warnings"), /one line/);
  assert.deepEqual(await rowsOf(page, "#unlocated"), [["N199", ""]]);
  assert.ok(await page.locator("#histogram rect").count() > 10);
  assert.match(await notes(page), /Ellipses: true size/);
  await page.check("[data-style=magnified]");
  assert.match(await notes(page), /Ellipses: magnified ×\d/);
  assert.ok(await pixels(page, vermilion) > 50);
  await page.uncheck("[data-style=outlier]");
  assert.equal(await pixels(page, vermilion), 0);
  await page.check("#unrefined");
  assert.match(await notes(page), /before refinement/);
  assert.doesNotMatch(await notes(page), /Ellipses/);
});

check("100,000 nodes in 3D can be turned and searched", "large.html", async (page) => {
  assert.equal(await inView(page), 100_000);
  await page.click("[data-view=front]");
  assert.ok(await pixels(page, blue) > 20_000);
  const [x, y] = await middle(page);
  // From above the network is 100 by 70, and from the front 100 by 30.
  assert.equal(await idAt(page, x, y - 180), null);
  await drag(page, [x, y], 0, 240);
  assert.notEqual(await idAt(page, x, y - 180), null);
  await find(page, "N77777");
  await drag(page, await middle(page), 40, -60);
  assert.equal(await idAt(page, ...await middle(page)), "N77777");
});

check("a user's text stays text in the page", "awkward.html", async (page) => {
  for (const id of AWKWARD_TEXT.filter((text) => text.isWellFormed())) {
    await find(page, id);
    assert.equal(await page.textContent("#selection strong"), id);
    assert.ok((await page.textContent("#warnings")).includes(id));
  }
  assert.equal(await idAt(page, ...await middle(page)), AWKWARD_TEXT[5]);
  assert.equal(await page.title(), AWKWARD_TEXT[1]);
  assert.equal(await page.locator("b, img, script").count(), 2);
});

check("a user's text stays text in a well-formed figure", "awkward.svg", async (page) => {
  assert.equal(await page.locator("parsererror, b, img, script").count(), 0);
  assert.equal(await page.title(), AWKWARD_TEXT[1]);
  assert.ok((await page.locator(".id").allTextContents()).includes(AWKWARD_TEXT[0]));
});

check(
  "the adjustment keeps a user's text, and fits the width of A4",
  "adjustment.html",
  async (page) => {
    assert.equal(await page.locator("b, img, script").count(), 0);
    assert.equal(await page.title(), AWKWARD_TEXT[1]);
    const cells = await page.locator("td").allTextContents();
    for (const id of AWKWARD_TEXT.filter((text) => text.isWellFormed())) {
      assert.ok(
        cells.includes(id),
        id,
      );
    }
    // 182 mm between the margins.
    await page.setViewportSize({ width: 688, height: 1000 });
    await page.emulateMedia({ media: "print" });
    const edges = await page.locator("table, figure > svg").evaluateAll((all) =>
      all.map((each) => each.getBoundingClientRect().right)
    );
    assert.ok(edges.length > 5 && Math.max(...edges) <= 688, `${edges}`);
  },
);

check("a page with nothing to draw still works", "nowhere.html", async (page) => {
  await page.click("#zoom-in");
  assert.equal(await inView(page), 0);
});

const stamp = (page) => page.textContent("#stamp");
const selected = (page) => factsOf(page).then(Object.values);
const yellow = (r, g, b) => r > 200 && g > 200 && b < 160;

check("the slider moves each tag to its fix of that time", "track.html", async (page) => {
  assert.equal(await stamp(page), "0.00");
  await find(page, "cart");
  assert.deepEqual((await selected(page)).slice(0, 4), ["0.00", "located", "36.00 m", "15.00 m"]);
  assert.equal(await idAt(page, ...await middle(page)), "cart");
  await page.press("#time", "ArrowRight");
  assert.equal(await page.getAttribute("#time", "aria-valuetext"), "0.10");

  await page.fill("#time", "40");
  assert.deepEqual(await selected(page), ["no fix at this time"]);
  assert.equal(await pixels(page, vermilion), 0);

  await page.fill("#time", "50");
  assert.deepEqual((await selected(page)).slice(0, 4), ["5.00", "located", "4.00 m", "15.00 m"]);
  assert.equal(await idAt(page, ...await middle(page)), "cart");
  await page.click("#follow[aria-pressed=true]");
  await page.fill("#time", "70");
  assert.equal(await idAt(page, ...await middle(page)), null);
  await page.click("#reset");
  assert.ok(await pixels(page, vermilion) > 20);
  assert.match(await notes(page), /^2 of 2 tags in view. Ellipses: true size/);
  assert.ok(await pixels(page, yellow, "paths") > 500);
  await page.uncheck("[data-style=ambiguous-band]");
  assert.equal(await pixels(page, yellow, "paths"), 0);
});

check("a track plays, pauses, and stops at its end", "track.html", async (page) => {
  await page.press("#time", " ");
  await page.waitForFunction(() => document.getElementById("time").valueAsNumber > 0);
  await page.click("#play:text('Pause')");
  const paused = await stamp(page);
  await page.selectOption("#speed", "1000");
  await page.waitForTimeout(100);
  assert.equal(await stamp(page), paused);
  await page.press("#play", "Enter");
  await page.waitForSelector("#stamp:text('9.90')");
  assert.equal(await page.textContent("#play"), "Play");
});

check("200,000 fixes in 3D can be turned and stepped", "long_track.html", async (page) => {
  await page.click("[data-view=top]");
  assert.ok(await pixels(page, vermilion, "paths") > 5000);
  await page.press("#time", "End");
  await page.press("#time", "ArrowLeft");
  assert.equal(await stamp(page), "9999.80");
  assert.equal(await inView(page), 2);
});

check("a track's ids and times stay text", "awkward_track.html", async (page) => {
  await page.press("#time", "End");
  assert.equal(await stamp(page), AWKWARD_TEXT[2]);
  assert.equal(await page.locator("b, img, script").count(), 2);
});

check("a track with no fixes shows its stations", "no_fixes.html", async (page) => {
  assert.equal(await idAt(page, ...await middle(page)), null);
  await find(page, "A2");
  assert.equal(await idAt(page, ...await middle(page)), "A2");
});

check("an outlier can be read, and leads to its place", "tapes.html", async (page) => {
  const [[name, reading, residual]] = await rowsOf(page, "#outliers");
  assert.deepEqual([name, reading], ["P1 and P0", "12.5000"]);
  assert.ok(Math.abs(residual - 2.5) < 0.03, residual);
  await page.click("#outliers td button");
  assert.equal(await idAt(page, ...await middle(page)), "P1");
  const readings = await rowsOf(page, "#selection .readings");
  assert.deepEqual([readings[0][0], readings[0][1], (await factsOf(page)).ranges], [
    "P0, outlier",
    "12.5000",
    `${readings.length} (1 outlier)`,
  ]);
  await page.click("#selection .readings td button");
  assert.equal(await page.textContent("#selection strong"), "P0");
});

check(
  "each ambiguous node is listed, with its reason and its other place",
  "tapes.html",
  async (page) => {
    await page.click("#ambiguous button:text('and 2 more')");
    assert.equal((await rowsOf(page, "#ambiguous")).length, 12);
    await page.click("#ambiguous button:text-is('Q11')");
    const facts = await factsOf(page), [x, y] = facts["other place"].match(/-?[\d.]+/g);
    assert.match(facts.reason, /^loose: it has too few sound ranges/);
    // Its two ranges are to points on the x axis.
    assert.deepEqual([x, y], [facts.x, (-facts.y).toFixed(facts.y.split(".")[1].length)]);
    assert.match(facts.y, /^-?(14\.00|13\.99)\d?$/);
    assert.ok(await pixels(page, (r, g, b) => r > 150 && g > 100 && b < 40, "highlight") > 100);
  },
);

check("a track has its outliers, and its reader's warnings", "walk.html", async (page) => {
  const outliers = Deno.readTextFileSync(join(folder, "walk.residuals.csv")).split("\n")
    .map((row) => row.split(",")).filter((row) => row[2] === "C" && row[7] === "1");
  const { warnings } = JSON.parse(Deno.readTextFileSync(join(folder, "walk.json")));
  assert.match(warnings[0], /skipped 4 failed readings/);
  assert.ok((await page.textContent("#warnings")).includes(warnings[0]));
  await find(page, "C");
  assert.ok(
    outliers.length > 10 && (await factsOf(page)).ranges.endsWith(`(${outliers.length} outliers)`),
  );
  const [time, , , , , residual] = outliers.toSorted((a, b) => b[5] - a[5])[0];
  const [[name, , shown]] = await rowsOf(page, "#outliers");
  assert.deepEqual([name, shown], [`cart and C at ${time}`, `+${Number(residual).toFixed(3)}`]);
  await page.click("#outliers td button");
  assert.ok(Math.abs(await stamp(page) - time) < 0.2);
  assert.equal(await idAt(page, ...await middle(page)), "cart");
  assert.equal((await rowsOf(page, "#selection .readings"))[0][0], "C, outlier");
});

check("after Back, the slider and the map show one time", "track.html", async (page) => {
  await page.fill("#time", "60");
  await page.goto("data:text/html,elsewhere");
  await page.goBack();
  await find(page, "drone");
  const time = (await page.inputValue("#time") / 10).toFixed(2);
  assert.deepEqual([await stamp(page), (await factsOf(page)).time], [time, time]);
});

check(
  "on a phone every fix can be reached, and its details are in view",
  "track.html",
  async (page) => {
    assert.ok((await page.locator("#time").boundingBox()).width > 350);
    await page.tap("#later");
    assert.equal(await stamp(page), "0.10");
    await page.fill("#time", "24");
    await find(page, "cart");
    // Its next fix comes after a silence.
    await page.tap("#later");
    assert.equal(await stamp(page), "5.00");
    await page.tap("#earlier");
    assert.equal(await stamp(page), "2.40");
    await page.tap("#close");
    const [x, y] = await middle(page);
    await page.touchscreen.tap(x, y - 20);
    assert.deepEqual([await page.textContent("#selection strong"), await stamp(page)], [
      "cart",
      "2.40",
    ]);
    await assertFitsPhone(page, "#selection");

    // A tap on a path goes to that fix.
    await page.fill("#time", "0");
    await page.touchscreen.tap(x, y);
    assert.equal((await factsOf(page)).time, "2.40");
  },
  PHONE,
);

for (const type of ["png", "svg"]) {
  check(
    `the dots of a floor plan in ${type} lie under the anchors`,
    `floor_${type}.html`,
    async (page) => {
      for (const id of ["A1", "A3"]) {
        await find(page, id);
        await page.click("#close");
        const [x, y] = await middle(page);
        for (const [dx, dy] of [[-12, 0], [12, 4], [0, 12], [-4, -12]]) {
          assert.ok(isRed(await colourAt(page, x + dx, y + dy)), id);
        }
        assert.ok(!isRed(await colourAt(page, x - 60, y + 60)));
      }
      await find(page, "A0");
      const [x, y] = await middle(page);
      assert.ok(!isRed(await colourAt(page, x - 14, y + 4)));
      assert.equal(await page.title(), "Tracks");
    },
  );
}

check(
  "a figure shows a floor plan, and runs none of its scripts",
  "floor_svg.svg",
  async (page) => {
    const { x, y, width, height } = await page.locator("image").boundingBox();
    // The anchor at 0,30, in an extent of -10,-5,50,40.
    assert.ok(isRed(await colourAt(page, x + width / 6 - 12, y + height * 10 / 45)));
    assert.deepEqual([await page.title(), await page.locator("script").count()], ["Tracks", 0]);
  },
);

check("a run at one height opens as a plan, which a drag pans", "level.html", async (page) => {
  await find(page, "A2");
  const [x, y] = await middle(page);
  await drag(page, [x, y], 100, 50);
  assert.equal(await idAt(page, x + 100, y + 50), "A2");
  await page.click("#reset");
  // From above, the cart begins straight to the right of the middle.
  const { height } = await page.locator("#map").boundingBox();
  assert.equal(await idAt(page, x + 16 * (height - 51 - 72) / 30, y), "cart");
});
