// output.ts BROWSER PAGE...: serves this folder, and prints the JSON that each page puts in #out.
import { launch } from "./launch.ts";

const TYPES = { html: "text/html", js: "text/javascript" };
const [executable, ...pages] = Deno.args;

const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async ({ url }) => {
  const { pathname } = new URL(url), type = TYPES[pathname.split(".").at(-1)] ?? "text/plain";
  const body = await Deno.readFile(`.${pathname}`).catch(() => null);
  return new Response(body, { status: body ? 200 : 404, headers: { "content-type": type } });
});
const browser = await launch(executable), outputs = [];
try {
  for (const name of pages) {
    const page = await browser.newPage();
    page.on("pageerror", (error) => console.error(error.stack));
    await page.goto(`http://127.0.0.1:${server.addr.port}/${name}`);
    await page.waitForFunction(() => document.getElementById("out").textContent, null, {
      timeout: 100_000,
    });
    outputs.push(JSON.parse(await page.textContent("#out")));
  }
} finally {
  await browser.close();
  await server.shutdown();
}
console.log(JSON.stringify(outputs));
