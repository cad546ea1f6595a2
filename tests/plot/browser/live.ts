// The live map, served by real runs.
import assert from "node:assert/strict";
import { join } from "node:path";
import {
  assertFitsPhone,
  browserTest,
  colourAt,
  factsOf,
  find,
  folder,
  idAt,
  labelsOf,
  middle,
  notes,
  PHONE,
  ROOT,
  rowsOf,
  serving,
} from "./support.ts";

const ANCHORS = { A1: [0, 0], A2: [10, -1], A3: [20, 0], A4: [20, 12], A5: [10, 13], A6: [0, 12] };
const HOSTILE = "<img src=x onerror=alert(1)></script>", HEADER = "time,tag,anchor,range\n";
const SITE = ["--anchors", "site.csv"];
Deno.writeTextFileSync(
  join(folder, "site.csv"),
  `id,x,y\n${Object.entries(ANCHORS).map((row) => row.flat()).join("\n")}`,
);

const crowd = (count) => Array.from({ length: count }, (_, k) => `forklift-of-the-north-hall-${k}`);

/** The tags stand in rows, and each circles its place. `read` may change a range, or drop it with NaN. */
function round(k, tags, read = (range) => range) {
  const columns = Math.ceil(Math.sqrt(tags.length));
  return tags.flatMap((tag, n) => {
    const [u, v] = [
      (n % columns + 0.5) * 20 / columns + Math.cos(k / 30),
      (Math.floor(n / columns) + 0.5) * 12 / columns + Math.sin(k / 30),
    ];
    return Object.entries(ANCHORS).map(([id, [x, y]]) => {
      const noise = 0.1 * (Math.abs(Math.sin(k * 91.7 + x * 7 + y + u) * 4375.8) % 1 - 0.5);
      const range = read(Math.hypot(u - x, v - y) + noise, id, tag, [x, y]);
      return range >= 0 ? `${k / 10},${tag},${id},${range.toFixed(3)}\n` : "";
    });
  }).join("");
}

/** Sends ten rounds a second until it is disposed of. Its `read` and `isPaused` may be changed. */
function feeding(run, tags) {
  const feed = {
    k: 0,
    isPaused: false,
    read: undefined,
    [Symbol.dispose]: () => clearInterval(timer),
  };
  const send = () => feed.isPaused || run.send(round(feed.k++, tags, feed.read)).catch(() => {});
  const timer = setInterval(send, 100);
  run.send(HEADER);
  while (feed.k < 20) send();
  return feed;
}

const says = (page, selector, text) => page.locator(selector, { hasText: text }).first().waitFor();

browserTest("troubles come first and in words, on the page and on standard error", async (open) => {
  await using run = await serving(SITE);
  const tags = [...crowd(29), HOSTILE];
  using feed = feeding(run, tags);
  const page = await open(run.url, PHONE);
  await says(page, "#connection", /^Live$/);
  await says(page, "#tags", /<img.*located/);
  feed.read = (range, id, tag) => id === "A2" || tag === HOSTILE ? NaN : range + 2 * (id === "A4");
  await says(page, "#connection", "Live, with 3 troubles");
  const troubles = await rowsOf(page, "#troubles");
  assert.deepEqual(troubles.map(([text]) => text).sort(), [
    "anchor A2 is silent",
    "anchor A4 is blocked: its ranges are too long",
    `tag ${HOSTILE} is silent`,
  ]);
  for (const [text, since] of troubles) {
    assert.match(since, /^since \d\d:\d\d:\d\d, or [\d.]+ in the log$/);
    assert.ok(run.said.includes(`warning: ${text} (${since})`), run.said);
  }
  const stations = await rowsOf(page, "#stations");
  assert.match(
    stations.map((row) => row.slice(1).join(" ")).join("; "),
    /good; \d+ s ago \S+ silent; .*good; now \+(1\.9|2\.0)\d+ blocked/,
  );
  const labels = await labelsOf(page);
  assert.ok(labels.includes("A2: silent") && labels.includes("A4: blocked"), `${labels}`);
  await assertFitsPhone(page, "#troubles");
  await page.tap("#troubles button:has-text('tag')");
  assert.equal((await factsOf(page)).status, "located, silent");
  await assertFitsPhone(page, "#selection");
  assert.equal(await page.locator("img").count(), 0);

  feed.read = (range, id) => range + 2 * (id === "A4");
  await says(page, "#connection", "Live, with 1 trouble");
  assert.match(run.said, /note: anchor A2 is heard again/);
});

browserTest(
  "the page says when its feed or its run has stopped, and has the last fix",
  async (open) => {
    await using run = await serving(SITE);
    using feed = feeding(run, ["cart"]);
    const page = await open(run.url);
    await says(page, "#connection", /^Live$/);
    feed.isPaused = true;
    await says(page, "#connection", /^No readings for \d+ s$/);
    assert.doesNotMatch(await page.textContent("#stations"), /good/);
    run.child.kill("SIGSTOP");
    await says(page, "#connection", "No word from the run");
    run.child.kill("SIGCONT");
    await says(page, "#connection", "No readings");

    await run.send(round(999, ["cart"]));
    await run.end();
    await says(page, "#connection", /^The run ended at \d\d:/);
    await find(page, "cart");
    assert.equal((await factsOf(page)).time, "99.9");

    // It finds the next run by itself, whose source is not there.
    await using next = await serving([...SITE, "port", "--wait"], { port: new URL(run.url).port });
    await says(page, "#connection", "port is not there");
    Deno.writeTextFileSync(join(folder, "port"), HEADER + round(0, ["van"]));
    await says(page, "#tags", "van");
    await says(page, "#connection", /^Live$/);
    next.child.kill("SIGKILL");
    await says(page, "#connection", "cannot be reached");
  },
);

browserTest(
  "a tag can be found, followed and copied, and Reset returns to the site",
  async (open) => {
    await using run = await serving(SITE);
    const tags = crowd(55), id = tags[41];
    using feed = feeding(run, tags);
    const page = await open(run.url);
    await says(page, "#notes", "55 of 55 tags in view. Ellipses: true size.");
    const labels = await labelsOf(page);
    assert.ok(labels.length > 50 && labels.includes("fork…l-41"), `${labels}`);
    await page.check("[data-style=magnified]");
    await says(page, "#notes", "magnified ×");

    const cell = page.locator("#tags td:nth-child(2)").first();
    await cell.evaluate((own) => getSelection().selectAllChildren(own));
    const selection = () => page.evaluate(() => `${getSelection()}`), copied = await selection();
    await page.waitForTimeout(500);
    assert.deepEqual([await selection(), /^[\d.]+, [\d.]+$/.test(copied)], [copied, true]);
    await page.mouse.click(60, 100);
    await page.locator("#tags td:nth-child(2)", { hasText: copied }).waitFor({ state: "detached" });

    await find(page, "hall-41");
    const [start, { time }] = [await middle(page), await factsOf(page)];
    while ((await factsOf(page)).time - time < 2) await page.waitForTimeout(100);
    feed.isPaused = true;
    await page.waitForTimeout(500);
    assert.equal(await idAt(page, ...start), id);
    assert.equal((await rowsOf(page, "#selection .readings")).length, 6);

    // It is seen 5 km away, and the view goes with it.
    await run.send(
      Array.from(
        { length: 2 },
        (_, k) =>
          round(1e4 + k, [id], (_range, _id, _tag, [x, y]) => Math.hypot(3000 - x, 4000 - y)),
      ).join(
        "",
      ),
    );
    await says(page, "#notes", "1 of 55 tags");
    await page.click("#reset");
    await says(page, "#notes", "54 of 55 tags");
    assert.ok((await labelsOf(page)).length > 50);
  },
);

browserTest("a long table says what it leaves out, and opens it", async (open) => {
  await using run = await serving(SITE);
  const page = await open(run.url);
  await run.send(HEADER + round(0, crowd(250)));
  await page.click("#tags button:text('and 150 more')");
  assert.equal(new Set((await rowsOf(page, "#tags")).map(([id]) => id)).size, 250);
});

browserTest("anchors that miss by hundreds of metres are not good", async (open) => {
  await using run = await serving(SITE);
  using feed = feeding(run, ["cart"]);
  feed.read = (range) => 1000 * range;
  const page = await open(run.url);
  await says(page, "#troubles", /is off: .*check its place and the unit/);
  for (const [id, , miss, state] of await rowsOf(page, "#stations")) {
    assert.ok(Math.abs(miss) < 100 || state !== "good", id);
  }
});

browserTest("the manual's first live map needs no device, and has its floor plan", async (open) => {
  const [line] = /^sfsdp .*/m.exec(
    Deno.readTextFileSync(join(ROOT, "docs/live.md")).replaceAll("\\\n", ""),
  );
  const args = line.replace(/ --serve \d+| > .*/g, "").split(/ +/).slice(3);
  await using run = await serving(args, { cwd: ROOT });
  const page = await open(run.url);
  await says(page, "#tags", /truck.*located.*trolley.*located/);
  await says(page, "#connection", /^Live$/);
  assert.match(await notes(page), /^2 of 2 tags/);
  const [x, y] = await middle(page), withPlan = await colourAt(page, x - 150, y + 100);
  await page.uncheck("[data-style=backdrop]");
  await page.waitForSelector("#floor-plan", { state: "hidden" });
  assert.notDeepEqual(withPlan, await colourAt(page, x - 150, y + 100));
});
