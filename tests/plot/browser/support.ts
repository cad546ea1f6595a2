// For the files that ../page_test.ts runs. It passes the browser, and a folder to work in.
import assert from "node:assert/strict";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import { launch } from "./launch.ts";

export const [executable, folder] = Deno.args, ROOT = join(import.meta.dirname, "../../..");
export const WIDE = { viewport: { width: 1200, height: 720 } };
export const PHONE = { viewport: { width: 390, height: 740 }, hasTouch: true, isMobile: true };
const HARMLESS = /willReadFrequently|ERR_CONNECTION_REFUSED|ERR_INCOMPLETE_CHUNKED|connection to/;

let browser;
Deno.test.beforeAll(async () => browser = await launch(executable));
Deno.test.afterAll(() => browser.close());

/**
 * `act` gets a function that opens an address. The test also fails on a console message, an
 * exception, a dialog, or a request for anything but the page and its events.
 */
export function browserTest(name, act) {
  Deno.test(name, { sanitizeOps: false, sanitizeResources: false }, async () => {
    const pages = [], faults = [];
    const open = async (url, device = WIDE) => {
      const page = await browser.newPage(device), allowed = [url, `${url}events`];
      pages.push(page);
      page.on("console", (message) => HARMLESS.test(message.text()) || faults.push(message.text()));
      page.on("pageerror", (error) => faults.push(error.stack));
      page.on("dialog", () => faults.push("a dialog"));
      page.on(
        "request",
        (request) =>
          allowed.includes(request.url()) || /^data:/.test(request.url()) ||
          faults.push(request.url()),
      );
      await page.goto(url);
      return page;
    };
    try {
      await act(open);
    } finally {
      for (const page of pages) await page.close();
      assert.deepEqual(faults, []);
    }
  });
}

export const drawn = (page) =>
  page.waitForFunction(() => document.getElementById("map").ariaBusy === "false");

export async function notes(page) {
  await drawn(page);
  return page.textContent("#notes");
}

/** The panel's middle: its margins are 48, 21, 6 and 45 pixels. */
export async function middle(page) {
  await drawn(page);
  const { x, y, width, height } = await page.locator("#map").boundingBox();
  return [x + (width + 48 - 21) / 2, y + (height + 6 - 45) / 2];
}

export async function idAt(page, x, y) {
  await drawn(page);
  // Firefox tells of no move to where the pointer already is.
  for (const own of [x + 1, x]) await page.mouse.move(own, y);
  return await page.isVisible("#tooltip") ? page.textContent("#tooltip strong") : null;
}

export async function find(page, id) {
  await page.fill("#search", id);
  await page.press("#search", "Enter");
}

/** The text of each cell of a table. */
export const rowsOf = (page, selector) =>
  page.locator(`${selector} tbody tr`).evaluateAll((rows) =>
    rows.map((row) => [...row.cells].map((cell) => cell.textContent))
  );

export const factsOf = async (page, box = "#selection") =>
  Object.fromEntries(await rowsOf(page, `${box} .facts`));

/** How many of a canvas's pixels pass a test on red, green and blue. */
export async function pixels(page, test, canvas = "map") {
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

/** As the screen has it. In an image of one pixel, no filter of PNG changes it. */
export async function colourAt(page, x, y) {
  const png = await page.screenshot({
    clip: { x: Math.floor(x), y: Math.floor(y), width: 1, height: 1 },
  });
  const data = [];
  for (let at = 8; at < png.length; at += 12 + png.readUInt32BE(at)) {
    if (png.toString("latin1", at + 4, at + 8) === "IDAT") {
      data.push(...png.subarray(at + 8, at + 8 + png.readUInt32BE(at)));
    }
  }
  return [...inflateSync(Uint8Array.from(data)).subarray(1, 4)];
}

export const isRed = ([red, green, blue]) => red > green + 80 && red > blue + 80;

/** From now on, the texts that the map's canvas is given. */
export async function labelsOf(page) {
  await page.evaluate(() => {
    const context = document.getElementById("map").getContext("2d");
    globalThis.labels = [];
    context.strokeText = (text) => globalThis.labels.push(text);
    document.querySelector("[type=checkbox]").dispatchEvent(new Event("change"));
  });
  await page.waitForFunction(() => globalThis.labels.length > 0);
  return page.evaluate(() => [...new Set(globalThis.labels)]);
}

/** That nothing scrolls sideways, each control suits a finger, and the map and `box` are in view. */
export async function assertFitsPhone(page, box) {
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  const small = await page.locator("button, select, label, #search, #time").evaluateAll((all) =>
    all.filter((each) =>
      each.checkVisibility() && Math.min(each.offsetWidth, each.offsetHeight) < 44
    ).map((each) => each.outerHTML)
  );
  assert.deepEqual(small, []);
  const [map, own, sidebar] = await Promise.all(
    ["#map", box, "aside"].map((name) => page.locator(name).boundingBox()),
  );
  assert.ok(
    map.y >= 0 && map.height > 250 && own.y >= sidebar.y && own.y + Math.min(own.height, 150) < 740,
    JSON.stringify([map, own]),
  );
}

export function sfsdp(args, options = {}) {
  const call = ["run", "-A", "--config", join(ROOT, "deno.json"), join(ROOT, "cli.ts"), ...args];
  return new Deno.Command(Deno.execPath(), {
    args: call,
    cwd: folder,
    stdout: "piped",
    stderr: "piped",
    ...options,
  });
}

/** A run of `track --follow`, once it has given its address. Disposing of it ends it. */
export async function serving(args, { port = 0, cwd = folder } = {}) {
  const child = sfsdp(["track", "--follow", "--serve", `${port}`, ...args], { stdin: "piped", cwd })
    .spawn();
  const input = child.stdin.getWriter(),
    address = Promise.withResolvers(),
    out = new Response(child.stdout).text();
  const run = {
    child,
    said: "",
    send: (text) => input.write(new TextEncoder().encode(text)),
    end: async () => (await input.close(), await child.status, await out),
    async [Symbol.asyncDispose]() {
      try {
        child.kill("SIGKILL");
      } catch { /* It has ended. */ }
      await child.status;
    },
  };
  (async () => {
    for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
      if (/http:\S+\n/.test(run.said += text)) address.resolve(/http:\S+/.exec(run.said)[0]);
    }
    address.reject(new Error(run.said));
  })();
  return Object.assign(run, { url: await address.promise });
}
