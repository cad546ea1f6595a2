/** `--serve`: the live map, for this machine alone. */

import { InputError } from "../../errors.ts";
import type { Points } from "../../network/types.ts";
import type { PlotOptions } from "../../plot/build_scene.ts";
import { Board } from "../../plot/live/board.ts";
import { livePage } from "../../plot/live/page.ts";
import { sleep } from "../../track/live/follow.ts";
import { remark, say, warn } from "../terminal.ts";

/** In milliseconds: between two states that a page is sent, and between two looks for troubles. */
const A_FRAME = { least: 100, most: 1000 }, A_CHECK = 250;
/** The states of a large run come more rarely, so that they take no more than this of its time. */
const SHARE_FOR_STATES = 0.1;
/** In milliseconds: a page that has stopped reading must not keep the run from ending. */
const LAST_WAIT = 500;
const MOST_PAGES = 64;
const METHODS = ["GET", "HEAD"];
const HEADERS = {
  "allow": METHODS.join(", "),
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
};

export interface LiveMap {
  board: Board;
  /** Sends each page the last state. */
  close(): Promise<void>;
}

export function serve(port: number, options: PlotOptions & { anchors?: Points }): LiveMap {
  const board = new Board(options, { began: (text) => warn([text]), ended: remark });
  const page = livePage(options.floorPlan),
    encoder = new TextEncoder(),
    closing = new AbortController();
  let frame = { bytes: new Uint8Array(0), at: -Infinity, lasts: A_FRAME.least }, pages = 0;

  const latest = (): Uint8Array => {
    const at = performance.now();
    if (at - frame.at >= frame.lasts / 2) {
      const bytes = encoder.encode(`data: ${board.state()}\n\n`);
      const lasts = (performance.now() - at) / SHARE_FOR_STATES;
      frame = { bytes, at, lasts: Math.max(A_FRAME.least, Math.min(lasts, A_FRAME.most)) };
    }
    return frame.bytes;
  };

  /** A state is made only when a page has taken the last, so one that stalls costs nothing. */
  const events = (): ReadableStream<Uint8Array> => {
    let isFirst = true, isOver = false;
    pages++;
    return new ReadableStream({
      async pull(controller) {
        if (!isFirst) await sleep(frame.lasts, closing.signal);
        if (isOver) return;
        isFirst = false;
        controller.enqueue(latest());
        if (closing.signal.aborted) controller.close();
      },
      cancel: () => void (isOver = true, pages--),
    }, { highWaterMark: 0 });
  };

  const answer = (request: globalThis.Request): Response => {
    const reply = (body: BodyInit | null, type: string, status = 200): Response =>
      new Response(body, {
        status,
        headers: { ...HEADERS, "content-type": `${type}; charset=utf-8` },
      });
    // Another name means that some site has pointed its own at this machine.
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(request.headers.get("host") ?? "")) {
      return reply("Open this page as 127.0.0.1 or localhost.\n", "text/plain", 403);
    }
    const path = URL.parse(request.url)?.pathname;
    if (path !== "/" && path !== "/events") {
      return reply("There is only the page, at /.\n", "text/plain", 404);
    }
    if (!METHODS.includes(request.method)) {
      return reply("The page can only be read.\n", "text/plain", 405);
    }
    // The server itself drops the body of a HEAD.
    if (path === "/") return reply(page, "text/html");
    return pages < MOST_PAGES
      ? reply(request.method === "HEAD" ? null : events(), "text/event-stream")
      : reply("Too many pages are open.\n", "text/plain", 503);
  };

  const server = listen(port, answer), checks = setInterval(() => board.check(), A_CHECK);
  Deno.unrefTimer(checks);
  return {
    board,
    async close() {
      clearInterval(checks);
      board.end();
      board.check();
      frame.at = -Infinity;
      closing.abort();
      const done = new AbortController();
      server.shutdown().finally(() => done.abort());
      await sleep(LAST_WAIT, done.signal);
    },
  };
}

function listen(port: number, answer: (request: Request) => Response): Deno.HttpServer {
  try {
    const onListen = ({ port }: Deno.NetAddr): void =>
      say(`the live map is at http://127.0.0.1:${port}/`);
    const server = Deno.serve({ hostname: "127.0.0.1", port, onListen }, answer);
    server.unref();
    return server;
  } catch (error) {
    const remedy = error instanceof Deno.errors.NotCapable
      ? "run with --allow-net=127.0.0.1"
      : "give another port, or 0 for a free one";
    throw new InputError(
      `--serve cannot listen on port ${port} (${(error as Error).message}); ${remedy}`,
    );
  }
}
