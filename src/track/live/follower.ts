/** Turns the lines of a live log into fixes, from the past alone and in bounded memory. */

import { InputError } from "../../errors.ts";
import { LEVEL_NOTE } from "../../io/depth.ts";
import type { LogLine, Reading } from "../../io/read/live.ts";
import { byId } from "../../model/bias/offsets.ts";
import { GOLDEN } from "../../network/random.ts";
import { checkWave, dimensionOf } from "../../prepare/check_options.ts";
import { unusedOffsets } from "../../prepare/lengths.ts";
import { LiveSifter } from "../../prepare/sift_live.ts";
import { siteMismatch, strangersNote } from "../../prepare/site.ts";
import { putCovariance } from "../../report/solution.ts";
import { decimalsOf, emissionTime, type Moment, momentAfter } from "../../report/stamps.ts";
import type { Estimates, Move } from "../../result.ts";
import { type LiveRow, stationRow } from "../../result/live.ts";
import { adviceOnFrame, circumstancesOf } from "../../verdict/advice.ts";
import { errorOf } from "../../verdict/errors.ts";
import { Doubt, REASONS, WORDS } from "../../verdict/reasons.ts";
import { type Shift, StationWatch } from "../moved/watch.ts";
import { moveOf, moveWarning } from "../moved/words.ts";
import type { TrackRunOptions } from "../track.ts";
import { accountOf } from "./account.ts";
import type { OpenRound, StationReading } from "./round.ts";
import { SharedStations } from "./shared_stations.ts";
import { SharedTunings } from "./shared_tunings.ts";
import { LiveSite } from "./live_site.ts";
import { type LiveFix, LiveTag, type Shared } from "./tag.ts";

export interface Hearer {
  row(row: LiveRow): void;
  warn(text: string): void;
  note(text: string): void;
  moved?(move: Move): void;
  /** Gets a moved station's place, and each better one. */
  placed?(id: string, place: number[]): void;
  /** Whether each fix is to have its `account`. */
  wantsAccounts?: boolean;
}

/** Beyond these, the tag that was silent longest is forgotten. */
const MOST_TAGS = 1000;
/**
 * A tag is silent once the others have had so many fixes since. The latest silent ones are kept, up
 * to so many rounds in all, where each tag counts as some more for the rest of its memory.
 */
const SILENT = { fixes: 2 * MOST_TAGS, most: 20_000, aTag: 80 };
/** This many late lines in a row mean that the clock was set back, and the tag starts afresh. */
const MOST_LATE = 20;
const MOST_WARNINGS = 20;
/** A log whose first so many readings have no station of the site is of another one. */
const MOST_STRANGE = 100;
/** For each station. Of a larger crowd only a share of the rounds is watched, to save time. */
const WATCHED_TAGS = 2;

interface Entry {
  tag: LiveTag;
  /** Its late lines in a row, and the run's fixes when it was last heard. */
  late: number;
  heard: number;
  /** The number of its last fix, among those of all tags. */
  fixed?: number;
}

export class Follower {
  fixes = 0;
  ambiguous = 0;
  moves = 0;
  /** The time of the last line that was used. */
  latest = NaN;
  readonly #tags = new Map<string, Entry>();
  readonly #warned = new Set<string>();
  /** For each reading before the first tag: a station that the saved site lacks. */
  readonly #strangers: string[] = [];
  readonly #sifter: LiveSifter;
  readonly #watch = new StationWatch();
  readonly #explained = new Set<number>();
  /** Set by the first line that can be used. */
  #site: LiveSite | undefined;
  #shared: Shared | undefined;
  #serial = 0;
  /** Whether a later station has left the level that made the run 2D. */
  #isBent = false;
  /** How arrivals are stamped: in which unit, and with how many decimals at most so far. */
  #perSecond: number | undefined;
  #decimals = 0;
  /** Of lengths, where the log settles it. */
  #unit: string | undefined;

  /** Any site in the `options` has been through `withSite`. */
  constructor(readonly options: TrackRunOptions, readonly hearer: Hearer) {
    const { anchors, frame, height } = options;
    checkWave(options);
    for (const warning of unusedOffsets(options)) hearer.warn(warning);
    this.#sifter = new LiveSifter(options, (text) => this.#warnOnce(text));
    if (options.speed === "auto") {
      throw new InputError("--follow takes no --speed auto; run track on a saved log");
    }
    const axes = height === undefined ? dimensionOf(options) : 2;
    if (
      frame ||
      anchors?.coordinates.some((value, at) => at % anchors.dim < axes && Number.isNaN(value))
    ) {
      throw new InputError(
        "--follow needs every anchor in full; run track on a saved log to locate them",
      );
    }
  }

  /** How many it has begun to follow. */
  get tagCount(): number {
    return this.#serial;
  }

  async take(given: LogLine): Promise<void> {
    const line = this.#sifter.sift(given);
    if (line.readings.length === 0) return;
    const site = this.#site ?? this.#begin(line);
    if (line.kind !== site.kindName) {
      throw new InputError(
        `the readings change from ${site.kind.words.name} to another kind; give one kind in a run`,
      );
    }
    const readings = line.readings.map((reading) => this.#resolve(reading, line)).filter((each) =>
      each !== undefined
    );
    if (readings.length === 0) return this.#checkSite(MOST_STRANGE);
    const entry = this.#entryFor(line.tag), { round } = entry.tag;
    if (round.isLate(line.time)) {
      this.#warnOnce("lines that are earlier than the last round are skipped");
      if (++entry.late >= MOST_LATE) this.#tags.delete(line.tag);
      return;
    }
    entry.late = 0;
    this.latest = line.time;
    this.#perSecond = line.perSecond;
    this.#unit = line.unit;
    if (line.perSecond) this.#decimals = Math.max(this.#decimals, decimalsOf([line.stamp]));
    if (round.isOwing && round.isEndedBy(readings)) await this.#fix(line.tag, entry);
    round.add(readings, line.stamp);
    if (round.isOwing && (line.isRound || round.isComplete())) await this.#fix(line.tag, entry);
  }

  /**
   * Gives a fix for each round that is still open, when the log pauses or ends. Sound takes longer
   * to cross a site than a pause lasts, so an event that cannot yet be checked waits for the end.
   */
  async flush(isOver = false): Promise<void> {
    for (const [id, entry] of this.#tags) {
      const { dim, kind } = this.#site!, { tag } = entry;
      const waits = !isOver && kind.hasEvents &&
        tag.round.readings.length <= dim + kind.ownUnknowns;
      if (tag.round.isOwing && !waits) await this.#fix(id, entry);
    }
    if (isOver) this.#checkSite(1);
  }

  /** Refuses a site once `least` readings have come, and none was from one of its stations. */
  #checkSite(least: number): void {
    const { site } = this.options, strangers = this.#strangers;
    if (site && this.#serial === 0 && strangers.length >= least) {
      throw siteMismatch(site, [...new Set(strangers)]);
    }
  }

  #begin({ readings, kind }: LogLine): LiveSite {
    const { anchors } = this.options, { dim = 0 } = anchors ?? {};
    const stations = anchors
      ? anchors.ids.map((id, k) => ({
        id,
        place: [...anchors.coordinates.subarray(k * dim, (k + 1) * dim)],
      }))
      : readings.flatMap(({ station: id, place }) => place ? [{ id, place }] : []);
    if (stations.length === 0) {
      throw new InputError(
        "--follow needs --anchors; run track on a saved log to locate the stations",
      );
    }
    const places = stations.map(({ place }) => place);
    const site = this.#site = new LiveSite(kind, this.options, places, readings[0].distance);
    this.#shared = nothingShared(site);
    if (site.level !== undefined) this.hearer.note(LEVEL_NOTE);
    stations.forEach(({ id, place }, k) => this.#addStation(id, place, anchors?.sigma?.[k] || 0));
    return site;
  }

  #addStation(id: string, given: number[], sigma?: number): void {
    const site = this.#site!;
    this.hearer.row(stationRow(id, site.add(id, given, sigma)));
    if (given[2] === (site.level ?? given[2])) return;
    this.#isBent = true;
    this.#warnOnce(
      `${id} is at another height than the first anchors, which made this run 2D, so its fixes are ambiguous from here on; start again with --dim 3`,
    );
  }

  /** With its stations; undefined if it is not from a tag to those. */
  #resolve(
    { station: id, reference: base, distance: value, sigma, place }: Reading,
    { time, tag }: LogLine,
  ): StationReading | undefined {
    const site = this.#site!, { stations } = site;
    if (place && !this.options.anchors && !stations.has(id) && !site.isFull) {
      this.#addStation(id, place);
    }
    const station = stations.get(id),
      reference = base === undefined ? undefined : stations.get(base);
    if (station && (reference || base === undefined) && !stations.has(tag)) {
      return { station, reference, time, value, sigma: site.sigmaFor(sigma) };
    }
    const other = station ? base ?? id : id;
    const isStranger = this.options.site && !stations.has(other) && !this.#tags.has(other);
    if (isStranger && this.#serial === 0) this.#strangers.push(other);
    else if (isStranger) this.#warnOnce(strangersNote(other));
    else {
      this.#warnOnce(
        `ranges from ${tag} to ${other} are skipped, since --follow uses only those from a tag to an anchor`,
      );
    }
  }

  /** The tags are kept in the order in which they were last heard. */
  #entryFor(id: string): Entry {
    const tags = this.#tags, entry = tags.get(id) ?? this.#newEntry();
    entry.heard = this.fixes;
    tags.delete(id);
    tags.set(id, entry);
    return entry;
  }

  #newEntry(): Entry {
    const tags = this.#tags, silent = [];
    for (const [id, { tag, heard }] of tags) {
      if (this.fixes - heard < SILENT.fixes) break;
      silent.push({ id, size: SILENT.aTag + tag.round.history.length });
    }
    let total = 0;
    for (const { id, size } of silent.reverse()) if ((total += size) > SILENT.most) tags.delete(id);
    if (tags.size === MOST_TAGS) tags.delete(tags.keys().next().value!);
    return { tag: new LiveTag(this.#serial++, this.#site!, this.#shared!), late: 0, heard: 0 };
  }

  async #fix(id: string, entry: Entry): Promise<void> {
    const fix = await entry.tag.fix(), { round } = entry.tag, isSure = !fix.doubt && !this.#isBent;
    const site = this.#site!, { unit, height, dim, ground } = site, place = site.inInput(fix.point);
    if (height !== undefined && !ground) place[2] = this.options.height!;
    this.fixes++;
    if (!isSure) this.ambiguous++;
    if (fix.doubt) this.#explain(fix);
    const block = isSure ? fix.block : undefined,
      covariance = block ? [] : Array(dim * dim).fill(NaN);
    if (block) putCovariance(covariance, 0, dim, block, 0, unit);
    const { time, stamp } = this.#momentOf(round, fix);
    this.hearer.row({
      id,
      time,
      stamp,
      place,
      status: isSure ? "located" : "ambiguous",
      error: block ? unit * errorOf(block, 0) : NaN,
      covariance,
      reason: WORDS[fix.doubt],
      account: this.hearer.wantsAccounts ? accountOf(fix, round, this.#unit) : undefined,
    });
    const crowd = this.fixes - (entry.fixed ?? this.fixes);
    entry.fixed = this.fixes;
    if (this.fixes * GOLDEN % 1 * crowd > WATCHED_TAGS * site.ids.length) return;
    if (fix.doubt === Doubt.SHARED || !StationWatch.suits(fix.fit)) return;
    const shift = this.#watch.take(fix.fit, fix.fit.network.count - 1, round.time, stamp);
    if (shift) this.#shift(shift);
  }

  /** All that was learnt beside a station in the wrong place is wrong, so every tag starts afresh. */
  #shift({ id, place, since, isRefinement }: Shift): void {
    const site = this.#site!, station = site.stations.get(id)!, { spelling } = this.options;
    const [from, to] = [station.place, place].map((own) => site.inInput(own));
    station.place = place;
    this.hearer.placed?.(id, to);
    if (isRefinement) return;
    const shared = this.#shared = nothingShared(site);
    for (const entry of this.#tags.values()) {
      const { serial, round } = entry.tag;
      round.history.startAt(since.time);
      entry.tag = new LiveTag(serial, site, shared, round);
    }
    const move = moveOf(id, from, to, { since: since.time, stamp: since.stamp }, spelling);
    this.moves++;
    this.hearer.warn(moveWarning(move, spelling));
    this.hearer.moved?.(move);
  }

  #momentOf(round: OpenRound, { fit, window }: LiveFix): Moment {
    const { zeroAt } = round, { unit, correction } = this.#site!;
    if (zeroAt === undefined) return round;
    const seconds = emissionTime(fit, window.firstOfLast, zeroAt, unit, correction);
    return momentAfter(round, seconds, this.#perSecond, this.#decimals);
  }

  #explain({ fit, trust, doubt }: LiveFix): void {
    if (this.#explained.has(doubt)) return;
    this.#explained.add(doubt);
    if (doubt === Doubt.ALTERNATIVE) {
      for (const advice of adviceOnFrame(fit, trust)) this.#warnOnce(advice);
    }
    const { fix } = REASONS.find((reason) => reason.doubt === doubt)!;
    this.#warnOnce(`some fixes are ambiguous: ${fix!({ ...circumstancesOf(fit), isLive: true })}`);
  }

  /**
   * What has been estimated for each tag, as a report has it. An offset is its station's and the
   * tag's together.
   */
  estimates(): [tag: string, Estimates][] {
    return [...this.#tags].flatMap(([id, { tag }]): [string, Estimates][] => {
      const all = tag.estimates();
      if (all.length === 0) return [];
      const offsets = new Map(
        all.flatMap(({ offsets = [] }) => offsets).map((each) => [each.id, each]),
      );
      return [[id, { ...all.at(-1)!, offsets: [...offsets.values()].sort(byId) }]];
    });
  }

  #warnOnce(text: string): void {
    if (this.#warned.has(text) || this.#warned.size >= MOST_WARNINGS) return;
    this.#warned.add(text);
    this.hearer.warn(text);
  }
}

function nothingShared({ kind }: LiveSite): Shared {
  return { stations: new SharedStations(kind.offsets.tagSpread), tunings: new SharedTunings() };
}
