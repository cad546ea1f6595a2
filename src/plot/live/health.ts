/** Judges the feed, the stations and the tags of a live run. Times are on the wall, in seconds. */

import { gapBetween } from "../../linalg/vector.ts";
import type { FixAccount, LiveRow } from "../../result/live.ts";
import { reasonText } from "../build_scene.ts";
import { type Words, wordsOf } from "../readings.ts";
import { Pulse } from "./pulse.ts";
import { StationFit } from "./station.ts";
import { type Finding, type Onset, Steady, type Teller, Troubles } from "./troubles.ts";

/** A tag with fewer rounds has not shown its pace, and may wait so many seconds. */
const NEWCOMER = { rounds: 3, seconds: 20 };
/** In seconds of fixes: a station that none of them has heard is unheard. */
const UNHEARD = 5;
/** Once a fix has heard this share of the stations, the site is small enough for all to be heard. */
const OF_A_SMALL_SITE = 2 / 3;
/** In a larger one, a tag should hear what is within this share of the farthest that it does. */
const WELL_WITHIN_REACH = 0.8;

interface Station {
  place: number[];
  pulse: Pulse;
  fit: StationFit;
  /** By the feed's latest fix: the last time at which no tag should have heard it. */
  excusedAt: number;
  move?: Finding;
}

interface Tag {
  pulse: Pulse;
  doubt: Steady;
  place: number[];
  /** To the farthest station of its last fix. */
  reach: number;
}

/** As the page's tables have it. */
export interface Vitals {
  state: string;
  /** Since it was last heard; NaN if it never was. */
  silence: number;
}

export class Health {
  readonly troubles: Troubles;
  #words: Words = wordsOf({});
  readonly #feed = new Pulse();
  readonly #stations = new Map<string, Station>();
  readonly #tags = new Map<string, Tag>();
  #away?: Finding;
  #lag?: Finding;
  /** When fixes first came, and when they last came back after a silence. */
  #began?: Onset;
  #resumed = -Infinity;
  #isSmall = false;

  constructor(teller: Teller) {
    this.troubles = new Troubles(teller);
  }

  placeStation(id: string, place: number[]): void {
    const station = this.#stations.get(id) ??
      { pulse: new Pulse(), fit: new StationFit(id), excusedAt: -Infinity };
    this.#stations.set(id, { ...station, place });
  }

  forgetTag(id: string): void {
    this.#tags.delete(id);
    this.troubles.forget("tag", id);
  }

  /** With no `text`, the source is back. */
  sourceAway(text: string | undefined, now: number): void {
    const since = { at: now, stamp: this.#feed.stamp };
    this.#away = text ? { word: "away", text, since } : undefined;
  }

  lagging(text: string | false, now: number): void {
    const since = { at: now, stamp: this.#feed.stamp }, ending = "the run has caught up";
    this.#lag = text ? { word: "behind", text, ending, since } : undefined;
  }

  moved(id: string, by: string, since: Onset): void {
    const text = `${this.#words.station} ${id} has moved by ${by}`;
    this.#stations.get(id)!.move = { word: "moved", text, since };
  }

  hear({ id, stamp, status, place, reason }: LiveRow, account: FixAccount, now: number): void {
    const { model, readings, round } = account, onset = { at: now, stamp };
    if (!this.#began) [this.#began, this.#words] = [onset, wordsOf(model)];
    if (!this.#tags.has(id)) {
      this.#tags.set(id, { pulse: new Pulse(), doubt: new Steady(), place, reach: 0 });
    }
    const tag = this.#tags.get(id)!, isLocated = status === "located", words = this.#words;
    tag.pulse.beat(now, stamp, round < NEWCOMER.rounds ? NEWCOMER.seconds : 0);
    [tag.place, tag.reach] = [place, 0];
    tag.doubt.latest = isLocated ? undefined : tag.doubt.latest ?? {
      word: "ambiguous",
      text: `tag ${id} is ambiguous${
        reason ? `: ${reasonText(reason, place.length, true, words)}` : ""
      }`,
      ending: `tag ${id} is located again`,
      since: onset,
    };

    // Nothing is heard more often than the tags speak.
    const { patience } = tag.pulse,
      hearing = { model, words, isLocated, tags: this.#tags.size, onset };
    if (this.#feed.isSilentAt(now)) this.#resumed = now;
    this.#feed.beat(now, stamp, patience);
    for (const reading of readings) {
      const station = this.#stations.get(reading.station)!;
      station.pulse.beat(now, stamp, patience);
      station.fit.take(reading, hearing);
      tag.reach = Math.max(tag.reach, reading.fitted);
    }
    const enough = OF_A_SMALL_SITE * this.#stations.size;
    this.#isSmall ||= readings.length >= enough &&
      new Set(readings.map(({ station }) => station)).size >= enough;
  }

  /** Brings the troubles up to date. */
  check(now: number): void {
    const { troubles } = this, feed = this.#feed;
    const quiet = feed.isSilentAt(now)
      ? {
        word: "silent",
        text: "no readings are coming",
        ending: "readings are coming again",
        since: onsetOf(feed),
      }
      : undefined;
    troubles.set("feed", "", this.#away ?? quiet, now);
    troubles.set("feed", "lag", quiet ? undefined : this.#lag, now);
    const heard = [...this.#tags.values()].filter(({ pulse }) => !pulse.isSilentAt(feed.at));
    for (const [id, station] of this.#stations) {
      const absence = this.#absenceOf(id, station, heard);
      troubles.set("station", id, absence ?? station.fit.misfit.at(now) ?? station.move, now);
    }
    for (const [id, { pulse, doubt }] of this.#tags) {
      const from = troubles.wordOf("tag", id) === "silent" ? -Infinity : this.#resumed;
      troubles.set("tag", id, this.#silence(`tag ${id}`, pulse, from) ?? doubt.at(now), now);
    }
  }

  /** A station that no tag comes near is not to blame, unless it was found silent before. */
  #absenceOf(id: string, station: Station, tags: Tag[]): Finding | undefined {
    const { pulse, place } = station,
      name = `${this.#words.station} ${id}`,
      { at } = this.#feed,
      since = this.#began;
    const isKnown = /silent|unheard/.test(this.troubles.wordOf("station", id) ?? "");
    const isInReach = (tag: Tag): boolean =>
      gapBetween(tag.place, place) < WELL_WITHIN_REACH * tag.reach;
    if (!isKnown && !this.#isSmall && !tags.some(isInReach)) station.excusedAt = at || -Infinity;
    const from = isKnown ? -Infinity : Math.max(this.#resumed, station.excusedAt);
    if (!Number.isNaN(pulse.at)) return this.#silence(name, pulse, from);
    if (!since || at - Math.max(since.at, from) <= UNHEARD) return undefined;
    return {
      word: "unheard",
      text: `${name} has not been heard`,
      ending: `${name} is heard`,
      isAbsence: true,
      since,
    };
  }

  /** It counts only while others are heard, and `from` then on, so that a feed that stops is one trouble. */
  #silence(name: string, pulse: Pulse, from: number): Finding | undefined {
    if (this.#feed.at - Math.max(pulse.at, from) <= pulse.patience) return undefined;
    return {
      word: "silent",
      text: `${name} is silent`,
      ending: `${name} is heard again`,
      isAbsence: true,
      since: onsetOf(pulse),
    };
  }

  ofStation(id: string, now: number): Vitals & { miss: number } {
    const { pulse, fit } = this.#stations.get(id)!, word = this.troubles.wordOf("station", id);
    // It was already out of every tag's hearing at the last fix.
    const isIdle = Number.isNaN(pulse.at) || (!this.#isSmall && pulse.isSilentAt(this.#feed.at));
    return {
      state: isIdle ? word ?? "idle" : pulse.isSilentAt(now) ? "silent" : word ?? fit.state,
      silence: now - pulse.at,
      miss: fit.miss,
    };
  }

  /** `status` is that of its last fix. */
  ofTag(id: string, status: string, now: number): Vitals {
    const { pulse } = this.#tags.get(id)!;
    return { state: pulse.isSilentAt(now) ? "silent" : status, silence: now - pulse.at };
  }

  /** Why the feed is not live, if it is not. */
  stoppage(now: number): string | undefined {
    const feed = this.#feed;
    if (this.#away) return this.#away.text;
    if (!this.#began) return "Waiting for readings";
    return feed.isSilentAt(now) ? `No readings for ${Math.round(now - feed.at)} s` : undefined;
  }
}

function onsetOf({ at, stamp }: Pulse): Onset {
  return { at, stamp };
}
