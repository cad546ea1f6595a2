/** `track --follow`. */

import { InputError } from "../errors.ts";
import { harmless, printable } from "../io/cell.ts";
import { LEVEL_NOTE } from "../io/depth.ts";
import { type LogLine, readLive } from "../io/read/live.ts";
import { readPoints } from "../io/read/mod.ts";
import { trackRows } from "../io/write/mod.ts";
import { slipWarnings } from "../network/lookalikes.ts";
import { checkOptions } from "../prepare/check_options.ts";
import { Follower } from "../track/follower.ts";
import { checkOneStandardInput, depthCounts, inputPaths } from "./problem.ts";
import { givenAmong, MODEL_FLAGS } from "./results.ts";
import { counted, note, warn } from "./terminal.ts";
import type { Flags } from "./track.ts";

/** In milliseconds: after this much silence, a round that lacks a station gets its fix. */
const PATIENCE = 50;
const CHUNK_BYTES = 2 ** 16;

/** Returns the exit code. */
export async function run(sources: string[], flags: Flags): Promise<number> {
  checkFlags(sources, flags);
  const file = flags.anchors === undefined ? undefined : await readPoints(flags.anchors, {
    partial: true,
    mayBeEmpty: true,
    depth: depthCounts({ dim: flags.dim, height: flags.height }),
  });
  note([...file?.notes ?? [], ...file?.points.wereLevel ? [LEVEL_NOTE] : []]);
  warn([...file?.warnings ?? [], ...slipWarnings([], file?.points)]);
  const height = file?.depth && flags.height !== undefined ? 0 - flags.height : flags.height;
  const anchors = file?.points.ids.length ? file.points : undefined;
  const options = { ...givenAmong(flags, MODEL_FLAGS), anchors, height };
  // A DWM1001 log brings the anchors that a side needs.
  checkOptions({ ...options, side: undefined, frame: undefined }, { ids: [] });

  const encoder = new TextEncoder();
  let isHeaded = false;
  const follower = new Follower(options, (fixes) => {
    const { header, rows } = trackRows(fixes, file?.frame, file?.depth);
    const text = isHeaded ? rows : header + rows;
    const bytes = encoder.encode(Deno.stdout.isTerminal() ? harmless(text) : text);
    for (let at = 0; at < bytes.length;) at += Deno.stdout.writeSync(bytes.subarray(at));
    isHeaded = true;
  }, (text) => warn([text]));

  const stop = Promise.withResolvers<null>();
  Deno.addSignalListener("SIGINT", () => stop.resolve(null));
  const chunks = chunksOf(sources[0], stop.promise, () => follower.flush());
  const take = async (lines: LogLine[]): Promise<void> => {
    for (const line of lines) await follower.take(line);
  };
  await readLive(chunks, flags, {
    take,
    warn: (text) => warn([text]),
    note: (text) => note([text]),
  }, sources[0]);
  await follower.flush();

  const { fixes, ambiguous } = follower;
  if (!flags.quiet) {
    const doubts = ambiguous > 0 ? `, ${ambiguous} ambiguous` : "";
    console.error(`${counted(fixes - ambiguous, "fix", "fixes")} located${doubts}`);
  }
  const code = flags.strict && ambiguous > 0 ? 3 : 0;
  // After Ctrl-C a read is still waiting, which would keep the process alive.
  if (await Promise.race([stop.promise, true]) === null) Deno.exit(code);
  if (fixes === 0) throw new InputError("the log has no range from a tag to an anchor");
  return code;
}

function checkFlags(sources: string[], flags: Flags): void {
  if (sources.length > 1) {
    throw new InputError("--follow reads one log; name one, or none for standard input");
  }
  checkOneStandardInput(inputPaths(sources, flags));
  for (const name of ["output", "residuals", "plot", "report"] as const) {
    if (flags[name] === undefined || (name === "output" && flags[name] === "-")) continue;
    throw new InputError(
      `--follow prints CSV as it goes, and takes no --${name}; redirect its output, or run track on a saved log`,
    );
  }
}

/** Calls `onPause` when nothing has come for a moment, and ends when `stopped` resolves. */
async function* chunksOf(
  path: string,
  stopped: Promise<null>,
  onPause: () => Promise<void>,
): AsyncGenerator<Uint8Array> {
  using file = path === "-" ? undefined : await Deno.open(path).catch((error) => {
    throw new InputError(
      `${printable(path)}: it cannot be opened (${error.message}); check the path`,
    );
  });
  // One handler for the whole run: a race against `stopped` would leave one behind for each read.
  let wake = (_: null): void => {}, isStopped = false;
  stopped.then(() => (isStopped = true, wake(null)));
  const within = (read: Promise<number | null>, milliseconds?: number) =>
    new Promise<number | null | undefined>((resolve, reject) => {
      const timer = milliseconds && setTimeout(() => resolve(undefined), milliseconds);
      wake = resolve;
      read.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  while (!isStopped) {
    const buffer = new Uint8Array(CHUNK_BYTES), read = (file ?? Deno.stdin).read(buffer);
    let count = await within(read, PATIENCE);
    if (count === undefined) {
      await onPause();
      count = isStopped ? null : await within(read);
    }
    if (!count) return;
    yield buffer.subarray(0, count);
  }
}
