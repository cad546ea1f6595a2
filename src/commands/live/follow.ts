/** `track --follow`. */

import { InputError } from "../../errors.ts";
import { counted, harmless, printable } from "../../io/cell.ts";
import { LEVEL_NOTE } from "../../io/depth.ts";
import { estimateLines } from "../../io/write/estimates.ts";
import { type Style, trackRows } from "../../io/write/mod.ts";
import type { Dim } from "../../linalg/small.ts";
import { promptCollection } from "../../memory.ts";
import { slipWarnings } from "../../network/lookalikes.ts";
import type { Board } from "../../plot/live/board.ts";
import { checkOptions } from "../../prepare/check_options.ts";
import { withSite } from "../../prepare/site.ts";
import type { LiveRow } from "../../result/live.ts";
import { followLog, sleep } from "../../track/live/follow.ts";
import { Follower } from "../../track/live/follower.ts";
import { checkFloorPlan, readFloorPlanOf } from "../floor_plan.ts";
import { asZ, readKnown, readSiteOf, spellingOf, TERMINAL } from "../known.ts";
import { checkOneStandardInput, inputPaths } from "../problem.ts";
import { givenAmong, MODEL_FLAGS } from "../results.ts";
import { note, remark, warn } from "../terminal.ts";
import type { Flags } from "../track.ts";
import { watchedForLag } from "./lag.ts";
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

/** Returns the exit code. */
export async function run(sources: string[], flags: LiveFlags): Promise<number> {
  checkFlags(sources, flags);
  const stop = new AbortController();
  for (
    const name of [
      "SIGINT",
      ...Deno.build.os === "windows" ? [] : ["SIGTERM", "SIGHUP"] as const,
    ] as const
  ) {
    Deno.addSignalListener(name, () => stop.abort());
  }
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
  const printer = new Printer({ frame, depth, digits: flags.digits }), board = map?.board;
  const follower = new Follower(options, {
    row: (row) => (printer.add(row), board?.add(row)),
    warn: (text) => (warn([text]), board?.warn(text)),
    note: (text) => note([text]),
    moved: (move) => board?.moved(move),
    placed: (id, place) => board?.place(id, place),
    wantsAccounts: !!board,
  });
  const path = sources[0] === "-" && await portOnInput() || sources[0];
  const source = new LiveSource(path, flags, stop.signal, (why) => board?.sourceAway(why));
  await feed(source, { ...flags, speed }, follower, { printer, board }).finally(() => map?.close());

  if (map && source.isSaved && !flags.replay && !flags.quiet) {
    note(["the map ends with its file; --replay 1 feeds the file at its own pace"]);
  }
  if (!flags.quiet) sumUp(follower);
  const code = flags.strict && follower.ambiguous + follower.moves > 0 ? 3 : 0;
  // After Ctrl-C a read is still waiting, which would keep the process alive.
  if (stop.signal.aborted) Deno.exit(code);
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
  { printer, board }: { printer: Printer; board?: Board },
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
  const idle = (): void => {
    printer.flush();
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

/** Gathers the rows that come together, for one write. */
class Printer {
  readonly #rows: LiveRow[] = [];
  #isHeaded = false;

  constructor(private readonly style: Style) {}

  add(row: LiveRow): void {
    this.#rows.push(row);
  }

  flush(): void {
    const all = this.#rows.splice(0);
    if (all.length === 0) return;
    const { header, rows } = trackRows({
      ids: all.map(({ id }) => id),
      dim: all[0].place.length as Dim,
      coordinates: new Float64Array(all.flatMap(({ place }) => place)),
      status: all.map(({ status }) => status),
      error: new Float64Array(all.map(({ error }) => error)),
      stamps: all.map(({ stamp }) => stamp),
    }, this.style);
    const text = this.#isHeaded ? rows : header + rows;
    const bytes = new TextEncoder().encode(Deno.stdout.isTerminal() ? harmless(text) : text);
    this.#isHeaded = true;
    for (let at = 0; at < bytes.length;) at += Deno.stdout.writeSync(bytes.subarray(at));
  }
}

function sumUp(follower: Follower): void {
  const { fixes, ambiguous } = follower, estimates = follower.estimates();
  for (const [tag, found] of estimates.length > MOST_LISTED ? [] : estimates) {
    for (const line of estimateLines(found, false)) {
      console.error(follower.tagCount > 1 ? `${printable(tag)}: ${line}` : line);
    }
  }
  const doubts = ambiguous > 0 ? `, ${ambiguous} ambiguous` : "";
  console.error(`${counted(fixes - ambiguous, "fix", "fixes")} located${doubts}`);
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
      `--follow prints CSV as it goes, and takes no --${name}; redirect its output, or run track on a saved log`,
    );
  }
  checkFloorPlan(flags, flags.serve, "--serve");
}
