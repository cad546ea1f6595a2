// Run by ../page_test.ts, which passes the browser. A second argument names a screenshot to keep.
import assert from "node:assert/strict";
import { join } from "node:path";
import { launch } from "./chromium.ts";

const [executable, screenshot] = Deno.args, ROOT = join(import.meta.dirname, "../../..");
const ANCHORS = { A1: [0, 0], A2: [10, -1], A3: [20, 0], A4: [20, 12], A5: [10, 13], A6: [0, 12] };
const HOSTILE = screenshot ? "forklift" : "<img src=x onerror=alert(1)></script>";
const PATHS = {
  cart: (t) => [10 + 7 * Math.cos(t / 3), 6 + 4 * Math.sin(t / 3)],
  [HOSTILE]: (t) => [3 + 0.7 * t, 5 + 2 * Math.sin(t / 2)],
};

async function started(anchors, port) {
  const args = [
    "run",
    "-A",
    "--config",
    join(ROOT, "deno.json"),
    join(ROOT, "cli.ts"),
    "track",
    "--follow",
    "--anchors",
    anchors,
    "--serve",
    `${port}`,
  ];
  const child = new Deno.Command(Deno.execPath(), {
    args,
    stdin: "piped",
    stdout: "null",
    stderr: "piped",
  }).spawn();
  let said = "";
  for await (const bytes of child.stderr.values({ preventCancel: true })) {
    if (/http:\S+\n/.test(said += new TextDecoder().decode(bytes))) break;
  }
  const input = child.stdin.getWriter(),
    send = (text) => input.write(new TextEncoder().encode(text));
  await send("time,tag,anchor,range\n");
  return {
    url: /http:\S+/.exec(said)[0],
    send,
    end: async () => (await input.close(), await child.status),
  };
}

/** With `isTroubled`, A2 is silent and A4 blocked. */
function round(k, isTroubled) {
  return Object.entries(PATHS).flatMap(([tag, path]) =>
    Object.entries(ANCHORS).filter(([id]) => !isTroubled || id !== "A2").map(([id, [x, y]]) => {
      const [u, v] = path(k / 10),
        noise = 0.1 * (Math.abs(Math.sin(k * 91.7 + x * 7 + y + u) * 4375.8) % 1 - 0.5);
      return `${k / 10},${tag},${id},${
        Math.hypot(u - x, v - y) + noise + 2 * (isTroubled && id === "A4")
      }\n`;
    })
  ).join("");
}

Deno.test("the live page", { sanitizeOps: false, sanitizeResources: false }, async () => {
  const anchors = Deno.makeTempFileSync(), browser = await launch(executable), faults = [];
  Deno.writeTextFileSync(
    anchors,
    `id,x,y\n${Object.entries(ANCHORS).map((row) => row.flat()).join("\n")}`,
  );
  let run = await started(anchors, 0), k = 0;
  try {
    for (; k < 100; k++) await run.send(round(k, false));
    const page = await browser.newPage({ viewport: { width: 1000, height: 520 } });
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("dialog", () => faults.push("a dialog"));
    page.on(
      "request",
      (request) =>
        [run.url, `${run.url}events`].includes(request.url()) || faults.push(request.url()),
    );
    await page.goto(run.url);
    const rowOf = (table, text) => page.locator(`#${table} tr`, { hasText: text });
    const picture = () => page.locator("#map").evaluate((canvas) => canvas.toDataURL());

    // Opened late, it shows the present.
    await rowOf("tags", /cart3\.\d\d, 5\.\d\d.*located/).waitFor();
    assert.equal(await page.locator("#tags span").last().textContent(), HOSTILE);
    assert.equal(await page.locator("img").count(), 0);
    const before = await picture();

    for (; k < 150 || (k < 600 && await rowOf("stations", /A2.*silent/).count() === 0); k++) {
      await run.send(round(k, true));
      await page.waitForTimeout(50);
    }
    assert.deepEqual([
      await rowOf("stations", /A2.*ago.*silent/).count(),
      await rowOf("stations", /A4.*blocked/).count(),
    ], [1, 1]);
    assert.equal(await rowOf("tags", /cart3\.\d\d, 5\.\d\d/).count(), 0);
    assert.notEqual(await picture(), before);
    if (screenshot) await page.screenshot({ path: screenshot });

    await page.setViewportSize({ width: 360, height: 740 });
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 360));
    if (screenshot) {
      await page.waitForTimeout(300).then(() =>
        page.screenshot({ path: screenshot.replace(".png", "-phone.png") })
      );
    }

    await run.end();
    await page.locator("#connection", { hasText: "Trying again" }).waitFor();
    run = await started(anchors, new URL(run.url).port);
    await run.send(round(0, false));
    await rowOf("tags", /cart1[67]\.\d\d/).waitFor();
    assert.deepEqual(faults, []);
  } finally {
    await run.end();
    await browser.close();
    Deno.removeSync(anchors);
  }
});
