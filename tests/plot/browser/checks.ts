// Run by ../page_test.ts, which passes the browser and a folder of pages.
import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { AWKWARD_TEXT } from "../solutions.ts";
import { launch } from "./chromium.ts";

const [executable, folder] = Deno.args;
let browser;
Deno.test.beforeAll(async () => browser = await launch(executable));
Deno.test.afterAll(() => browser.close());

/** Every check also fails on a console message, an exception, or a request for anything else. */
function check(name, file, act) {
  Deno.test(name, { sanitizeOps: false, sanitizeResources: false }, async () => {
    const page = await browser.newPage({ viewport: { width: 1100, height: 720 }, offline: true });
    const url = pathToFileURL(join(folder, file)).href;
    const faults = [];
    page.on("console", (message) => {
      if (!message.text().includes("willReadFrequently")) faults.push(message.text());
    });
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("request", (request) => request.url() === url || faults.push(request.url()));
    try {
      await page.goto(url);
      await act(page);
    } finally {
      await page.close();
      assert.deepEqual(faults, []);
    }
  });
}

const drawn = (page) => page.waitForSelector("#map[aria-busy=false]");

async function notes(page) {
  await drawn(page);
  return page.textContent("#notes");
}

const inView = async (page) => parseInt((await notes(page)).replaceAll(",", ""));

/** The panel's middle: its margins are 48, 21, 6 and 45 pixels. */
async function middle(page) {
  await drawn(page);
  const { x, y, width, height } = await page.locator("#map").boundingBox();
  return [x + (width + 48 - 21) / 2, y + (height + 6 - 45) / 2];
}

async function idAt(page, x, y) {
  await drawn(page);
  await page.mouse.move(x, y);
  return await page.isVisible("#tooltip") ? page.textContent("#tooltip strong") : null;
}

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

async function find(page, id) {
  await page.fill("#search", id);
  await page.press("#search", "Enter");
}

/** How many of the map's pixels pass a test on red, green and blue. */
async function pixels(page, test, canvas = "map") {
  await drawn(page);
  return page.evaluate(`(() => {
    const map = document.getElementById("${canvas}");
    const { data } = map.getContext("2d").getImageData(0, 0, map.width, map.height);
    const test = ${test};
    let count = 0;
    for (let k = 0; k < data.length; k += 4) count += test(data[k], data[k + 1], data[k + 2]);
    return count;
  })()`);
}

const blue = (r, _, b) => b > r + 50;
const vermilion = (r, g, b) => r > g + 90 && r > b + 150;

check("hovering shows a node's details", "survey.html", async (page) => {
  assert.equal(await idAt(page, ...await middle(page)), "N4");
  const facts = await page.locator("#tooltip dd").allTextContents();
  assert.deepEqual(facts.slice(0, 5), ["located", "512050 m", "6123035 m", "0.025 m", "0.5 m"]);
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
  await page.click("#matches button:text('N171')");
  assert.equal(await idAt(page, ...await middle(page)), "N171");
  await find(page, "N199");
  assert.match(await page.textContent("#selection"), /unlocated/);
  await find(page, "nobody");
  assert.equal(await page.textContent("#matches"), "No id matches.");
});

check("the sidebar has warnings, residuals and switches", "survey.html", async (page) => {
  assert.match(await page.textContent("#warnings"), /1 unlocated node \(N199\).*one line/s);
  assert.ok(await page.locator("#histogram rect").count() > 10);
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
const selected = (page) => page.locator("#selection dd").allTextContents();
const yellow = (r, g, b) => r > 200 && g > 200 && b < 160;

check("the slider moves each tag to its fix of that time", "track.html", async (page) => {
  assert.equal(await stamp(page), "0.00");
  await find(page, "cart");
  assert.deepEqual((await selected(page)).slice(0, 4), ["0.00", "located", "36 m", "15 m"]);
  assert.equal(await idAt(page, ...await middle(page)), "cart");
  await page.press("#time", "ArrowRight");
  assert.equal(await page.getAttribute("#time", "aria-valuetext"), "0.10");

  await page.fill("#time", "40");
  assert.deepEqual(await selected(page), ["no fix at this time"]);
  assert.equal(await pixels(page, vermilion), 0);

  await page.fill("#time", "50");
  assert.deepEqual((await selected(page)).slice(0, 4), ["5.00", "located", "4 m", "15 m"]);
  assert.equal(await idAt(page, ...await middle(page)), null);
  await page.click("#reset");
  assert.ok(await pixels(page, vermilion) > 20);
  assert.match(await notes(page), /^6 nodes in view. Ellipses: magnified/);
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
  assert.equal(await inView(page), 6);
});

check("a track's ids and times stay text", "awkward_track.html", async (page) => {
  await page.press("#time", "End");
  assert.equal(await stamp(page), AWKWARD_TEXT[2]);
  assert.equal(await page.locator("b, img, script").count(), 2);
});

check("a track with no fixes shows its stations", "no_fixes.html", async (page) => {
  assert.equal(await inView(page), 4);
});
