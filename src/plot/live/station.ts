/** How a station's latest readings fit. */

import type { ReadingModel } from "../../result.ts";
import type { AccountedReading } from "../../result/live.ts";
import { residualAsRead, type Words } from "../readings.ts";
import { type Onset, Steady } from "./troubles.ts";

/** The means run over so many readings for each tag, up to `most`. Fewer than `least` tell nothing. */
const MEMORY = { aTag: 10, most: 100, least: 10 };
/** The share of misfits among the readings at which a trouble begins, and ends. */
const MISFITS = { begins: 0.4, ends: 0.15 };
/**
 * A reading is a misfit with this strain, or with less if it misses by more than noise would. Beyond
 * the last, no wall explains it.
 */
const STRAIN = { always: 0.2, beyondNoise: 0.05, beyondBlock: 1 }, MOST_SIGMAS = 5;

/** What the readings of one fix have in common. */
export interface Hearing {
  model: ReadingModel;
  words: Words;
  isLocated: boolean;
  /** How many tags the run has. */
  tags: number;
  onset: Onset;
}

export class StationFit {
  readonly misfit = new Steady();
  #count = 0;
  #miss = 0;
  /** Running shares of three sorts of reading. */
  readonly #shares = { misfit: 0, blocked: 0, borneOut: 0 };

  constructor(private readonly id: string) {}

  /** The mean residual, in the readings' unit. */
  get miss(): number {
    return this.#count > 0 ? this.#miss : NaN;
  }

  /** It is "good" only while located fixes bear it out. */
  get state(): string {
    return this.misfit.latest?.word ?? (this.#shares.borneOut >= 0.5 ? "good" : "unsure");
  }

  take({ distance, fitted, strain, sigmas, isOutlier }: AccountedReading, hearing: Hearing): void {
    const weight = 1 / Math.min(++this.#count, MEMORY.most, MEMORY.aTag * hearing.tags);
    const shares = this.#shares, isFar = sigmas > MOST_SIGMAS;
    const isMisfit = isOutlier || strain > (isFar ? STRAIN.beyondNoise : STRAIN.always);
    const isBlocked = isOutlier && distance > fitted && strain < STRAIN.beyondBlock;
    this.#miss += weight * (residualAsRead(distance, fitted, hearing.model) - this.#miss) || 0;
    shares.misfit += weight * (Number(isMisfit) - shares.misfit);
    shares.blocked += weight * (Number(isBlocked) - shares.blocked);
    shares.borneOut += weight * (Number(hearing.isLocated && !isFar) - shares.borneOut);
    if (this.#count >= MEMORY.least) this.#judge(hearing);
  }

  #judge({ words, onset }: Hearing): void {
    const { misfit, blocked } = this.#shares;
    if (misfit < MISFITS.ends) this.misfit.latest = undefined;
    if (misfit < MISFITS.begins || this.misfit.latest) return;
    const name = `${words.station} ${this.id}`;
    const [word, why] = blocked > misfit / 2
      ? ["blocked", `are ${words.blocked}`]
      : ["off", "disagree with the fixes; check its place and the unit"];
    const text = `${name} is ${word}: its ${words.reading}s ${why}`;
    this.misfit.latest = { word, text, ending: `${name} fits again`, since: onset };
  }
}
