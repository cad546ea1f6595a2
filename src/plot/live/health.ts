/** Judges the feed, the stations and the tags of a live run. Times are on the wall, in seconds. */

import type { AccountedReading, FixAccount, LiveRow, ReadingModel } from "../../result.ts";
import { residualAsRead, type Words, wordsOf } from "../readings.ts";
import { reasonText } from "../build_scene.ts";
import { Pulse } from "./pulse.ts";
import { type Finding, type Onset, Steady, type Teller, Troubles } from "./troubles.ts";

/** A tag with fewer rounds has not shown its pace, and may wait so many seconds. */
const NEWCOMER = { rounds: 3, seconds: 20 };
/** In seconds of fixes: a station that none of them has heard is unheard. */
const UNHEARD = 5;
/** A station's means run over so many readings for each tag, but no more than `most`. */
const MEMORY = { aTag: 10, most: 100, least: 10 };
/** The share of misfits among its readings at which a station's trouble begins, and ends. */
const MISFITS = { begins: 0.4, ends: 0.15 };
/**
 * A reading is a misfit with this strain, or with less if it misses by more than noise would. Beyond
 * the last, no wall explains it.
 */
const STRAIN = { always: 0.2, beyondNoise: 0.05, beyondBlock: 1 }, MOST_SIGMAS = 5;

class Station {
  readonly pulse = new Pulse();
  count = 0;
  /** Running means: of the residual as read, and of the shares of three sorts of reading. */
  readonly means = { miss: 0, misfits: 0, blocked: 0, borneOut: 0 };
  /** Of its readings as they are now, and of a move, which lasts. */
  readonly misfit = new Steady();
  move?: Finding;

  take(reading: AccountedReading, model: ReadingModel, isLocated: boolean, memory: number): void {
    const { distance, fitted, strain, isOutlier } = reading, { means } = this;
    const weight = 1 / Math.min(++this.count, memory), isFar = reading.sigmas > MOST_SIGMAS;
    const own = {
      miss: residualAsRead(distance, fitted, model),
      misfits: isOutlier || strain > (isFar ? STRAIN.beyondNoise : STRAIN.always),
      blocked: isOutlier && distance > fitted && strain < STRAIN.beyondBlock,
      borneOut: isLocated && !isFar,
    };
    means.miss += weight * (own.miss - means.miss) || 0;
    for (const name of ["misfits", "blocked", "borneOut"] as const) {
      means[name] += weight * (Number(own[name]) - means[name]);
    }
  }
}

class Tag {
  readonly pulse = new Pulse();
  readonly doubt = new Steady();
}

/** As the page's tables have it. */
export interface Vitals {
  state: string;
  /** Since it was last heard; NaN if it never was. */
  silence: number;
}

export class Health {
  readonly troubles: Troubles;
  words: Words = wordsOf({});
  readonly #feed = new Pulse();
  readonly #stations = new Map<string, Station>();
  readonly #tags = new Map<string, Tag>();
  #away?: Finding;
  /** When fixes first came, and when they last came back after a silence. */
  #began?: Onset;
  #resumed = -Infinity;

  constructor(teller: Teller) {
    this.troubles = new Troubles(teller);
  }

  addStation(id: string): void {
    if (!this.#stations.has(id)) this.#stations.set(id, new Station());
  }

  forgetTag(id: string): void {
    this.#tags.delete(id);
    this.troubles.forget("tag", id);
  }

  /** With no `text`, the source is back. */
  sourceAway(text: string | undefined, now: number): void {
    this.#away = text
      ? { word: "away", text, since: { at: now, stamp: this.#feed.stamp } }
      : undefined;
  }

  moved(id: string, by: string, since: Onset): void {
    this.#stations.get(id)!.move = {
      word: "moved",
      text: `${this.#name(id)} has moved by ${by}`,
      since,
    };
  }

  hear({ id, stamp, status, place }: LiveRow, account: FixAccount, now: number): void {
    const tag = this.#tags.get(id) ?? this.#tags.set(id, new Tag()).get(id)!,
      onset = { at: now, stamp };
    if (!this.#began) [this.#began, this.words] = [onset, wordsOf(account.model)];
    if (this.#feed.isSilentAt(now)) this.#resumed = now;
    tag.pulse.beat(now, stamp, account.round < NEWCOMER.rounds ? NEWCOMER.seconds : 0);
    // Nothing is heard more often than the tags speak.
    const { patience } = tag.pulse, isAmbiguous = status === "ambiguous";
    this.#feed.beat(now, stamp, patience);
    if (!isAmbiguous) tag.doubt.latest = undefined;
    else if (!tag.doubt.latest) {
      const why = account.reason
        ? `: ${reasonText(account.reason, place.length, true, this.words)}`
        : "";
      const text = `tag ${id} is ambiguous${why}`, ending = `tag ${id} is located again`;
      tag.doubt.latest = { word: "ambiguous", text, ending, since: onset };
    }
    const memory = Math.min(MEMORY.most, MEMORY.aTag * this.#tags.size);
    for (const reading of account.readings) {
      const station = this.#stations.get(reading.station)!;
      station.pulse.beat(now, stamp, patience);
      station.take(reading, account.model, !isAmbiguous, memory);
      if (station.count >= MEMORY.least) this.#judge(reading.station, station, onset);
    }
  }

  #judge(id: string, station: Station, since: Onset): void {
    const { misfits, blocked } = station.means;
    if (misfits < MISFITS.ends) station.misfit.latest = undefined;
    if (misfits < MISFITS.begins || station.misfit.latest) return;
    const name = this.#name(id),
      { reading, blocked: how } = this.words,
      ending = `${name} fits again`;
    const [word, why] = blocked > misfits / 2
      ? ["blocked", `are ${how}`]
      : ["off", "disagree with the fixes; check its place and the unit"];
    station.misfit.latest = {
      word,
      text: `${name} is ${word}: its ${reading}s ${why}`,
      ending,
      since,
    };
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
    for (const [id, { pulse, misfit, move }] of this.#stations) {
      const name = this.#name(id), wasSilent = troubles.wordOf("station", id) === "silent";
      const finding = Number.isNaN(pulse.at)
        ? this.#unheard(name)
        : this.#silence(name, pulse, wasSilent);
      troubles.set("station", id, finding ?? misfit.at(now) ?? move, now);
    }
    for (const [id, { pulse, doubt }] of this.#tags) {
      const wasSilent = troubles.wordOf("tag", id) === "silent";
      troubles.set("tag", id, this.#silence(`tag ${id}`, pulse, wasSilent) ?? doubt.at(now), now);
    }
  }

  /** Only while others are heard, so that a feed that stops is one trouble. */
  #silence(name: string, pulse: Pulse, wasSilent: boolean): Finding | undefined {
    const from = wasSilent ? pulse.at : Math.max(pulse.at, this.#resumed);
    if (this.#feed.at - from <= pulse.patience) return undefined;
    return {
      word: "silent",
      text: `${name} is silent`,
      ending: `${name} is heard again`,
      since: onsetOf(pulse),
    };
  }

  #unheard(name: string): Finding | undefined {
    const since = this.#began;
    if (!since || this.#feed.at - since.at <= UNHEARD) return undefined;
    return {
      word: "unheard",
      text: `${name} has not been heard`,
      ending: `${name} is heard`,
      since,
    };
  }

  #name(id: string): string {
    return `${this.words.station} ${id}`;
  }

  /** With the mean of its latest residuals. It is "good" only where located fixes bear it out. */
  ofStation(id: string, now: number): Vitals & { miss: number } {
    const { pulse, means, count, misfit } = this.#stations.get(id)!;
    const usual = count === 0 ? "waiting" : means.borneOut >= 0.5 ? "good" : "unsure";
    return {
      state: pulse.isSilentAt(now)
        ? "silent"
        : this.troubles.wordOf("station", id) ?? misfit.latest?.word ?? usual,
      silence: now - pulse.at,
      miss: count > 0 ? means.miss : NaN,
    };
  }

  /** `status` is that of its last fix. */
  ofTag(id: string, status: string, now: number): Vitals {
    const { pulse } = this.#tags.get(id)!;
    return { state: pulse.isSilentAt(now) ? "silent" : status, silence: now - pulse.at };
  }

  /** What the page says of the feed. */
  headline(now: number): { text: string; isLive: boolean } {
    const feed = this.#feed, isSilent = feed.isSilentAt(now);
    const text = this.#away?.text ??
      (!this.#began
        ? "Waiting for readings"
        : isSilent
        ? `No readings for ${Math.round(now - feed.at)} s`
        : undefined);
    return { text: text ?? "Live", isLive: !text };
  }
}

function onsetOf({ at, stamp }: Pulse): Onset {
  return { at, stamp };
}
