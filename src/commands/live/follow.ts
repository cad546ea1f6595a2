/** `track --follow`. */

import { InputError } from "../../errors.ts";
import { counted, harmless, printable } from "../../io/cell.ts";
import { LEVEL_NOTE } from "../../io/depth.ts";
import { estimateLines } from "../../io/write/estimates.ts";
import { LIVE_FORMATS, type LiveFormat, LiveTable } from "../../io/write/live.ts";
import { promptCollection } from "../../memory.ts";
import { slipWarnings } from "../../network/lookalikes.ts";
import type { Board } from "../../plot/live/board.ts";
import { checkOptions } from "../../prepare/check_options.ts";
import { withSite } from "../../prepare/site.ts";
import { endingSignals } from "../../runtime/deno.ts";
import { followLog, sleep, unlessAborted } from "../../track/live/follow.ts";
import { Follower } from "../../track/live/follower.ts";
import { checkFloorPlan, readFloorPlanOf } from "../floor_plan.ts";
import { asZ, readKnown, readSiteOf, spellingOf, TERMINAL } from "../known.ts";
import { checkOneStandardInput, inputPaths } from "../problem.ts";
import { givenAmong, MODEL_FLAGS } from "../results.ts";
import { note, remark, say, sayingThrough, warn } from "../terminal.ts";
import type { Flags } from "../track.ts";
import { watchedForLag } from "./lag.ts";
import { Outlet } from "./outlet.ts";
import { portOnInput } from "./port.ts";
import { pacer } from "./replay.ts";
import { LiveSource, type SourceFlags } from "./source.ts";

export type LiveFlags = Flags & SourceFlags & { serve?: number; replay?: number };

/** More tags than this do not get their estimates listed. */
const MOST_LISTED = 4;

/** Left to itself, V8 lets the heap grow to four times what is in use. */
const FIXES_A_COLLECTION = 10_000;
const BEHIND = "the run has fallen behind its source, so fixes come late; " +
  "share the tags among several runs, or see whether the reader of the output keeps up";

const STALLED = "nobody reads the run's output";
/** In milliseconds, for the last words of a run whose standard error may be as full as its output. */
const LAST_WAIT = 100;

/** What a run has around it. */
interface Setting {
  /** Its reason is the exit code that a shell gives the signal. */
  stop: AbortSignal;
  outlet: Outlet;
  board?: Board;
}

/** Returns the exit code. */
export async function run(sources: string[], flags: LiveFlags): Promise<number> {
  checkFlags(sources, flags);
  const stopping = new AbortController(), stop = stopping.signal;
  for (const [name, code] of endingSignals()) {
    Deno.addSignalListener(name, () => stopping.abort(code));
  }
  const outlet = new Outlet(
    stop,
    (isStalled) => setting.board?.sourceAway(isStalled ? STALLED : undefined),
  );
  const setting: Setting = { stop, outlet };
  const drain = async (): Promise<void> => {
    await outlet.drained();
    if (outlet.isCut) await giveUp(stop.reason);
  };
  const code = await sayingThrough(
    (line) => outlet.put(Deno.stderr, `${line}\n`),
    () => followSource(sources[0], flags, setting).finally(drain),
  );
  // After Ctrl-C a read is still waiting, which would keep the process alive.
  if (stop.aborted) Deno.exit(code);
  return code;
}

async function giveUp(code: number): Promise<never> {
  const words = new TextEncoder().encode(`warning: ${STALLED}, so its last fixes are lost\n`);
  await unlessAborted(Deno.stderr.write(words), AbortSignal.timeout(LAST_WAIT)).catch(() => {});
  Deno.exit(code);
}

async function followSource(given: string, flags: LiveFlags, setting: Setting): Promise<number> {
  const asked = { dim: flags.dim, height: flags.height };
  const known = await readKnown(await readSiteOf(flags, TERMINAL), flags.anchors, asked, TERMINAL);
  const { site, anchors: listed } = known.options;
  if (listed?.wereLevel) note([LEVEL_NOTE]);
  warn(slipWarnings([], listed));
  const options = withSite({
    ...givenAmong(flags, MODEL_FLAGS),
    site,
    anchors: listed?.ids.length ? listed : undefined,
    height: asZ(flags.height, known),
    spelling: spellingOf(known),
  });
  const { anchors, speed } = options;
  // A device's log may bring the anchors that a side needs.
  checkOptions({ ...options, side: undefined, frame: undefined, scale: anchors && options.scale }, {
    ids: [],
  });

  const { frame, depth } = known, floorPlan = await readFloorPlanOf(flags, frame);
  const map = flags.serve === undefined
    ? undefined
    : (await import("./serve.ts")).serve(flags.serve, { anchors, frame, depth, floorPlan });
  const table = new LiveTable(formatOf(flags), { frame, depth, digits: flags.digits });
  const board = setting.board = map?.board;
  const follower = new Follower(options, {
    row: (row) => (table.add(row), board?.add(row)),
    warn: (text) => (warn([text]), board?.warn(text)),
    note: (text) => note([text]),
    moved: (move) => board?.moved(move),
    placed: (id, place) => board?.place(id, place),
    wantsAccounts: !!board,
  });
  const path = given === "-" && await portOnInput() || given;
  const source = new LiveSource(path, flags, setting.stop, (why) => board?.sourceAway(why));
  await feed(source, { ...flags, speed }, follower, table, setting).finally(() => map?.close());

  if (map && source.isSaved && !flags.replay && !flags.quiet) {
    note(["the map ends with its file; --replay 1 feeds the file at its own pace"]);
  }
  if (!flags.quiet) sumUp(follower);
  const code = flags.strict && follower.ambiguous + follower.moves > 0 ? 3 : 0;
  if (setting.stop.aborted) return code;
  if (source.isUnplugged) {
    throw new InputError(`${printable(path)} was unplugged; --wait goes on when it comes back`);
  }
  if (follower.fixes === 0) throw new InputError("the log has no range from a tag to an anchor");
  return code;
}

async function feed(
  source: LiveSource,
  flags: LiveFlags,
  follower: Follower,
  table: LiveTable,
  { outlet, board }: Setting,
): Promise<void> {
  const { signal, path: name } = source, now = (): number => performance.now() / 1000;
  let isWarned = false;
  const clocks = { log: () => follower.latest, wall: now };
  const chunks = watchedForLag(source.chunks(), clocks, (isBehind) => {
    if (source.isSaved || flags.replay) return;
    if (board) board.lagging(isBehind && BEHIND);
    else if (!isWarned) warn([BEHIND]);
    isWarned = true;
  });
  let collected = 0;
  const isTerminal = Deno.stdout.isTerminal();
  const idle = async (): Promise<void> => {
    const lines = table.take();
    outlet.put(Deno.stdout, isTerminal ? harmless(lines) : lines, true);
    await outlet.drained();
    if (follower.fixes - collected < FIXES_A_COLLECTION) return;
    collected = follower.fixes;
    promptCollection();
  };
  const waiting = {
    now,
    idle,
    note: remark,
    sleep: (seconds: number) => sleep(1000 * seconds, signal),
  };
  const pace = flags.replay ? pacer(flags.replay, signal, waiting) : undefined;
  await followLog(chunks, flags, follower, { name, idle, pace }).catch((error) => {
    // What was cut short is not to blame for having no readings.
    if (!(error instanceof InputError && (signal.aborted || source.isUnplugged))) throw error;
  });
}

function sumUp(follower: Follower): void {
  const { fixes, ambiguous } = follower, estimates = follower.estimates();
  for (const [tag, found] of estimates.length > MOST_LISTED ? [] : estimates) {
    for (const line of estimateLines(found, false)) {
      say(follower.tagCount > 1 ? `${printable(tag)}: ${line}` : line);
    }
  }
  const doubts = ambiguous > 0 ? `, ${ambiguous} ambiguous` : "";
  say(`${counted(fixes - ambiguous, "fix", "fixes")} located${doubts}`);
}

function checkFlags(sources: string[], flags: LiveFlags): void {
  if (sources.length > 1) {
    throw new InputError("--follow reads one log; name one, or none for standard input");
  }
  checkOneStandardInput(inputPaths(sources, flags));
  if (flags.tape !== undefined || flags.saveSite !== undefined) {
    throw new InputError(
      "--tape and --save-site are for a survey; run track on a saved log, and give --follow its --site",
    );
  }
  for (const name of ["output", "residuals", "plot", "report"] as const) {
    if (flags[name] === undefined || (name === "output" && flags[name] === "-")) continue;
    throw new InputError(
      `--follow prints as it goes, and takes no --${name}; redirect its output, or run track on a saved log`,
    );
  }
  checkFloorPlan(flags, flags.serve, "--serve");
  formatOf(flags);
}

function formatOf({ outputFormat = "csv" }: LiveFlags): LiveFormat {
  const format = LIVE_FORMATS.find((name) => name === outputFormat);
  if (format) return format;
  throw new InputError(
    `--follow prints a line for each fix, which ${outputFormat} cannot do; ` +
      `use --output-format ${LIVE_FORMATS.join(" or ")}, or run track on a saved log`,
  );
}
