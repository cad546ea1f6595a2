/** `--serve`: the live map, for this machine alone. */

import { InputError } from "../../errors.ts";
import type { Points } from "../../network/types.ts";
import { Board } from "../../plot/live/board.ts";
import { LIVE_PAGE } from "../../plot/live/page.ts";

/** In milliseconds, between two states that a page is sent. */
const A_FRAME = 100;
const MOST_PAGES = 64;
const HEADERS = {
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
};

export function serve(port: number, anchors?: Points): AsyncDisposable & { board: Board } {
  const board = new Board(anchors), encoder = new TextEncoder(), closing = new AbortController();
  let frame = { bytes: new Uint8Array(0), at: -Infinity }, pages = 0;

  /** A state is made only when a page has taken the last, so one that stalls costs nothing. */
  const events = (): ReadableStream<Uint8Array> => {
    let isFirst = true, isOver = false;
    pages++;
    return new ReadableStream({
      async pull(controller) {
        if (!isFirst) await new Promise((resolve) => setTimeout(resolve, A_FRAME));
        if (isOver) return;
        if (closing.signal.aborted) return controller.close();
        const at = performance.now();
        if (at - frame.at >= A_FRAME / 2) {
          frame = { at, bytes: encoder.encode(`retry: 1000\ndata: ${board.state()}\n\n`) };
        }
        isFirst = false;
        controller.enqueue(frame.bytes);
      },
      cancel: () => void (isOver = true, pages--),
    }, { highWaterMark: 0 });
  };

  const answer = (request: globalThis.Request): Response => {
    const reply = (body: BodyInit, type: string, status = 200): Response =>
      new Response(body, {
        status,
        headers: { ...HEADERS, "content-type": `${type}; charset=utf-8` },
      });
    // Another name means that some site has pointed its own at this machine.
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(request.headers.get("host") ?? "")) {
      return reply("Open this page as 127.0.0.1 or localhost.\n", "text/plain", 403);
    }
    const path = request.method === "GET" && URL.parse(request.url)?.pathname;
    if (path === "/") return reply(LIVE_PAGE, "text/html");
    if (path !== "/events") return reply("There is only the page, at /.\n", "text/plain", 404);
    return pages < MOST_PAGES
      ? reply(events(), "text/event-stream")
      : reply("Too many pages are open.\n", "text/plain", 503);
  };

  try {
    const onListen = ({ port }: Deno.NetAddr): void =>
      console.error(`the live map is at http://127.0.0.1:${port}/`);
    // A page that has stopped reading must not keep the run from ending.
    Deno.serve({ hostname: "127.0.0.1", port, onListen }, answer).unref();
  } catch (error) {
    const remedy = error instanceof Deno.errors.NotCapable
      ? "run with --allow-net=127.0.0.1"
      : "give another port, or 0 for a free one";
    throw new InputError(
      `--serve cannot listen on port ${port} (${(error as Error).message}); ${remedy}`,
    );
  }
  return { board, [Symbol.asyncDispose]: () => Promise.resolve(closing.abort()) };
}
