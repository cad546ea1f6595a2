// How smoothly a page moves: the time between frames while the map is dragged.
// usage: deno run -A --config tests/plot/browser/deno.json THIS_FILE CHROMIUM PAGE.html
import { pathToFileURL } from "node:url";
import { launch } from "./launch.ts";

const [executable, file] = Deno.args;
const browser = await launch(executable);
const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
const start = performance.now();
await page.goto(pathToFileURL(file).href);
await page.waitForSelector("#map[aria-busy=false]");
const opening = performance.now() - start;
const frames = await page.evaluate(async () => {
  const times = [];
  for (let k = 0, last = performance.now(); k < 200; k++) {
    const key = k % 10 < 5 ? "ArrowLeft" : "ArrowRight";
    document.getElementById("map").dispatchEvent(new KeyboardEvent("keydown", { key }));
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - last);
    last = performance.now();
  }
  return times.sort((a, b) => a - b);
});
await browser.close();
const [first, median, slow] = [opening, frames[100], frames[190]].map((ms) => ms.toFixed(0));
console.log(`opens in ${first} ms; a frame takes ${median} ms (median), ${slow} ms (95%)`);
